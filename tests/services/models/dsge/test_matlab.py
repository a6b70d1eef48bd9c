"""MATLAB lines, other files, and what Dynare does between one statement and the next."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baravard.client.model_files import set_source
from schemas.errors import BaravardError
from tests.support.models import refusal, run

MODEL = "var x; varexo e; parameters a b;\na = 0.5; b = 1;\nmodel;\nx = a*x(-1) + e;\nend;\n"
FREE = "var x; varexo e; parameters b; model; x = steady_state(x) + e; end;\n"
STEADY = """function [ys, params, check] = m_steadystate(ys, exo, M_, options_)
check = 0; ys(1) = fzero(@(y) y^3 - cube(2), 1); params = ys + 1;
end"""
FILES = {"m_steadystate.m": STEADY, "cube.m": "function y = cube(x)\ny = x^3;"}


def solve(source, **spec):
    return run("dsge.solve", {"source": source} | spec)


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        ("set_param_value('b', 3);", 3),
        ("if a > 1\nb = 2;\nelseif a > 0 && ~(b == 0)\nb = 3;\nelse\nb = 4;\nend", 3),
        ("v = [1 -2, 3 - 1\n 4 5 6]';\nb = v(2) + v(end, 1) + numel(v);", 6),
        ("t = 0;\nfor j = 1:9\nif j > 3, break; end\nt = t + j;\nend\nb = t;", 6),
        ("v = 0:0.1:0.3;\nw = 2*v;\nb = sum(w);", 1.2),
        ("eval(['M_.params(' int2str(2) ') = -2^2;'])", -4),
        ("s.k = {'p', 7};\nswitch s.k{1}\ncase 'q'\nb = 2;\ncase 'p'\nb = s.k{2};\nend", 7),
        ("r = fsolve(@(z) [z(1) - 2; z(1)*z(2) - 6], [1; 1]);\nb = r(2);", 3),
        ("b = logncdf(exp(1), 1, 2);", 0.5),
    ],
)
def test_matlab_computes_a_parameter(lines, value):
    result = solve(MODEL + lines)
    assert result["parameters"]["value"]["baseline", "b"] == pytest.approx(value)
    assert not result.warnings


def test_a_loop_gives_a_run_for_each_turn_and_the_spec_wins():
    loop = "for a = [0.1 0.2]\nset_param_value('a', a); M_.Sigma_e(1, 1) = a^2;\nstoch_simul;\nend"
    assert list(solve(MODEL + loop)["shocks"]["std_dev"]) == pytest.approx([0.1, 0.2])
    values = solve(MODEL + loop, parameters={"a": 0.9})["parameters"]["value"]
    assert values["run_2", "a"] == 0.9


@pytest.mark.parametrize(
    "line",
    ["load values", "mine;", "options_.hp_filter = 9;", "if oo_.var\nend", "if 1, a = 0; end"],
)
def test_a_line_that_may_matter_is_told_apart_from_a_plot(line):
    warnings = solve(MODEL + "plot(1)\n" + line + "\nstoch_simul(order=1);").warnings
    assert "line 6 (plot) (1 in all)" in warnings["statement_skipped"]
    assert "line 7 " in warnings["statement_may_matter"]


def test_a_steady_state_file_sets_what_later_lines_use():
    result = solve(FREE + "steady; shocks; var e; stderr b*x; end;", files=FILES)
    assert result["shocks"]["std_dev"].item() == pytest.approx(6)
    assert "'x'" in solve(FREE).warnings["steady_state_free"]
    error = refusal("dsge.solve", {"source": FREE, "files": {"m_steadystate.m": STEADY}})
    assert (error.code, "'m_steadystate.m', line 2" in error.detail) == ("unsupported", True)


def test_the_client_sends_the_files_that_a_model_names_from_its_folder_alone(tmp_path):
    folder, spec = tmp_path / "model", {}
    folder.mkdir()
    source = '// --+ options: -Dsent=1 +--\n@#if sent\n@#include "in.inc"\n@#else\n'
    texts = FILES | {"in.inc": FREE, "m.mod": source + '@#include "../out.inc"\n@#endif'}
    for name, text in (texts | {"other.m": "", "../out.inc": ""}).items():
        (folder / name).write_text(text)
    set_source(spec, folder / "m.mod")
    assert spec["files"].keys() == {*FILES, "in.inc"}
    assert solve(**spec)["steady_state"]["value"].item() == pytest.approx(2)
    spec["files"]["in.inc"] = '@#include "in.inc"'
    assert "includes itself" in refusal("dsge.solve", spec).detail


def test_a_kink_has_the_slope_of_the_second_argument_and_an_expectation_is_a_state():
    result = solve("""var x u v w; varexo e; model; x = x(-1)/2 + e;
        u = max(0, x); v = min(x, 0); w = EXPECTATION(-1)(x); end;""")
    rule = result["policy"]["coefficient"]["baseline"]
    found = [rule["u", "e"], rule["v", "e"], rule["w", "e"], rule["w", "EXPECTATION(-1)(x)"]]
    assert found == pytest.approx([1, 0, 0, 1])
    assert "line 2" in result.warnings["kink_at_steady_state"]


def test_nocheck_accepts_a_steady_state_that_drifts():
    source = "var p; varexo e; model; p = p(-1) + 1 + e; end; steady_state_model; p = 0; end;"
    assert refusal("dsge.solve", {"source": source}).code == "no_steady_state"
    assert "nocheck" in solve(source + "steady(nocheck);").warnings["steady_state_unchecked"]


WORDS = """
    if else end for try catch switch case function return break global = == ( ) [ ] { } , ; : . '
    @ ~ + - * / ^ && 0 1 2 1e999 'a' a b v x M_ M_.params M_.Sigma_e oo_ eval fzero fsolve
    zeros size set_param_value strcmp num2str cube error steady; stoch_simul; v= b= v(2) @(x) [1,2]
"""


@settings(max_examples=150)
@given(st.lists(st.sampled_from([*WORDS.split(), "\n", "\n", " "]), max_size=14), st.booleans())
def test_any_matlab_gives_a_result_or_a_named_error(words, in_file):
    code = " ".join(words)
    files = FILES | {"m_steadystate.m": STEADY.replace("end", code)} if in_file else {}
    try:
        answered = "policy" in solve(MODEL + ("" if in_file else code), files=files, horizon=1)
    except BaravardError as error:
        answered = error.status == 422
    assert answered


def test_an_estimation_reads_the_same_language_and_takes_data_in_logs():
    source = """var y; varexo e; parameters a; set_param_value('a', 0.5);
        model; log(y) = a*log(y(-1)) + e; end; initval; y = 1; end; varobs y;
        estimated_params; stderr e, 1; end; estimation(loglinear, logdata);"""
    result = run("dsge.estimate", {"source": source, "method": "evaluate"}, {"y": [0.0, -1.0, 1.5]})
    exact = -(3 * math.log(2 * math.pi) - math.log(0.75) + 1 + 4) / 2
    assert result.summary["log_likelihood"] == pytest.approx(exact)
