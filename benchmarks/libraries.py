"""Our own routines against the library calls that could replace them.

Each pair runs on the same simulated data, by turns, and must give the same answer. A routine stays
our own only while it is faster in a loop that a job runs often, or does what the
library cannot; `docs/architecture.md` says which. Whole models are compared on the other pages.
"""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.diagnostic import het_arch
from statsmodels.stats.weightstats import DescrStatsW
from statsmodels.tools.numdiff import approx_hess3
from statsmodels.tsa import stattools
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from benchmarks.harness import Line, faster, in_turn
from services.models.core.estimation import serial, unit_root
from services.models.core.estimation.linear import least_squares
from services.models.core.estimation.resampling import percentile_band
from services.models.core.numerics import kalman
from services.models.core.numerics.derivatives import numerical_hessian
from services.models.core.numerics.quantiles import weighted_median
from services.models.series import zivot_andrews

Work = Callable[[], Any]


def lines() -> Iterator[Line]:
    """The report."""
    rng = np.random.default_rng(0)
    yield from series_tests(rng)
    yield from estimation(rng)
    yield from likelihoods(rng)


def compare(task: str, ours: Work, library: str, theirs: Work) -> Line:
    """One pair. Ours has to be at least as fast."""

    def quietly() -> Any:
        with warnings.catch_warnings(record=True):
            return theirs()

    own, peer = in_turn(ours, quietly, rounds=2, repeats=3)
    return faster(task, own, {library: peer}, 1, rtol=1e-5)


def series_tests(rng: np.random.Generator) -> Iterator[Line]:
    """The panel tests call the first two for every entity."""
    panel, errors = rng.normal(size=(200, 40)).cumsum(axis=1), rng.normal(size=5_000)
    walk = errors[:200].cumsum()
    yield compare(
        "ADF, 200 entities of 40 periods",
        lambda: unit_root.adf(panel, "constant", 2).statistic,
        "statsmodels",
        lambda: [stattools.adfuller(y, 2, autolag=None)[0] for y in panel],
    )
    yield compare(
        "KPSS, the same",
        lambda: unit_root.kpss(panel, "constant", 3),
        "statsmodels",
        lambda: [stattools.kpss(y, "c", 3)[0] for y in panel],
    )
    yield compare(
        "Zivot-Andrews, 200 periods",
        lambda: zivot_andrews.lowest_ratio(walk, 3, "intercept", 0.15)[0],
        "statsmodels",
        lambda: stattools.zivot_andrews(walk, maxlag=3, autolag=None)[0],
    )
    yield compare(
        "ARCH LM, 5,000 residuals and 12 lags",
        lambda: (len(errors) - 12) * serial.autoregression_r_squared(errors**2, 12),
        "statsmodels",
        lambda: het_arch(errors, 12)[0],
    )


def estimation(rng: np.random.Generator) -> Iterator[Line]:
    """The steps that large samples and bootstraps spend their time in."""
    x, y = rng.normal(size=(200_000, 10)), rng.normal(size=200_000)
    weights, draws = rng.random(len(y)), rng.normal(size=(2_000, 1_000))
    yield compare(
        "Least squares, 200,000 rows by 10",
        lambda: least_squares(x, y).coefficients,
        "statsmodels",
        lambda: OLS(y, x).fit(method="qr").params,
    )
    yield compare(
        "Weighted median, 200,000 rows",
        lambda: weighted_median(y, weights),
        "statsmodels",
        lambda: DescrStatsW(y, weights).quantile(0.5, return_pandas=False)[0],
    )
    yield compare(
        "Percentile bands, 2,000 draws of 1,000 cells",
        lambda: percentile_band(draws, 0.95),
        "NumPy",
        lambda: np.nanquantile(draws, [0.025, 0.975], axis=0),
    )


def likelihoods(rng: np.random.Generator) -> Iterator[Line]:
    """A sampler evaluates a likelihood for each draw, and a Hessian hundreds of times."""
    transition, design = 0.2 * rng.normal(size=(10, 10)), rng.normal(size=(3, 10))
    model = kalman.StateSpace(transition, np.eye(10), design, np.ones(3), np.zeros(10), np.eye(10))
    data, peer = rng.normal(size=(200, 3)), KalmanFilter(3, 10)
    peer.bind(data)
    peer["design"], peer["transition"], peer["obs_cov"] = design, transition, np.eye(3)
    peer["selection"] = peer["state_cov"] = np.eye(10)
    peer.initialize_known(np.zeros(10), np.eye(10))
    yield compare(
        "Kalman likelihood, 10 states and 200 periods",
        lambda: kalman.log_likelihood(model, data),
        "statsmodels",
        peer.loglike,
    )
    x, point = rng.normal(size=(2_000, 15)), np.full(15, 0.1)

    def objective(b: Any) -> float:
        return float(np.logaddexp(0, x @ b).sum())

    yield compare(
        "Hessian by differences, 15 parameters",
        lambda: np.trace(numerical_hessian(objective, point)),
        "statsmodels",
        lambda: np.trace(approx_hess3(point, objective)),
    )
