"""References: `stl` of R 4.2, X-13ARIMA-SEATS 1.1 build 61, and dates of the calendars."""

import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from schemas.specs.time import TimeSpec
from services.models.core.contract.context import Context
from services.models.core.data.windows import SeriesWindow
from services.models.series.calendar_effects import calendar_regressors, lunar_day
from services.models.series.seasonal.census import find_program
from tests.support.models import public_data, refusal, run
from tests.support.series import AIRLINE, months
from tests.support.windows import check_window

MODEL = "series.seasonal"
SPEC = {"time": "month", "y": "passengers", "mode": "multiplicative"}
PARTS = ["trend", "seasonal", "irregular", "adjusted"]
EFFECTS = ["nowruz", "ramadan", "working_days"]
needs_census = pytest.mark.skipif(not find_program(), reason="The Census program is optional.")


@pytest.fixture
def airline():
    passengers = public_data("datasets", "AirPassengers").value
    return pd.DataFrame({"month": months(1949, 144), "passengers": passengers})


def regressors(labels, count=None):
    window = SeriesWindow(pd.DataFrame({"t": labels}), TimeSpec(time="t"), Context())
    return pd.DataFrame(calendar_regressors(EFFECTS, window, 0, count or len(labels)))


def test_stl(airline):
    ran = run(MODEL, SPEC, airline)
    assert ran.summary["seasonal_strength"] == approx(0.972065384)
    parts = ran["components"][PARTS]
    assert parts.loc["1949-01"].tolist() == approx(
        [122.109255, 0.911944267, 1.00577571, 122.814523]
    )
    assert parts.loc["1960-12"].tolist() == approx(
        [488.486598, 0.883781508, 1.00065918, 488.808598]
    )
    assert "432, or 489" in ran.findings[0]
    check_window(MODEL, SPEC, airline, end="1958-06")


def test_robust_stl_leaves_an_outlier_in_the_irregular_part(airline):
    airline.loc[70, "passengers"] *= 2
    spec = SPEC | {"y": "log(passengers)", "mode": "additive", "trend_window": 19}
    robust, plain = (run(MODEL, spec | {"robust": r}, airline)["components"] for r in (True, False))
    assert robust.irregular.iloc[70] == approx(np.log(2), abs=0.02)
    assert plain.irregular.iloc[70] < 0.6
    assert robust[PARTS[:3]].sum(axis=1).to_numpy() == approx(robust.value.to_numpy())


@needs_census
def test_x11_in_any_calendar_and_unit(airline):
    table = airline.assign(month=months(1391, 144), passengers=airline.passengers * 1e12)
    parts = run(MODEL, SPEC | {"method": "x11"}, table)["components"][PARTS]
    wanted = [491.830194e12, 0.883561844, 0.994103509, 488.930122e12]
    assert parts.iloc[-1].tolist() == approx(wanted, rel=1e-4)
    added = run(MODEL, {"time": "month", "y": "log(passengers)", "method": "x11"}, airline)
    assert added["components"].seasonal.to_numpy() == approx(np.log(parts.seasonal), abs=0.02)


def test_x11_is_refused_without_the_program(airline, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "x13as" in str(refusal(MODEL, SPEC | {"method": "x11"}, airline))


def test_known_dates():
    # The tabular calendar's 1 Ramadan 1445 and 1 Muharram 1400.
    assert datetime.date.fromordinal(lunar_day(1445, 9, 1)) == datetime.date(2024, 3, 11)
    assert datetime.date.fromordinal(lunar_day(1400, 1, 1)) == datetime.date(1979, 11, 21)
    # Nowruz 1403 was on 20 March 2024, with 21 days of that Ramadan still to come.
    jalali, gregorian = regressors(["1402-12"], 2), regressors(["2024-03"], 2)
    assert jalali.ramadan.tolist() == approx([9 / 30, 21 / 30])
    assert jalali.nowruz.tolist() == approx([0, 1])
    assert gregorian.nowruz.tolist() == approx([12 / 13, 1 / 13])
    # Farvardin 1403: five Fridays; the 1st, 2nd and 4th; the 12th and 13th; and two days of Fitr.
    assert jalali.working_days[1] == 31 - 5 - 3 - 2 - 2
    by_month = regressors(months(1403, 12)).groupby(np.arange(12) // 3).sum()
    pd.testing.assert_frame_equal(regressors(["1403Q1"], 4), by_month)


@pytest.mark.parametrize("year", [1380, 2001])
def test_planted_calendar_effects_are_recovered(year):
    rng, labels = np.random.default_rng(0), months(year, 288)
    x, planted = regressors(labels), pd.Series([-0.6, -0.08, 0.01], EFFECTS)
    trend = np.cumsum(rng.normal(0.003, 0.002, 288))
    pattern = np.tile(rng.normal(0, 0.1, 12), 24)
    y = np.exp(trend + pattern + x @ planted + rng.normal(0, 0.002, 288))
    table = pd.DataFrame({"month": labels, "passengers": y})
    spec = {"time": "month", "y": "log(passengers)", "calendar": EFFECTS, "forecast": 12} | AIRLINE
    arima = run("series.arima", spec, table[:-12])
    adjusted = run(MODEL, SPEC | {"calendar": EFFECTS}, table)
    for ran in (arima, adjusted):
        found = ran["coefficients"].filter(EFFECTS, axis=0)
        assert found.estimate.tolist() == approx(planted[found.index].tolist(), rel=0.05)
        assert len(found) == 2 + (year > 1500)
        assert ("terms_dropped" in ran.warnings) == (year < 1500)
    assert arima["forecast_levels"].value.to_numpy() == approx(y[-12:], rel=0.02)
    parts = adjusted["components"]
    assert np.std(np.log(parts.adjusted) - trend) < 0.003
    assert np.std(np.log(run(MODEL, SPEC, table)["components"].adjusted) - trend) > 0.01
    assert (parts.adjusted * parts.seasonal * parts.calendar).to_numpy() == approx(y)


def test_warnings(airline, monkeypatch):
    airline.loc[0, "month"] = None
    monkeypatch.setattr("scipy.optimize.leastsq", lambda _, start, **options: (start,))
    seen = run(MODEL, SPEC | {"calendar": ["ramadan"]}, airline).warnings
    assert {"rows_dropped", "not_converged"} <= set(seen)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"end": "1951-11"}, "3 years"),
        ({"y": "passengers - 112"}, "1949-01"),
        ({"time": None}, "`seasons`"),
        ({"time": None, "seasons": 12, "calendar": ["ramadan"]}, "months or quarters"),
        ({"trend_window": 11}, "longer than a cycle"),
        ({"seasonal_window": 8}, "odd"),
    ],
)
def test_refusals(airline, changes, cause):
    assert cause in str(refusal(MODEL, SPEC | changes, airline))
