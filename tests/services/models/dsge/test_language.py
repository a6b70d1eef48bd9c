import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.errors import BaravardError
from services.models.dsge.language import keywords
from services.models.dsge.language.macros import expand
from tests.support.dsge import FOLDER, model_file
from tests.support.models import refusal, run

MODEL = "var x; varexo e; parameters a;\na = 0.5;\nmodel;\nx = a*x(-1) + e;\nend;\n"
GROWING = model_file("growing")
DOUBLING = "trend_var(growth_factor=2) v0;" + "".join(
    f"trend_var(growth_factor=v{i}(1)*v{i}(1)) v{i + 1};" for i in range(40)
)


def value_of_a(statements, **spec):
    result = run("dsge.solve", {"source": MODEL.replace("a*", "0.5*") + statements} | spec)
    return result["parameters"]["value"]["baseline", "a"]


def expanded(source, **macros):
    scanner = expand(source, macros)
    return "".join(iter(lambda: scanner.take().text, ""))


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("8/4/2 - 1 - -1", 1),
        ("1 + 1 < 3 == 1", 1),
        ("1.e1 + .5D1", 15),
        ("LOG(exp(2)) + ln(1) + log10(100)", 4),
        ("cbrt(-8)*sign(-3)*abs(-1)", 2),
        ("normcdf(1, 1, 5) + normpdf(0)", 0.5 + 1 / math.sqrt(2 * math.pi)),
        ("norminv(normcdf(0.3))", 0.3),
        ("1 /* ; */ + % ;\n 2 // ;\n", 3),
        ("+1" * 5_000, 5_000),
        ("1 == 1 < 2 + 1*exp(" * 99 + "0" + ")" * 99, 1),
    ],
    ids=lambda case: str(case)[:20],
)
def test_an_expression_means_what_it_does_in_dynare(expression, value):
    assert value_of_a(f"a = {expression};") == pytest.approx(value)


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("1:2 + 1", "[1,2,3]"),
        ("5:-2:1", "[5,3,1]"),
        ("6/3", "2"),
        ("-0", "0"),
        ("-2^2 + 0.25", "-3.75"),
        ('"ab" + "c"[1]', "abc"),
        ("[1, 2, 3][2:3] + [9]", "[2,3,9]"),
        ("([1, 2, 3] - [2]) | [1, 7]", "[1,3,7]"),
        ("!(1 > 2) && (2 in [1, 2] || undefined)", "true"),
        ("[i^2 for i in 1:4 when mod(i, 2) == 0]", "[4,16]"),
        ("[i in 1:4 when i > 2]", "[3,4]"),
        ('length("abc") + sum([1, 2]) + (real) "4"', "10"),
        ("[1]*[2, 3]", "[(1,2),(1,3)]"),
        ("defined(given) && !isempty(given)", "true"),
    ],
)
def test_a_macro_expression_has_its_value(expression, text):
    assert expanded(f"@{{{expression}}}", given=[1]) == text


def test_a_difference_is_the_expression_less_its_lag():
    source = MODEL.replace("var x", "var x d").replace("end;", "d = diff(diff(2*x + a)); end;")
    rule = run("dsge.solve", {"source": source})["policy"]["coefficient"]["baseline"]["d"]
    assert rule.to_dict() == pytest.approx({"x(-1)": -3, "x(-2)": 2, "e": 2})


def test_directives_nest_and_a_given_macro_wins():
    source = """
        @#define n = 1 // a comment
        @# define names = ["a", \\\\
            "b"]
        @#for name in names
          @#if n == 1
            one_@{name}
          @#elseif n == 2 && name == "a"
            two_@{name}
          @#else
            @#ifndef other
              many
            @#endif
          @#endif
        @#endfor
        // @{not_defined}
    """
    assert (expanded(source), expanded(source, n=2)) == ("one_aone_b", "two_amany")


def test_windows_line_ends_a_byte_order_mark_and_latin_1_comments_change_nothing():
    plain = model_file("sectors")
    windows = "\ufeff" + ("// Gal\xed \x85 \x0c caf\xe9\n" + plain).replace("\n", "\r\n")
    first, second = (run("dsge.solve", {"source": source}) for source in (plain, windows))
    assert first["irf"].equals(second["irf"])
    assert "line 14 (close)" in second.warnings["statement_skipped"]


def test_matlab_is_skipped_and_cited(tmp_path):
    matlab = f"""system('touch {tmp_path}/ran');
        half = 0.5; disp('50% ; a = 9;'); /* and a comment
        a = 8; */
        plot(x', ...
            a = 7);
        for j = 1:2
            x = oo_.irfs.x_e(j);
        end
        verbatim;
            a = 6;
        end;
        shock_groups; g = e; end;
        identification(ar=3,
            advanced=1);
        estimation.a = 5
        a = half/2; steady; check; resid(1);
    """
    result = run("dsge.solve", {"source": MODEL + matlab})
    assert result["parameters"]["value"].item() == 0.25
    cited = re.findall(r"(\d+) \(", result.warnings["statement_skipped"])
    assert list(map(int, cited)) == [7, 9, 12, 17, 18]
    assert "line 6 (system) (1 in all)" in result.warnings["statement_may_matter"]
    assert not list(tmp_path.iterdir())


def test_a_value_that_needs_matlab_is_never_guessed():
    source = MODEL + "h = 0.1;\nh = fzero(@f, 1);\na = h;"
    assert "'a' without a finite value" in refusal("dsge.solve", {"source": source}).detail
    assert value_of_a("a = loaded(3);", parameters={"a": 0.7}) == 0.7


@pytest.mark.parametrize(
    ("source", "code", "words"),
    [
        (MODEL.replace("+ e;", "+ ee;"), "syntax_error", "Line 4: Unknown name 'ee'"),
        (MODEL.replace("+ e;", "+ e"), "syntax_error", "Line 5: expected ';'"),
        (MODEL.replace("a*x", "a^2^2*x"), "syntax_error", "ambiguous"),
        (MODEL.replace("var x", "var x y"), "syntax_error", "1 equations for 2 variables"),
        (MODEL.replace("var x;", "var x"), "syntax_error", "'varexo' is a keyword"),
        (MODEL.replace("end;", ""), "syntax_error", "Line 3: the block has no 'end;'"),
        (MODEL + "h = 1 /* open", "syntax_error", "Line 6: '/*'"),
        (MODEL + "stoch_simul(irf=many);", "syntax_error", "'irf' must be"),
        ("@#for i in 1:9\nvar v@{i};\n@#endfor\nvar 3;", "syntax_error", "Line 4"),
        ("\n@#for i in 1:9\nvar v@{[1, 2][i]};\n@#endfor", "syntax_error", "Line 3: an index"),
        ("@#if 1\n", "syntax_error", "has no '@#endif'"),
        ('@#error "no " + "regime"', "syntax_error", "'no regime'"),
        ("", "syntax_error", "no 'model' block"),
        (MODEL + "shocks; var e = -1; end;", "invalid_covariance", "Line 6"),
        (MODEL + "varexo u; shocks; var e = 1; var e, u = 1; end;", "invalid_covariance", "semi"),
        (MODEL.replace("a*x", "mine(a)*x"), "unsupported", "Line 4: the function 'mine'"),
        (MODEL.replace("x = a*x", "# z = x; x = a*z"), "unsupported", "the local 'z'"),
        (MODEL.replace("+ e", "+" + "diff(" * 40 + "e" + ")" * 40), "limit_exceeded", "diff()"),
        (MODEL.replace("x = a", "[relax='r'] x = a"), "syntax_error", "does not define 'r'"),
        (MODEL.replace("var x", "var(log) x"), "unsupported", "'log'"),
        (MODEL + "var(deflator=x) x;", "syntax_error", "'x' is declared twice"),
        (MODEL + "trend_var A;", "syntax_error", "growth_factor"),
        (GROWING.replace("=A) c ", "=A*P) c "), "no_steady_state", "trend 'P' does not cancel"),
        (DOUBLING + MODEL.replace("+ e", "+ v40(1) + e"), "limit_exceeded", "once detrended"),
        (MODEL + "steady_state_model; x = 2*x; end;", "syntax_error", "Line 6: 'x' has no value"),
        ('@#include "/etc/passwd"', "unsupported", "'@#include'"),
        (MODEL + "varexo_det d;", "unsupported", "Line 6: 'varexo_det'"),
        (MODEL + "ramsey_model;", "syntax_error", "needs 'planner_objective'"),
        (MODEL + "shocks; var e; periods 1 2; values 1; end;", "syntax_error", "one value"),
        (MODEL + "extended_path;", "unsupported", "'extended_path'"),
        (MODEL + "while 1\nend", "limit_exceeded", "MATLAB steps"),
        (MODEL + "v = zeros(1e5, 2);", "limit_exceeded", "100,000 elements"),
        (MODEL + "s = 'eval(s)'; eval(s)", "limit_exceeded", "levels of MATLAB calls"),
        (MODEL.replace("(-1)", "(-201)"), "limit_exceeded", "200 periods"),
        (MODEL + "a = " + "(" * 9_999, "limit_exceeded", "nesting"),
        ("@#if 1\n" * 9_999, "limit_exceeded", "nesting"),
        ("@{" + "-" * 9_999 + "1}", "limit_exceeded", "nesting"),
        ("@#define f(x) = f(x)\n@{f(1)}", "limit_exceeded", "nesting"),
        ("@{1:1e12}", "limit_exceeded", "macro steps"),
        ("@#define a = [1]\n" + "@#define a = [a, a]\n" * 60, "limit_exceeded", "macro steps"),
        ('@#define a = "x"\n' + "@#define a = a + a\n" * 60, "limit_exceeded", "macro steps"),
        ("@#for i in 1:9999\n" + "x" * 999 + "\n@#endfor", "limit_exceeded", "characters"),
        ("@#for i in 1:1001\nvar v@{i};\n@#endfor", "limit_exceeded", "1,000 variables"),
        (MODEL + "stoch_simul;" * 101, "limit_exceeded", "100 commands"),
    ],
    ids=lambda case: case if len(case) < 30 else "",
)
def test_a_fault_is_named_with_its_line(source, code, words):
    error = refusal("dsge.solve", {"source": source})
    assert (error.code, words in error.detail) == (code, True), error.detail


def test_the_reference_page_names_every_statement_that_is_refused():
    page = (FOLDER.parents[3] / "docs" / "models" / "dsge.solve.md").read_text()
    stems = re.findall(r"`(\w+)\*`", page)
    assert not [w for w in keywords.REFUSED if f"`{w}`" not in page and not w.startswith((*stems,))]


FILES = [model_file(name) for name in ("sectors", "two_countries", "money", "soe", "measured")]
FILES.append(GROWING)
PIECES = re.compile(r"\w+|\s+|.")
WORDS = sorted({piece for text in FILES for piece in PIECES.findall(text)} | {"1e999", "\0", "nan"})


@st.composite
def damaged_files(draw):
    pieces = PIECES.findall(draw(st.sampled_from(FILES)))
    for _ in range(draw(st.integers(1, 3))):
        place, length = draw(st.integers(0, len(pieces))), draw(st.integers(0, 3))
        pieces[place : place + length] = draw(st.lists(st.sampled_from(WORDS), max_size=2))
    return "".join(pieces)


def solves_or_names_its_fault(source):
    try:
        return "runs" in run("dsge.solve", {"source": source, "horizon": 1})
    except BaravardError as error:
        return error.status == 422


SOURCES = damaged_files() | st.text() | st.lists(st.sampled_from(WORDS)).map("".join)


@settings(max_examples=200)
@given(SOURCES)
def test_any_text_gives_a_result_or_a_named_error(source):
    assert solves_or_names_its_fault(source)


@pytest.mark.slow
@settings(max_examples=5_000)
@given(damaged_files())
def test_many_damaged_files_give_a_result_or_a_named_error(source):
    assert solves_or_names_its_fault(source)
