"""Policy analysis: a national CGE model and the incidence of a price reform.

The SAM is dense and invented, with 70 activities, 70 commodities and 20 households. The scenario
halves tariffs and raises an administered price, and recycles the revenue. Baravard's time is for
its whole job, from reading the SAM to the tables. The peer is `scipy.optimize.root` with its
default method and numerical derivatives. It is handed the calibrated model and solves only the
scenario: the same residual function, from the same start. The outputs must be equal.

The survey is simulated, with 31 provinces as strata and clusters of 20 households. R's `survey` is
timed by its own clock, without its start-up or the reading of the data. It finds the same means and
ratios with their errors, for the whole sample, by province and by decile, but not the Gini
coefficient, which it lacks. Baravard's time is for its whole result. The losses by province and
their errors must be equal.

All times are processor times.
"""

import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import root

from benchmarks.harness import Line, Timing, faster, job
from services.models.cge.national.experiments import reformed
from services.models.cge.national.model import calibrate
from services.models.cge.national.spec import NationalSpec
from services.models.cge.solver import System
from services.models.core.contract.context import Context
from tests.support.national import ACCOUNTS, national_sam

SHOCKS = [
    {"parameter": "tariff", "multiply": 0.5},
    {"parameter": "administered_price", "accounts": "c-0", "multiply": 1.5},
]
REFORM = {
    "accounts": ACCOUNTS,
    "sector_specific": "k-1",
    "scenarios": [{"name": "reform", "shocks": SHOCKS, "recycle": "transfers"}],
}
INCIDENCE = {
    "y": "y",
    "items": {"petrol": "petrol"},
    "line": 0.6,
    "weight": "w",
    "strata": "province",
    "cluster": "psu",
    "by": ["province"],
    "scenarios": [{"name": "cash", "recycle": 1}],
}

R = """
suppressMessages(library(survey))
d <- read.csv("survey.csv")
used <- system.time({
  d$loss <- d$first <- d$petrol; d$transfer <- weighted.mean(d$loss, d$w)
  d$gain <- d$transfer - d$loss; d$loser <- as.numeric(d$gain < 0)
  before <- pmax(1 - d$y / 0.6, 0); after <- pmax(1 - (d$y + d$gain) / 0.6, 0)
  d$poor <- (after > 0) - (before > 0); d$gap <- after - before; d$severity <- after^2 - before^2
  rising <- order(d$y); d$decile[rising] <- pmin(10, ceiling(10 * cumsum(d$w[rising]) / sum(d$w)))
  design <- svydesign(~psu, strata = ~province, weights = ~w, data = d, nest = TRUE)
  means <- ~loss + first + transfer + gain + loser + poor + gap + severity
  svymean(means, design); svyratio(~loss + gain, ~y, design)
  for (by in c(~decile, ~province)) {
    found <- svyby(means, by, design, svymean)
    svyby(~loss + gain, by, design, svyratio, denominator = ~y)
  }
})
cat(format(c(used[[1]] + used[[2]], found$loss, found$se.loss), digits = 15))
"""


def lines() -> Iterator[Line]:
    """The report."""
    yield from general_equilibrium(70, 20)
    yield incidence(40_000)


def processor_time(work: Callable[[], Any], repeats: int) -> Timing:
    """The best of several runs."""
    best = np.inf
    for _ in range(repeats):
        started = time.process_time()
        answer = work()
        best = min(best, time.process_time() - started)
    return Timing(best, 0, answer)


def general_equilibrium(n_activities: int, n_households: int) -> Iterator[Line]:
    """One year against SciPy, and ten years against one."""
    sam, spec = (
        national_sam(n_activities, n_households).reset_index(),
        NationalSpec.model_validate(REFORM),
    )
    economy, _ = calibrate({"sam": sam}, spec, Context())
    system, parameters = System(economy), reformed(economy, spec.scenarios[0])

    def scipy() -> np.ndarray:
        found = root(system.residuals, np.zeros(system.size), (parameters,))
        return np.ravel(economy.production.output * system.variables(found.x).output)

    year = job("cge.national", REFORM, sam=sam)
    ours = processor_time(lambda: year().columns["activities"]["output"][-n_activities:], 5)
    task = f"{n_activities} activities, {n_households} households, {system.size:,} unknowns"
    yield faster(task, ours, {"SciPy": processor_time(scipy, 2)}, 10)
    dynamics = {"dynamics": {"periods": 10, "growth": 0.02}}
    decade = processor_time(job("cge.national", REFORM | dynamics, sam=sam), 3)
    ratio = decade.seconds / ours.seconds
    figure, target = f"{ratio:.3g} times the time", "about 10 (12 at most)"
    yield Line("The same for ten years", decade, f"one year {ours}", figure, target, ratio <= 12)


def incidence(n: int) -> Line:
    """A doubled price of petrol with a revenue-neutral transfer."""
    rng, psu = np.random.default_rng(0), np.arange(n) // 20
    y = np.exp(rng.normal(0, 0.3, n)[psu] + rng.normal(0, 0.5, n))
    survey = pd.DataFrame({"province": psu % 31, "psu": psu, "w": rng.uniform(1, 3, n), "y": y})
    survey["petrol"] = y * rng.uniform(0, 0.08, n)
    prices = pd.DataFrame({"item": ["petrol"], "change": [1.0]})
    whole = job("welfare.incidence", INCIDENCE, main=survey, prices=prices)

    def by_province() -> list[float]:
        rows = [
            r for r in whole().rows("effects") if (r["by"], r["measure"]) == ("province", "loss")
        ]
        return [row[column] for column in ("estimate", "std_error") for row in rows]

    with tempfile.TemporaryDirectory() as folder:
        survey.to_csv(Path(folder, "survey.csv"), index=False)
        Path(folder, "incidence.R").write_text(R)
        printed = subprocess.check_output(["Rscript", "incidence.R"], cwd=folder)
    seconds, *answer = map(float, printed.split())
    peers = {"R survey": Timing(seconds, 0, answer)}
    return faster(
        f"Incidence by province, {n:,} households", processor_time(by_province, 5), peers, 10
    )
