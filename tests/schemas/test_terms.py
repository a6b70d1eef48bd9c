import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.terms import TermError, parse_term, spell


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
