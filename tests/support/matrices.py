"""Running the models whose tables are matrices, and comparing their results."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings
from hypothesis import strategies as st

from schemas.errors import BaravardError
from tests.support.economies import labelled
from tests.support.models import run

SEEDS = st.integers(0, 10_000)
FEW = settings(max_examples=8)


def analyse(model, spec, **tables):
    """`run`, with each DataFrame's index as its labels."""
    return run(model, spec, **{role: labelled(frame) for role, frame in tables.items()})


def refused(model, spec, **tables):
    """The message with which `analyse` refuses a job."""
    with pytest.raises(BaravardError) as caught:
        analyse(model, spec, **tables)
    return caught.value.detail


def close(ours, expected, atol=1e-9):
    """Equal but for rounding. Labelled values are matched by label."""
    if isinstance(ours, pd.Series | pd.DataFrame):
        ours = ours.reindex_like(expected) if type(expected) is type(ours) else ours
    np.testing.assert_allclose(np.asarray(ours, float), np.asarray(expected, float), 1e-9, atol)


def same_results(first, second):
    """Every table is the same, whatever the order of its rows and columns."""
    assert set(first.result.heads) == set(second.result.heads)
    for name in first.result.heads:
        pd.testing.assert_frame_equal(
            first[name], second[name], check_like=True, rtol=1e-8, atol=1e-8
        )
