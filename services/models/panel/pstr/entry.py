"""The catalogue entry of `panel.pstr`."""

from typing import Any

import numpy as np

from schemas.catalogue import TableInfo
from schemas.figures import Estimates, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.pstr.report import REPORT
from services.models.panel.pstr.spec import PstrSpec


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(2005)
    country, year = np.indices((30, 12))
    debt, credit = rng.uniform(20, 120, year.shape), rng.normal(5, 2, year.shape)
    slope = 0.6 - 0.8 / (1 + np.exp(-0.15 * (debt - 80)))
    growth = rng.normal(1, 1, (30, 1)) + slope * credit + rng.normal(0, 0.5, year.shape)
    table = vocabulary.inline(
        country=country + 1, year=year + 2008, growth=growth, credit=credit, debt=debt
    )
    spec = {"entity": "country", "time": "year", "y": "growth", "x": ["credit"]}
    return {"data": {"main": table}, "spec": spec | {"transition": "debt"}}


def _tests(title: str, **keys: str) -> TableInfo:
    keys |= {"order": "The highest power added, 1 to 3.", "test": "`lm`, `lr`, `f` or `robust_lm`."}
    columns = {name: text for name, text in vocabulary.TEST.items() if name != "null_hypothesis"}
    return TableInfo(title=title, keys=keys, columns=columns)


_CANDIDATE = "A candidate for q."
_SIZE = {"thresholds": "The c's in a transition, m.", "transitions": "The transitions, r."}
_CRITERIA = {
    "ssr": "The within sum of squared residuals.",
    "aic_per_obs": "ln(SSR/n) + 2p/n, with p = k + r (kz + m + 1).",
    "bic_per_obs": "ln(SSR/n) + p ln(n)/n.",
}
_EFFECTS = {
    "slope": "b0 + sum of bj g_j.",
    "marginal_effect": "The slope, plus the change through g if the term is q itself.",
}

MODEL = Model(
    name="panel.pstr",
    title="Panel smooth transition regression (PSTR)",
    description="Slopes that move smoothly between regimes as a variable q passes one or two "
    "thresholds: y = mu_i + b0'x + sum of bj'z g_j + e, with g = 1/(1 + exp(-gamma prod (q - c))). "
    "Of the k regressors x, the kz in z switch. It tests linearity, can choose q and the numbers "
    "of thresholds and transitions, and searches for the global minimum of the sum of squares.",
    spec=PstrSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL},
    summary={
        "n_obs": "The rows with y, x and every candidate, less singletons.",
        "n_entities": "Their entities.",
        "transition": "The term used as q.",
        **_SIZE,
        **_CRITERIA,
        "g_min": "The least g of the first transition.",
        "g_max": "Its greatest.",
        "share_high": "The share of rows in which it is above 0.5.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "coefficients": vocabulary.extend(
            vocabulary.COEFFICIENTS, keys={"equation": "`linear` for b0, `transition_1` for b1, .."}
        ),
        "transitions": TableInfo(
            title="Transitions",
            keys={"transition": "From 1, by rising c1.", "parameter": "`gamma`, `c1` or `c2`."},
            columns=vocabulary.ESTIMATE | vocabulary.INTERVAL,
        ),
        "regimes": TableInfo(
            title="Slopes by regime",
            keys={"regime": "j, for b0 + .. + bj.", "term": "A switching term."},
            columns=vocabulary.INFERENCE,
        ),
        "linearity": _tests("Linearity: z times powers of q", variable=_CANDIDATE),
        "order_tests": _tests("Each power of q, given the lower ones", variable=_CANDIDATE),
        "remaining_nonlinearity": _tests(
            "Remaining non-linearity", transitions="Those fitted.", variable=_CANDIDATE
        ),
        "constancy": _tests("Constancy: z and z g times powers of time"),
        "selection": TableInfo(title="Models fitted", keys=_SIZE, columns=_CRITERIA),
        "transition_curve": TableInfo(
            title="Transition functions",
            keys={"transition": "Its number.", "q": "A value within the data's range."},
            columns={"g": "The function there."},
        ),
        "entity_slopes": TableInfo(
            title="Mean slopes by entity",
            keys={"entity": "The entity.", "term": "A term of `x`."},
            columns=_EFFECTS,
        ),
        "observations": TableInfo(
            title="Slopes by row",
            keys={"entity": "The entity.", "time": "The period.", "term": "A term of `x`."},
            columns={"q": "The transition variable.", "g": "The first transition."} | _EFFECTS,
        ),
        "sample_descriptives": vocabulary.SAMPLE_DESCRIPTIVES,
        **vocabulary.DROPPED,
    },
    figures=[
        Lines(
            title="Transition function",
            table="transition_curve",
            x="q",
            y=["g"],
            series=["transition"],
        ),
        Estimates(title="Slopes by regime", table="regimes", series=["regime"]),
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "terms_dropped",
        "test_skipped",
        "perfect_fit",
        "few_clusters",
        "not_converged",
        "parameter_at_bound",
        linearity_not_rejected="The data give no evidence of regimes.",
        thin_regime="Under 10% of the rows lie on one side of g = 0.5.",
        regime_not_observed="A transition stays above 0.1 or below 0.9.",
    ),
    conventions=[
        "Gamma and c are in the units of q. The search keeps gamma sd(q)^m between 0.1 and 100, "
        "and each c within the trimmed range of q.",
        "The search scans 11 speeds by 128 thresholds, or by 780 pairs and then each threshold "
        "finely, and refines the best valleys. With several transitions each is scanned again, "
        "given the others, until none improves. R's `PSTR` searches only round a starting value, "
        "so it can stop at a higher sum of squares.",
        "Errors allow for the estimation of gamma and c, unless these are known. `cluster` has no "
        "small-sample factor and normal p-values; `classical` uses t. Gamma has no t-ratio.",
        "`f` divides by the null model's sum of squares, as Colletaz and Hurlin do; some texts "
        "divide by the alternative's. `robust_lm` is clustered by entity. Where there are too few "
        "entities for it, automatic choices read `f`.",
        "Regressors and q are taken as exogenous. Where y may drive them, use their lags.",
    ],
    references=[
        "Hansen (1999), Threshold effects in non-dynamic panels: estimation, testing, and "
        "inference, Journal of Econometrics 93.",
        "Gonzalez, Terasvirta and van Dijk (2005), Panel smooth transition regression models, "
        "SSE/EFI Working Paper in Economics and Finance 604.",
        "Colletaz and Hurlin (2006), Threshold effects of the public capital productivity: an "
        "international panel smooth transition approach, working paper, University of Orleans.",
    ],
)
