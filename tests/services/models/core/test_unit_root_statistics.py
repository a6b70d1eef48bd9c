import numpy as np
import pytest
from arch import unitroot as peer
from pytest import approx

from services.models.core.estimation import unit_root

WALKS = np.random.default_rng(0).normal(size=(3, 121))
WALKS = (WALKS[:, 1:] + 0.6 * WALKS[:, :-1]).cumsum(axis=1)


@pytest.mark.parametrize(("terms", "code"), [("none", "n"), ("constant", "c"), ("trend", "ct")])
def test_a_batch_of_statistics_equals_the_arch_package(terms, code):
    chosen = [peer.ADF(y, trend=code, max_lags=6, method="aic").lags for y in WALKS]
    assert unit_root.choose_lags(WALKS, terms, 6, "aic").tolist() == chosen
    expected = [peer.ADF(y, 2, code).stat for y in WALKS]
    assert unit_root.adf(WALKS, terms, 2).statistic == approx(expected)
    expected = [peer.PhillipsPerron(y, 4, code).stat for y in WALKS]
    assert unit_root.phillips_perron(WALKS, terms, 4) == approx(expected)
    expected = [peer.KPSS(y, 4, code.replace("n", "c")).stat for y in WALKS]
    assert unit_root.kpss(WALKS, terms, 4) == approx(expected)


def test_the_kpss_law_gives_the_published_points():
    # Anderson and Darling (1952), table 1; with a trend, Kwiatkowski et al. (1992), table 1.
    assert unit_root.kpss_critical_values("constant") == approx([0.74346, 0.46136, 0.3473], 1e-4)
    assert unit_root.kpss_critical_values("trend") == approx([0.216, 0.146, 0.119], abs=0.002)
    assert unit_root.kpss_p_value(0.0031, "trend") == approx(1)


def test_a_straight_line_has_no_statistic():
    with np.errstate(all="ignore"):
        assert np.isnan(unit_root.adf(np.arange(30.0), "constant", 0).statistic)
        assert np.isnan(unit_root.kpss(np.arange(30.0), "trend", 2))
