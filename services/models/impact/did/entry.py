"""The catalogue entry of `impact.did`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Estimates
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.impact import entries
from services.models.impact.did.report import REPORT
from services.models.impact.did.spec import DidSpec


def _example() -> dict[str, Any]:
    spec = {"entity": "district", "time": "year", "y": "employment", "treatment": "programme"}
    districts = entries.simulated_districts([2014, 2016, 2018, 2030] * 10)
    return {"data": {"main": districts}, "spec": spec}


def _estimates(title: str, **keys: str) -> TableInfo:
    return TableInfo(title=title, keys=keys, columns=vocabulary.INFERENCE)


MODEL = Model(
    name="impact.did",
    title="Differences in differences",
    description="The effect of a treatment that entities take up at different times, as an event "
    "study and overall, by Callaway and Sant'Anna's method or by two-way fixed effects. It is an "
    "effect only if the treated would otherwise have moved in parallel with the controls.",
    spec=DidSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL},
    summary={
        "n_obs": "The rows used.",
        "n_entities": "The entities among them.",
        "n_treated": "Those that are treated by the last period.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "event_study": _estimates(
            "Event study",
            event_time="Periods since the treatment started. `fit.test` knows it as "
            "`event_time:<number>`.",
        ),
        "overall": _estimates(
            "Overall effect",
            measure="`simple` weights all treated cells by their cohort's size, `cohort` the "
            "cohorts by size, and `event_time` the event times from 0 equally. `twfe` is the "
            "coefficient of the treatment.",
        ),
        "cohorts": _estimates(
            "Effects by cohort",
            cohort="The first treated period. `fit.test` knows it as `cohort:<period>`.",
        ),
        "group_time": _estimates(
            "Effects by cohort and period", cohort="The first treated period.", time="The period."
        ),
        "coefficients": _estimates(
            "Coefficients", term="The treatment, with the measure `simple` or `twfe`; then any `x`."
        ),
        "tests": vocabulary.TESTS,
        **vocabulary.DROPPED,
    },
    figures=[
        Estimates(title="Event study", table="event_study", label=["event_time"], ranked=False),
        Estimates(title="Effects by cohort", table="cohorts", label=["cohort"]),
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "terms_dropped",
        "entities_dropped",
        "test_skipped",
        "few_clusters",
        "few_observations",
        "perfect_fit",
        staggered_adoption="Two-way fixed effects were used with several cohorts.",
        cells_dropped="Some pairs of a cohort and a period have no control.",
    ),
    conventions=[
        "Every effect is measured from the period before the treatment, event time -1, which has "
        "no row. Intervals are pointwise. `pre_trends` tests the event times -5 to -2.",
        "Callaway and Sant'Anna's method needs a balanced panel. Its errors come from the "
        "entities' influence functions, those of the cohorts' shares included, with no "
        "small-sample factor. P-values are normal.",
        "`twfe` is clustered by entity, with t and F as in `panel.regression`. Only it can "
        "predict.",
    ],
    references=[
        "Callaway and Sant'Anna (2021), Difference-in-differences with multiple time periods, "
        "Journal of Econometrics 225.",
        "Goodman-Bacon (2021), Difference-in-differences with variation in treatment timing, "
        "Journal of Econometrics 225.",
    ],
)
