"""What every model with `time` promises, to be checked in one line of its tests."""

import pytest

from tests.support.models import run


def check_window(model, spec, main, *, end, **tables):
    """`end` fits what the rows up to it give, and a mistyped `start` warns and changes nothing.

    The time column must sort as it is written, and the spec must hold no `lead`.
    """
    bounded = run(model, spec | {"start": 1001, "end": end}, main, **tables)
    cut = run(model, spec, main[main[spec["time"]] <= end], **tables)
    assert "1001" in bounded.warnings["bound_outside_data"]
    assert bounded.summary["sample_end"] == end
    assert bounded.summary == pytest.approx(cut.summary)
