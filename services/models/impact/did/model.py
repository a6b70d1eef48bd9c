"""`impact.did`: from a table and a spec to a labelled result."""

from functools import partial

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Arrays, Output
from services.models.core.data.magnitudes import require_usual_size
from services.models.core.data.singletons import drop_singletons
from services.models.core.data.windows import Window
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    chi_square_test,
    f_test,
    run_tests,
    tabulate_tests,
)
from services.models.core.estimation.kept import keep_estimates, keep_separate
from services.models.impact.did.adoption import Effects, first_treated
from services.models.impact.did.callaway_santanna import group_time_effects
from services.models.impact.did.spec import DidSpec
from services.models.impact.did.twfe import two_way_effects

_PRE_TREND_TIMES = range(-5, -1)


def estimate(data: Data, spec: DidSpec, context: Context) -> Output:
    """Estimate the effect of the treatment on the treated, by the time since it started."""
    window = Window(data["main"], spec, context, spec.entity)
    sample = window.sample()
    sample.require([spec.treatment])
    if not len(sample):
        sample.report()
    cohorts = first_treated(sample, spec.treatment, context)
    sample.require([spec.y, *spec.x])
    if spec.method == "twfe":
        drop_singletons(sample, [spec.entity, spec.time])
    dropped_rows = sample.report()
    require_usual_size(sample.values(spec.y), spec.y)
    method = two_way_effects if spec.method == "twfe" else group_time_effects
    effects = method(sample, cohorts, spec, context)
    events, confidence = effects.event_study, spec.confidence
    before = [str(time) for time in effects.event_times if time in _PRE_TREND_TIMES]
    tests = {"pre_trends": partial(_pre_trends, events, before)}
    is_perfect = bool(np.isnan(events.factor).all())
    tables = {
        "event_study": events.table(confidence, "event_time") | {"event_time": effects.event_times},
        "overall": effects.overall.table(confidence, "measure"),
        "cohorts": effects.cohorts.table(confidence, "cohort") if effects.cohorts else {},
        "coefficients": effects.coefficients.table(confidence),
        "tests": tabulate_tests(run_tests(tests, context, perfect_fit=is_perfect)),
        **effects.tables,
        "dropped_rows": dropped_rows,
    }
    own = cohorts[np.unique(window.entities.codes[sample.used])]
    summary = {
        "n_obs": len(sample),
        "n_entities": len(own),
        "n_treated": np.count_nonzero(own <= window.positions[sample.used].max()),
    }
    return Output(summary | window.dates(sample.used), tables, kept=_kept(effects))


def _pre_trends(events: Estimates, names: list[str]) -> HypothesisTest:
    wald, null = events.wald(names), Message("There is no effect before the treatment")
    if events.df is None:
        return chi_square_test(wald, len(names), null)
    return f_test(wald / len(names), len(names), events.df, null)


def _kept(effects: Effects) -> Arrays:
    blocks = [
        keep_estimates(effects.coefficients),
        keep_estimates(effects.event_study, table="event_time"),
    ]
    if effects.cohorts:
        blocks.append(keep_estimates(effects.cohorts, table="cohort"))
    return keep_separate(blocks, independent=False) | effects.equation.kept()
