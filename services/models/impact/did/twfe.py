"""The event study y_it = a_i + g_t + sum_e b_e 1{t - cohort_i = e} + x'c + error, with b_-1 = 0."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context
from services.models.core.data.design import Sample, report_dropped_terms
from services.models.core.data.magnitudes import require_usual_size
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.equation import AbsorbedSet, equation_of
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear import column_norms, least_squares
from services.models.core.estimation.linear_errors import LinearErrors
from services.models.core.estimation.perfect_fit import check_perfect_fit
from services.models.core.numerics.arrays import Floats, Mask
from services.models.impact.did.adoption import BASE, Effects
from services.models.impact.did.spec import DidSpec


class TwoWay:
    """Regressions of y on some dummies and x, with entity and time effects, clustered by entity."""

    def __init__(self, sample: Sample, spec: DidSpec, context: Context) -> None:
        self._spec, self._context = spec, context
        rows = sample.rows
        self.sets = [rows.entities.take(sample.used), rows.periods.take(sample.used)]
        self.effects, self.terms = Absorber(self.sets), sample.expand(spec.x)
        self.y, self.x = sample.values(spec.y), sample.matrix(self.terms.values())
        for name, column in zip(self.terms, self.x.T, strict=True):
            require_usual_size(column, name)
        self._y, self._x = self.effects.demean(self.y), self.effects.demean(self.x)
        self._errors = LinearErrors("cluster", len(self.y), context, self.effects, self.sets[:1])

    def regress(self, dummies: Floats, names: list[str]) -> tuple[Estimates, Mask]:
        """The estimates, the dummies first, and which terms of x have one."""
        x = np.hstack([self.effects.demean(dummies), self._x])
        fit = least_squares(x, self._y, np.append(column_norms(dummies), column_norms(self.x)))
        if not fit.kept[: len(names)].all():
            raise ModelError(
                "The effects of the treatment cannot be told from those of the periods, as when "
                "no entity stays untreated. Pool distant event times with `window`, add untreated "
                "entities, or use 'callaway_santanna' with the `control` 'not_yet_treated'.",
                code="not_identified",
            )
        kept = [name for name, has in zip([*names, *self.terms], fit.kept, strict=True) if has]
        if self._errors.df_residual(len(kept)) < 1:
            detail = f"{len(x):,} rows are too few for {len(kept):,} coefficients and the effects."
            raise ModelError(detail, code="too_few_rows")
        df, values = self._errors.small_sample(len(kept))[1], fit.coefficients
        if check_perfect_fit(fit.residuals, self.y, self._spec.y, self._context, fit.terms_size):
            return Estimates.without_errors(kept, values, df), fit.kept[len(names) :]
        factor = self._errors.factor(fit.root, x[:, fit.kept], fit.residuals, len(kept))
        return Estimates.from_factor(kept, values, factor, df), fit.kept[len(names) :]


def two_way_effects(sample: Sample, cohorts: Floats, spec: DidSpec, context: Context) -> Effects:
    """The event study, and the regression on the treatment itself."""
    rows, model = sample.rows, TwoWay(sample, spec, context)
    own = cohorts[rows.entities.codes[sample.used]]
    first, last = spec.window or (-np.inf, np.inf)
    elapsed = np.clip(rows.positions[sample.used] - own, first, last)
    elapsed[np.isinf(own)] = np.nan
    if not (elapsed == BASE).any() or not (elapsed >= 0).any():
        raise ModelError(
            f"{quoted(spec.y)} must be known after a treatment starts, and in the period before "
            "it, which is the base." + rows.step_advice,
            code="missing_period",
        )
    times = [int(time) for time in np.unique(elapsed[np.isfinite(own)]) if time != BASE]
    context.require("max_dummies", len(times), "event times")
    context.require("max_cells", len(own) * (len(times) + len(model.terms)), "cells of regressors")
    dummies = (elapsed == np.array(times)[:, None]).T.astype(float)
    events, in_events = model.regress(dummies, list(map(str, times)))
    treated = sample.values(spec.treatment)
    static, kept = model.regress(treated[:, None], [spec.treatment])
    if len(np.unique(own[np.isfinite(own)])) > 1:
        detail = Message(
            "Treatment starts at different times, so entities that are already treated serve as "
            "controls. If the effect varies, this biases two-way fixed effects; the method "
            "`callaway_santanna` avoids it."
        )
        context.warn("staggered_adoption", detail)
    lost = [name for name, has in zip(model.terms, kept & in_events, strict=True) if not has]
    remainder = model.y - np.column_stack([treated, model.x[:, kept]]) @ static.values
    effects = zip(
        (spec.entity, spec.time), model.sets, model.effects.effects(remainder), strict=True
    )
    equation = equation_of(
        sample,
        spec,
        y=spec.y,
        x=[spec.treatment, *spec.x],
        effects=[AbsorbedSet.of(*one) for one in effects],
        unique=bool(kept.all()) and model.effects.rank.value == sum(map(len, model.sets)) - 1,
    )
    return Effects(
        _first(events, list(events.names[: len(times)])),
        times,
        _first(static, ["twfe"]),
        static,
        equation,
        tables={"dropped_terms": report_dropped_terms(dict.fromkeys(lost, "collinear"), context)},
    )


def _first(estimates: Estimates, names: list[str]) -> Estimates:
    count = len(names)
    return Estimates.from_factor(
        names, estimates.values[:count], estimates.factor[:count], estimates.df
    )
