import itertools
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.models import refusal, run
from tests.support.panels import long_table
from tests.support.places import chessboard, columbus, edge_list

measure, refused = (partial(f, "spatial.autocorrelation") for f in (run, refusal))
CRIME = {"entity": "id", "variables": ["crime"]}


def test_columbus_equals_spdep():
    """R spdep 1.2-7: moran.test, geary.test, globalG.test, localmoran and localG."""
    result = measure(CRIME, **columbus())
    overall = result["global"].loc["crime", "all"]
    assert overall.value.tolist() == pytest.approx([0.500188557, 0.540528203, 0.127807457])
    assert overall.statistic[:2].tolist() == pytest.approx([5.58938268, -4.7430615])
    assert overall.permutation_p_value["moran"] == 0.002
    headline = [result.summary["moran_i"], result.summary["moran_p_value"]]
    assert headline == pytest.approx([0.500188557, 2 * stats.norm.sf(5.58938268)])
    local = result["local"].loc["crime", "all", 15]
    figures = local[["moran", "statistic", "adjusted_p_value", "getis_ord"]].tolist()
    assert figures == pytest.approx([0.73484391, 2.37911485, 0.0944843485, 2.52077592])
    assert (local.quadrant, local.significant) == ("high_high", False)


def test_distance_weights_under_normality_equal_spdep():
    spec = {"entity": "id", "variables": ["income"], "assumption": "normal", "decay": 1}
    spec |= {"coordinates": ["east", "north"], "max_distance": 6}
    overall = measure(spec, columbus()["main"])["global"]
    assert overall.variance[:2].tolist() == pytest.approx([0.0041422344, 0.00457462044])


@pytest.mark.parametrize("normalize", ["row", "spectral", "none"])
def test_the_moments_are_those_of_all_permutations(normalize):
    w = np.random.default_rng(0).uniform(size=(5, 5)) * (1 - np.eye(5))
    w[4] = 0
    every = np.array(list(itertools.permutations([1.0, 2, 4, 9, 20]))).T
    spec = {"entity": "id", "time": "t", "variables": ["x"], "normalize": normalize}
    result = measure(spec | {"permutations": 0}, long_table(x=every), neighbours=edge_list(w))
    for _, rows in result["global"].groupby("measure"):
        assert rows.value.mean() == pytest.approx(rows.expected.iloc[0])
        assert rows.value.var(ddof=0) == pytest.approx(rows.variance.iloc[0])
    assert result["local"].xs(4, level="entity").statistic.isna().all()


def test_local_measures_are_standardized_over_the_shuffles_of_all_other_places():
    x, w = np.array([1.0, 2, 4, 9, 20]), np.random.default_rng(0).uniform(size=(5, 5))
    w *= 1 - np.eye(5)
    spec = {"entity": "id", "variables": ["x"], "normalize": "none", "permutations": 0}
    first = measure(spec, long_table(x=x[:, None]), neighbours=edge_list(w))["local"].iloc[0]
    z = x - x.mean()
    every = z[0] * np.array(list(itertools.permutations(z[1:]))) @ w[0, 1:] / z.var()
    statistic = stats.zscore(every)[0]
    expected = [1, w[0] @ x, z[0], w[0] @ z, every[0], statistic, 2 * stats.norm.sf(abs(statistic))]
    assert first["value":"p_value"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize("unit", ["1e200", "1e-200"])
def test_local_measures_do_not_depend_on_the_unit(unit):
    spec = CRIME | {"variables": ["crime", f"crime * {unit}"], "permutations": 0}
    local = measure(spec, **columbus())["local"][["moran", "statistic", "getis_ord"]]
    np.testing.assert_allclose(local[49:], local[:49])


def test_a_missing_entity_is_cut_out_before_normalizing():
    main, neighbours = columbus().values()
    spec = CRIME | {"permutations": 0}
    holed = measure(spec, main.assign(crime=main.crime.where(main.id != 7)), neighbours=neighbours)
    without = measure(spec, main[main.id != 7], neighbours=neighbours)
    pd.testing.assert_frame_equal(holed["global"], without["global"])
    assert "'7'" in holed.warnings["rows_dropped"]


def test_what_cannot_be_measured_is_skipped_or_refused():
    result = measure(CRIME | {"variables": ["crime - 30", "0 * crime"]}, **columbus())
    assert np.isnan(result["global"].value["crime - 30", "all", "getis_ord"])
    assert set(result.warnings) == {"negative_values", "test_skipped"}
    assert "never varies" in refused(CRIME | {"variables": ["1"]}, **columbus()).detail
    assert refused(CRIME, columbus()["main"]).code == "missing_role"
    twice = columbus() | {"main": pd.concat([columbus()["main"]] * 2)}
    assert refused(CRIME, **twice).code == "duplicate_rows"


@pytest.mark.slow
def test_both_p_values_have_their_size():
    noise = long_table(x=np.random.default_rng(0).gamma(4, size=(49, 2_000)))
    spec = {"entity": "id", "time": "t", "variables": ["x"], "permutations": 199}
    overall = measure(spec, noise, neighbours=edge_list(chessboard(7)))["global"]
    sizes = (overall[["p_value", "permutation_p_value"]] <= 0.05).groupby("measure").mean()
    print(sizes)
    assert np.abs(sizes - 0.05).max(axis=None) < 0.015
