"""What `fit.predict` needs of a spatial fit: its reduced form.

    E y_t = (I - rho W)^-1 (tau y_(t-1) + eta W y_(t-1) + X_t beta + W X_t theta + fixed effects)

This is the mean given the regressors and the past, and not given the neighbours' own outcomes
(Kelejian and Prucha 2007). Spatial errors and random effects have a mean of 0, and drop out.
"""

from services.models.core.estimation.equation import AbsorbedSet, Equation, Spillovers, equation_of
from services.models.spatial.regression.problem import SpatialPanel
from services.models.spatial.regression.structure import Fit

_TWO_WEIGHTS = (
    "A prediction takes one W, and this fit has another in `neighbours_x`. Fit it without that "
    "role, or read the table `impacts`."
)


def reduced_form(fit: Fit, panel: SpatialPanel) -> Equation:
    """The equation above."""
    spec, names = panel.spec, fit.structure.names
    has_two_weights = fit.structure.lag and panel.durbin_weights is not panel.weights
    past = [panel.past] if fit.structure.is_dynamic and panel.past not in spec.x else []
    return equation_of(
        panel.sample,
        spec,
        y=spec.y,
        x=[*spec.x, *past],
        renamed={panel.past: "tau"} if "tau" in spec.parameters and "tau" in names else {},
        effects=_fixed_effects(fit, panel),
        spillovers=_spillovers(fit, panel),
        unique=not panel.dropped_terms,
        refusal=_TWO_WEIGHTS if has_two_weights else None,
    )


def _fixed_effects(fit: Fit, panel: SpatialPanel) -> list[AbsorbedSet]:
    """The means of (I - rho W) y - Zb by entity, and of what those leave by period."""
    effects, sample, remainder = fit.structure.effects, panel.sample, fit.remainder()
    found = []
    if effects.entity == "fixed":
        by_entity = remainder.mean(axis=1)
        remainder = remainder - by_entity[:, None]
        found.append(AbsorbedSet.of(panel.spec.entity, sample.groups(panel.spec.entity), by_entity))
    if effects.time:
        periods = sample.rows.periods.take(sample.used)
        found.append(AbsorbedSet.of(str(panel.spec.time), periods, remainder.mean(axis=0)))
    return found


def _spillovers(fit: Fit, panel: SpatialPanel) -> Spillovers | None:
    model = fit.structure
    lagged = {f"W({term})": term for term in panel.lagged_terms}
    if "eta" in panel.spec.parameters:
        lagged["eta"] = panel.past
    if not (model.lag or lagged):
        return None
    links = (model.lag or panel.durbin_weights).sparse.tocoo()
    return Spillovers(
        entities=panel.weights.neighbours.labels.tolist(),
        rows=links.row.tolist(),
        columns=links.col.tolist(),
        weights=links.data.tolist(),
        rho="rho" if model.lag else None,
        lagged={name: term for name, term in lagged.items() if name in model.names},
    )
