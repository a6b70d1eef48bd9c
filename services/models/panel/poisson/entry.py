"""The catalogue entry of `panel.poisson`."""

from typing import Any

import numpy as np

from schemas.catalogue import TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.poisson.report import REPORT
from services.models.panel.poisson.spec import PoissonSpec


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(2006)
    size, place = rng.normal(1, 0.7, 10), rng.uniform(0, 5_000, (10, 2))
    cells = np.indices((10, 10, 3)).reshape(3, -1)
    exporter, importer, year = cells[:, cells[0] != cells[1]]
    distance = np.linalg.norm(place[exporter] - place[importer], axis=1)
    agreement = (exporter % 2 == importer % 2) & (year > 0)
    mean = np.exp(size[exporter] + size[importer] + 0.1 * year + 0.4 * agreement) * 1_500 / distance
    flows = vocabulary.inline(
        exporter=exporter + 1,
        importer=importer + 1,
        year=year + 2020,
        exports=rng.poisson(mean),
        distance=distance.round(),
        agreement=agreement.astype(int),
    )
    pair = {"origin": "exporter", "destination": "importer", "time": "year"}
    spec = pair | {"y": "exports", "x": ["log(distance)", "agreement"]}
    return {"data": {"main": flows}, "spec": spec}


MODEL = Model(
    name="panel.poisson",
    title="Poisson pseudo-maximum likelihood (PPML)",
    description="Fits E y = exp(x'b + effects + offset) with any number of absorbed effects. The "
    "outcome may be any amount that is not negative, such as a trade flow. Unlike a regression in "
    "logs it keeps the zeros, and stays consistent under heteroskedasticity.",
    spec=PoissonSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL, "countries": entries.COUNTRIES},
    summary={
        "n_obs": "The rows used, n.",
        "n_zeros": "Those among them in which y is 0.",
        "n_clusters": "G; of two sets, the smaller.",
        "deviance": "2 sum w (y ln(y/mu) - (y - mu)).",
        "r_squared": "The squared correlation of y and its fit.",
        "iterations": "Newton steps taken.",
        "growth_compound": "(last total/first total)^(1/periods between) - 1.",
        "growth_mean": "The mean of the rates in `totals`.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "coefficients": vocabulary.extend(
            vocabulary.COEFFICIENTS,
            columns={"effect_pct": "100 (exp(b) - 1), for a term that is 0 or 1."},
        ),
        "tests": vocabulary.TESTS,
        "log_linear": vocabulary.COEFFICIENTS.model_copy(
            update={"title": "Least squares on log y, without the zeros"}
        ),
        "totals": TableInfo(
            title="Totals by period",
            keys={"time": "The period."},
            columns={
                "total": "The sum of y over all rows in which it is known, fitted or not.",
                "growth": "The rate since the last total; across a gap, the rate a period.",
            },
        ),
        "effects": entries.EFFECTS,
        "sample_descriptives": vocabulary.SAMPLE_DESCRIPTIVES,
        **vocabulary.DROPPED,
    },
    figures=[
        vocabulary.COEFFICIENT_PLOT,
        Lines(title="Total by period", table="totals", x="time", y=["total"]),
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "terms_dropped",
        "test_skipped",
        "few_clusters",
        "perfect_fit",
        separation="Zeros that the model predicts perfectly were dropped.",
        **entries.EFFECTS_WARNINGS,
    ),
    conventions=[
        "Before fitting, levels whose y is always 0, singletons and separated zeros are dropped "
        "until none is left, as in Stata's `ppmlhdfe`. Separation by any combination of "
        "regressors and effects is found by a linear programme. R's `glm` instead returns a large "
        "coefficient that means nothing.",
        "Errors are always a sandwich: times G/(G - 1) under `cluster`, n/(n - 1) under `robust`. "
        "P-values are normal, and `wald` is chi-square.",
        "The fit ends when the deviance moves by under 1e-10 of itself and no log fit by over "
        "0.001. If it cannot get there, the job fails with `not_converged`.",
        "There is a `const` only without effects. The table `effects` is in logs.",
        "`log_linear` subtracts any `offset` from log y.",
    ],
    references=[
        "Gourieroux, Monfort and Trognon (1984), Pseudo maximum likelihood methods: applications "
        "to Poisson models, Econometrica 52.",
        "Santos Silva and Tenreyro (2006), The log of gravity, Review of Economics and "
        "Statistics 88.",
        "Correia, Guimaraes and Zylkin (2019), Verifying the existence of maximum likelihood "
        "estimates for generalized linear models, arXiv:1903.01633.",
        "Correia, Guimaraes and Zylkin (2020), Fast Poisson estimation with high-dimensional fixed "
        "effects, Stata Journal 20.",
    ],
)
