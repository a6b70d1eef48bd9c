import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.terms import TermError, canonical, parse_term, spell


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("a+b*c", "a + (b * c)"),
        ("a-b-c", "(a - b) - c"),
        ("-a^2", "-(a^2)"),
        ("a^-b*c", "(a^(-b))*c"),
        ("a^b^c", "a^(b^c)"),
        ("a+1>=b", "(a + 1) >= b"),
        ("lag(a)", "lag( `a` , 1 )"),
        ("نرخ*۲", "نرخ * 2"),
    ],
)
def test_precedence_and_spelling(text, same):
    assert parse_term(text) == parse_term(same)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "",
            "a b",
            "a**2",
            "(a",
            "a)",
            "a<b<c",
            "1e999",
            "lag(a, -1)",
            "lag(a, 1.5)",
            "log(a, 2)",
        ),
        *("__import__('os').getcwd()", "a.real", "[a for a in b]", "lambda: 1", "a; b", "`a"),
        *("lag(a, " + "9" * 5_000 + ")", "lag(a, `1`)", "a²½"[1:] + "("),
        *("(" * 200_000, "-" * 200_000 + "a", "a" + "+a" * 5_000, "a" + "^a" * 5_000),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_term_is_refused(text):
    with pytest.raises(TermError):
        parse_term(text)


PIECES = [*"+-*/^(),<>`'\" .e1", "==", "lag(", "log(", "C(", "x", "۲", "²", "\u200c", "\n"]


@settings(max_examples=2_000)
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_is_a_tree_or_a_term_error(text):
    with contextlib.suppress(TermError):
        assert spell(parse_term(text))


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("a or b and c", "a or (b and c)"),
        ("not a > 1 and b", "(not (a > 1)) and b"),
        ("not (a + 1) > b", "not ((a + 1) > b)"),
        ("a + 1 in (2, 3) or b", "((a + 1) in (2, 3)) or b"),
        ("a not in (1, 'x')", "not (a in (1, 'x'))"),
        ("not - 1", "`not` - 1"),
        ("in in (1) or or", "(`in` in (1)) or `or`"),
        ("not and if*year", "`not` and (`if`*`year`)"),
        ("min(min, max)", "min(`min`, `max`)"),
    ],
)
def test_words_are_operators_only_where_no_column_can_stand(text, same):
    assert parse_term(text) == parse_term(same)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("not(d)*x", "needs brackets"),
        ("x*not d", "needs brackets"),
        ("a in (1)*2", "brackets"),
        ("a not (1)", "`in` after `not`"),
        ("a = 1", "=="),
        ("a & b", "the words and"),
        ("if(a, b)", r"if\(condition, a, b\)"),
        ("ntile(a, b)", "whole number"),
        ("round(a, 0.5)", "whole number"),
        ("mean_by(a, b + 1)", "column"),
        ("rolling_mean(a)", "length of the window"),
        ("rolling_std_dev(a, 1)", "from 2"),
        ("year(a + 1)", "column of periods"),
        ("if(" * 500, "max_term_depth"),
        ("not " * 500 + "a", "max_term_depth"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_told_how_to_write_it(text, advice):
    with pytest.raises(TermError, match=advice):
        parse_term(text)


LEAVES = ["in", "or", "not", "if", "`a b`", "-2", "0.1", "0.30000000000000004", "'\"'"]
FORMS = [
    *(f"({{}}) {sign} ({{}})" for sign in ("+", "-", "*", "/", "^", "<", "==", "and", "or")),
    *("not ({})", "-({})", "({}) not in ({})", "lag({}, 2)", "log({})", "min({}, {})"),
]
TERMS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=8,
)


@settings(max_examples=300)
@given(TERMS)
def test_a_spelling_reads_back_as_the_same_tree(text):
    assert parse_term(spell(parse_term(text))) == parse_term(text)


@pytest.mark.parametrize(
    "spellings",
    [
        ("lag(log(k))", "log( lag(`k`, 1) )"),
        ("lag(lag(x), 2)", "lag(x, 3)"),
        ("diff(lag(x))", "lag(diff(x, 1))"),
        ("a*b*c", "c * (a*b)"),
        ("x >= 1.0", "1 <= x"),
        ("x in (2, 1)", "x in (1, 2)"),
        ("x * C(g)[b]", "C( g )*x[b]", "x*C(g)[b]"),
        ("قيمت", "قیمت"),
    ],
)
def test_equal_terms_share_a_canonical_spelling(spellings):
    assert len({canonical(text) for text in spellings}) == 1


def test_different_terms_keep_different_spellings():
    names = ["a-b", "b-a", "a/b", "b/a", "a<b", "b<a", "a<=b", "lag(a)", "lead(a)", "lag(lead(a))"]
    names += ["C(a)*C(b)[1:2]", "C(b)*C(a)[1:2]", "C(a)[1]", "C(a)[2]", "const", "W:x", "W:z"]
    assert len({canonical(name) for name in names}) == len(names)
