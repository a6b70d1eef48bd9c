import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from schemas.errors import ModelError
from schemas.specs.time import TimeSpec
from services.models.core.contract.context import Context
from services.models.core.data.windows import SeriesWindow, Window

NAN = np.nan
QUARTERS = [f"{year}Q{quarter}" for year in (1995, 1996) for quarter in (1, 2, 3, 4)]


def window(periods, context=None, **fields):
    frame = pd.DataFrame({"t": periods, "x": np.arange(1.0, len(periods) + 1)})
    return SeriesWindow(frame, TimeSpec(time="t", **fields), context or Context())


def test_terms_reach_outside_the_window_and_rows_outside_are_not_lost():
    frame = pd.DataFrame({"id": [*"aaabbb"], "t": [1, 2, 3] * 2, "x": [1.0, 2, 3, 4, 5, 6]})
    context = Context()
    panel = Window(frame, TimeSpec(time="t", start=2, end=2), context, "id")
    sample = panel.sample()
    sample.require(["lag(x) + lead(x)"])
    assert_array_equal(sample.values("lag(x) + lead(x)"), [4, 10])
    assert not sample.report()["reason"]
    assert panel.dates(sample.used) == {"sample_start": 2, "sample_end": 2}
    assert not context.warnings


@pytest.mark.parametrize(
    ("periods", "following"),
    [
        ([2018, 2019], [2020, 2021]),
        (["1402Q2", "1402Q3"], ["1402Q4", "1403Q1"]),
        (["2019S1", "2019S2"], ["2020S1", "2020S2"]),
        (["1403-11", "1403-12"], ["1404-01", "1404-02"]),
        ([202310, 202311], [202312, 202401]),
        ([20054, 20061, 20062, 20063], [20064, 20071]),
        ([200504, 200601, 200602, 200603], [200604, 200701]),
        (["1394-04", "1395-01", "1395-02", "1395-03"], ["1395-04", "1396-01"]),
        (["1390:2", "1390:3"], ["1390:4", "1391:1"]),
        (["1990:9", "1990:10", "1990:11"], ["1990:12", "1991:1"]),
        ([20051, 20052, 20061], [20062, 20071]),
        ([1990.25, 1990.5], [1990.75, 1991.0]),
        (["2015-W52", "2016-W01"], ["2016-W02", "2016-W03"]),
        (["2020-W51", "2020-W52"], ["2020-W53", "2021-W01"]),
        (["2023-12-22", "2023-12-29"], ["2024-01-05", "2024-01-12"]),
        (["1403-12-17", "1403-12-24"], ["1404-01-01", "1404-01-08"]),
        (["2023-04-01", "2023-07-01"], ["2023-10-01", "2024-01-01"]),
        (["2023-11-30", "2023-12-29"], ["2024-01-31", "2024-02-29"]),
        (["1403-10-30", "1403-11-30"], ["1403-12-30", "1404-01-31"]),
        ([20221231, 20231231], [20241231, 20251231]),
        (["2024-05-02", "2024-05-03", "2024-05-06"], ["2024-05-06+1", "2024-05-06+2"]),
    ],
)
def test_periods_are_consecutive_and_go_on_in_the_datas_own_spelling(periods, following):
    rows = window(periods)
    assert_array_equal(rows.values("diff(x)")[1:], 1)
    assert rows.after(rows.rows, 2) == following


@pytest.mark.parametrize("periods", [[20053, 20054, 20055, 20056], ["2005-01", "2005-02"]])
def test_a_count_of_days_and_early_months_are_not_taken_for_quarters(periods):
    assert window(periods).timeline.frequency != "quarter"


@pytest.mark.parametrize(
    ("start", "first"),
    [("1995:3", 2), ("1995-3", 2), (19953, 2), (199503, 2), ("1995-03", 0), ("1995-07", 2)],
)
def test_a_coded_bound_counts_in_the_datas_frequency(start, first):
    assert window(QUARTERS, start=start).rows[0] == first


def test_five_yearly_data_need_their_step_and_the_refusal_names_it():
    years = [1990, 1995, 2000]
    rows = window(years, time_step=5)
    assert_array_equal(rows.values("lag(x)"), [NAN, 1, 2])
    assert rows.after(rows.rows, 2) == [2005, 2010]
    with pytest.raises(ModelError, match="`time_step` to 5"):
        window(years).series(["x"], np.arange(3))
    with pytest.raises(ModelError, match="`time_step` to 5"):
        window(years).span(["diff(x)"])
    with pytest.raises(ModelError, match="1995"):
        window(years, time_step=10)


@pytest.mark.parametrize(
    ("periods", "bounds", "warns"),
    [
        (QUARTERS, {"start": 119701}, True),
        (QUARTERS, {"end": "2095Q1"}, True),
        (QUARTERS, {"start": 1994, "end": "1997Q4"}, False),
        (range(1990, 2020), {"start": 1380}, True),
        (range(1990, 2020), {"start": 1980, "end": 2030}, False),
    ],
)
def test_a_bound_far_outside_the_data_warns(periods, bounds, warns):
    context = Context()
    assert window(periods, context, **bounds).inside.all()
    assert [warning.code for warning in context.warnings] == ["bound_outside_data"] * warns


def test_an_empty_window_is_refused_with_the_dates_of_the_data():
    with pytest.raises(ModelError, match="from '1995Q1' to '1996Q4'"):
        window(QUARTERS, start=2001)


def test_a_listed_holiday_loses_no_return_and_later_rows_stay():
    days = ["2024-05-02", "2024-05-03", "2024-05-06", "2024-05-07", "2024-05-08"]
    frame = pd.DataFrame({"t": days, "p": [1, 3, NAN, 7, NAN], "market": "Tehran"})
    rows = SeriesWindow(frame, TimeSpec(time="t"), Context())
    assert_array_equal(rows.values("diff(p)"), [NAN, 2, 4, NAN])
    rows = SeriesWindow(frame.assign(other=1), TimeSpec(time="t"), Context(), traded=["log(p)"])
    assert_array_equal(rows.values("diff(p)"), [NAN, 2, 4, NAN])
    months = frame.assign(t=[f"2024-0{month}" for month in range(1, 6)])
    assert len(SeriesWindow(months, TimeSpec(time="t"), Context())) == 5


@pytest.mark.parametrize(("end", "warns"), [(None, True), (2002, False)])
def test_a_last_period_that_one_series_lacks_warns(end, warns):
    frame = pd.DataFrame({"t": [2001, 2002, 2003], "a": [1, 2, 3], "b": [1, 2, NAN]})
    context = Context()
    Window(frame, TimeSpec(time="t", end=end), context).warn_if_ragged(["a", "b"])
    assert ["of b after 2002" in warning.detail for warning in context.warnings] == [True] * warns
