"""Demand systems.

The survey is simulated, with nine goods and seven demographic shifters. The system is the linear
AIDS under homogeneity and symmetry, iterated to convergence, and the estimates and their errors
must equal the peer's.

- Baravard's time is for its whole result from the raw table: shares and the price index, three
  nested fits with their tests, and all elasticities with their errors.
- linearmodels is handed its regressors ready-made, with homogeneity built in by relative prices,
  and makes one fit at its default tolerance.
- Peak memory includes the libraries and the table, which is 460 MB at 2,000,000 rows. There, the
  Rotterdam model averages 40 yearly surveys, and SUR regresses eight goods' spending on the log
  prices and the shifters. "By area" adds weights, 100,000 clusters and a fit for each of two areas.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from benchmarks.harness import Line, Timing, faster, job, measure, scaling, within_memory

GOODS = [f"g{number}" for number in range(9)]
SHIFTERS = [f"h{number}" for number in range(7)]
SPEC = {
    "goods": [{"name": good, "price": f"p_{good}", "spending": f"x_{good}"} for good in GOODS],
    "x": SHIFTERS,
}
BY_AREA = {"weight": "weight", "cluster": "village", "by": ["area"]}
REGRESSORS = [f"log(p_{good})" for good in GOODS] + SHIFTERS
LARGE_JOBS = {
    "AIDS by area": ("demand.aids", SPEC | BY_AREA),
    "Translog AIDS": ("demand.aids", SPEC | {"method": "translog"}),
    "QUAIDS": ("demand.aids", SPEC | {"method": "quadratic"}),
    "Rotterdam by area": (
        "demand.rotterdam",
        {"goods": SPEC["goods"], "time": "year", "weight": "weight", "by": ["area"]},
    ),
    "SUR": (
        "demand.sur",
        {"equations": [{"name": g, "y": f"x_{g}", "x": REGRESSORS} for g in GOODS[:-1]]},
    ),
}


def lines() -> Iterator[Line]:
    """The report."""
    table = survey(78_000)
    task = "Iterated, restricted AIDS, 78,000 households"
    yield faster(task, ours(table), {"linearmodels": linearmodels(table)}, 20, rtol=1e-5)
    yield Line("QUAIDS on the same", ours(table, repeats=1, method="quadratic"), "", "")
    small, table = ours(survey(200_000)), survey(2_000_000)
    large = ours(table, repeats=2)
    task = "AIDS, 2,000,000 households"
    yield scaling(task, small, large)
    yield within_memory(task, large, 2_000)
    for name, (model, spec) in LARGE_JOBS.items():
        work = job(model, spec, main=table)
        timing = measure(lambda work=work: work().summary, 1)
        yield within_memory(f"{name}, 2,000,000 households", timing, 2_000)


def survey(n: int) -> pd.DataFrame:
    """Households whose shares follow a linear AIDS."""
    rng = np.random.default_rng(0)
    mean = np.linspace(1, 3, len(GOODS)) / 18
    log_prices, real = rng.normal(0, 0.2, (n, len(GOODS))), rng.normal(0, 0.4, n)
    shifters = rng.normal(size=(n, len(SHIFTERS)))
    shares = mean + log_prices @ (0.2 * (np.diag(mean) - np.outer(mean, mean)))
    shares += np.outer(real + 0.1 * shifters.sum(axis=1), np.linspace(-0.008, 0.008, len(GOODS)))
    shares *= rng.lognormal(0, 0.2, shares.shape)
    shares *= (np.exp(real + log_prices @ mean) / shares.sum(axis=1))[:, None]
    columns = [f"{kind}_{good}" for kind in "px" for good in GOODS] + SHIFTERS
    cells = np.vstack([np.exp(log_prices).T, shares.T, shifters.T])
    village = np.arange(n) // 20
    design = {"village": village, "area": village % 3 // 2, "year": 1980 + np.arange(n) * 40 // n}
    return pd.DataFrame(dict(zip(columns, cells, strict=True)) | design).assign(
        weight=rng.uniform(1, 3, n)
    )


def ours(table: pd.DataFrame, repeats: int = 5, method: str = "linear") -> Timing:
    """The whole job; the answer is the coefficients that the peer estimates, and their errors."""
    work = job("demand.aids", SPEC | {"method": method}, main=table)

    def answer() -> list[object]:
        rows = work().rows("coefficients")
        kept = [r for r in rows if GOODS[-1] not in f"{r['equation']} {r['term']}"]
        return [row[column] for column in ("estimate", "std_error") for row in kept]

    return measure(answer, repeats)


def linearmodels(table: pd.DataFrame) -> Timing:
    """The same system by linearmodels' iterated SUR."""
    from linearmodels.system import SUR

    prices, spending = (table.filter(like=kind).set_axis(GOODS, axis=1) for kind in ("p_", "x_"))
    budget, log_prices = spending.sum(axis=1), (prices / prices.mean()).apply(np.log)
    shares = spending.div(budget, axis=0)
    x = log_prices[GOODS[:-1]].sub(log_prices[GOODS[-1]], axis=0)
    x = x.assign(const=1, real=np.log(budget) - log_prices @ shares.mean()).join(table[SHIFTERS])
    symmetry = [{f"{a}_{b}": 1, f"{b}_{a}": -1} for a, b in combinations(GOODS[:-1], 2)]

    def answer() -> list[float]:
        model = SUR({good: {"dependent": shares[good], "exog": x} for good in GOODS[:-1]})
        model.add_constraints(pd.DataFrame(symmetry, columns=model.param_names).fillna(0))
        fit = model.fit(iterate=True, cov_type="unadjusted")
        return [*fit.params, *fit.std_errors]

    return measure(answer, 2)
