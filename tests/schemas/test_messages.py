import pickle

import numpy as np
import pytest

from schemas.messages import Message


@pytest.mark.parametrize(
    ("form", "value", "shown"),
    [
        ("", 0.012345, "0.0123"),
        ("", np.float64(-12345.6), "-12,346"),
        ("", np.int64(12345), "12,345"),
        ("", np.nan, "–"),
        ("", 3e-30, "3.00e-30"),
        ("pct", 0.1234, "12.3%"),
        ("pct", 0.000123, "0.012%"),
        ("p", 0.0351, "p = 0.035"),
        ("p", 1e-9, "p < 0.001"),
        ("period", 1402, "1402"),
        ("quoted", ["a", "b", "c"], "'a', 'b' and 'c'"),
        ("", range(12), "0, 1, 2, 3, 4, 5, 6, 7, 8, 9 and 2 more"),
        (".2f", 1, "1.00"),
    ],
)
def test_a_parameter_is_shown_in_its_form(form, value, shown):
    assert Message(f"{{value:{form}}}", value=value) == shown


def test_a_callers_text_is_never_read_as_a_template():
    assert Message("{term:label}", term="{term.__class__}") == "{term.__class__}"


def test_a_message_survives_storing_and_pickling():
    message = Message("{parts}.", parts=[Message("{n} rows", n=3), Message("none")])
    for copy in (Message.from_json(message.to_json()), pickle.loads(pickle.dumps(message))):
        assert copy == "3 rows and none."
        assert copy.parameters["parts"][0].template == "{n} rows"
