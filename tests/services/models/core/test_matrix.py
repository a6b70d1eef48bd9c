"""Matching the rows and columns of a matrix by label."""

import pandas as pd
import pytest

from schemas.errors import ModelError
from services.models.core.data.matrix import Axis, Sheet, term_key


def test_labels_are_found_under_either_spelling():
    axis = Axis(["a", "كرمان", "b", "a"])
    assert axis.find(["b", "کرمان", "c"]).tolist() == [2, 1, -1]
    assert axis.repeated() == ["a"]
    assert axis.unpaired(Axis(["a", "کرمان", "c"])) == ["b", "c"]
    with pytest.raises(ModelError, match="more than once"):
        axis.find(["a"])


def test_terms_match_whatever_their_spaces_and_a_blank_can_be_refused():
    frame = pd.DataFrame({"term": ["lag(y,1)", "`x`"], "y": [1, 2], "x": [3, None]})
    sheet = Sheet(frame, "beta", term_key)
    assert sheet.block(["x", "lag(y, 1)"], ["x", "y"]).tolist() == [[0, 2], [3, 1]]
    with pytest.raises(ModelError, match="row '`x`' and column 'x' hold ''"):
        sheet.block(["x"], ["x"], blank=None)
