"""The catalogue entry of `panel.ardl`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Estimates
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.ardl.report import REPORT
from services.models.panel.ardl.spec import ArdlSpec


def _example() -> dict[str, Any]:
    spec = {"entity": "country", "time": "year", "y": "consumption", "x": ["income"]}
    return {"data": {"main": entries.simulated_countries()}, "spec": spec}


MODEL = Model(
    name="panel.ardl",
    title="Panel ARDL and common correlated effects",
    description="Long-run coefficients and the speed of adjustment in a panel with many periods, "
    "by pooled mean group (PMG), mean group or dynamic fixed effects. The static methods of common "
    "correlated effects (CCE) allow for shocks that the entities share.",
    spec=ArdlSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL},
    summary={
        "n_obs": "The rows used.",
        "n_entities": "The entities among them, N.",
        "log_likelihood": "For `pmg`: normal, with a variance for each entity.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "long_run": TableInfo(
            title="Long-run coefficients",
            keys={"variable": "A term of `x`. `fit.test` knows it as `long_run:<term>`."},
            columns=vocabulary.INFERENCE,
        ),
        "coefficients": TableInfo(
            title="Coefficients",
            keys={"term": "`adjustment`, a difference or `const`; under CCE, a term of `x`."},
            columns=vocabulary.INFERENCE,
        ),
        "tests": vocabulary.TESTS,
        "entities": TableInfo(
            title="Adjustment by entity",
            keys={"entity": "The entity, under `mg` and `pmg`."},
            columns={"n_obs": "Its rows, T_i.", "adjustment": "Its phi."},
        ),
        "dropped_rows": vocabulary.DROPPED["dropped_rows"],
    },
    figures=[
        Estimates(title="Long-run coefficients", table="long_run", label=["variable"]),
        vocabulary.COEFFICIENT_PLOT,
        Bars(title="Adjustment by entity", table="entities", x="entity", y=["adjustment"]),
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "entities_dropped",
        "test_skipped",
        "few_clusters",
        "perfect_fit",
        "not_converged",
        unstable_dynamics="An adjustment coefficient does not lead back to the long run.",
        hausman_indefinite="The Hausman test has no value.",
    ),
    conventions=[
        "The equation is `dy = phi (lag(y) - theta'x) + differences + constant`, with x in the "
        "current period. An entity with no more complete rows than coefficients is left out, and "
        "so, except under `dfe`, is one whose own regressors are collinear.",
        "A group mean is unweighted, and its error is the standard deviation over the root of N. "
        "`dfe` is clustered by entity. All p-values are normal.",
        "`pmg` takes the better of the maxima reached from `dfe` and `mg`. The errors of its long "
        "run come from the expected information, and its other coefficients are group means.",
        "CCE adds the period means of y and x to each entity's regression. `ccep` has Pesaran's "
        "nonparametric covariance. Only `dfe` can predict, and it predicts the change in y.",
    ],
    references=[
        "Pesaran and Smith (1995), Estimating long-run relationships from dynamic heterogeneous "
        "panels, Journal of Econometrics 68.",
        "Pesaran, Shin and Smith (1999), Pooled mean group estimation of dynamic heterogeneous "
        "panels, Journal of the American Statistical Association 94.",
        "Pesaran (2006), Estimation and inference in large heterogeneous panels with a multifactor "
        "error structure, Econometrica 74.",
    ],
)
