"""`panel.pstr`: from a table and a spec to a labelled result."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from schemas.messages import Message
from schemas.terms import parse_term
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import (
    Arrays,
    Columns,
    Output,
    from_rows,
    grid,
    keyed,
    stack,
)
from services.models.core.data.describe import sample_descriptives
from services.models.core.data.design import report_dropped_terms
from services.models.core.estimation.equation import (
    AbsorbedSet,
    Switch,
    equation_of,
    period_dummies,
)
from services.models.core.estimation.inference import Estimates, inference
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.linear import column_norms
from services.models.core.estimation.perfect_fit import warn_of_perfect_fit
from services.models.core.numerics.arrays import Floats
from services.models.panel.pstr.fit import PstrFit
from services.models.panel.pstr.problem import SwitchingPanel
from services.models.panel.pstr.selection import Selection
from services.models.panel.pstr.spec import PstrSpec
from services.models.panel.pstr.specification import Expansion, by_variable

THIN = 0.1
_CURVE_POINTS = 101


def estimate(data: Data, spec: PstrSpec, context: Context) -> Output:
    """Fit y = mu_i + b0'x + sum of bj'z g_j + e by non-linear least squares."""
    panel = SwitchingPanel(data, spec, context)
    selection = Selection(panel)
    stages, fit = selection.stages, selection.stages[-1].fit
    drift = Expansion(
        fit.null, np.vstack([panel.z, fit.switched]), panel.periods.codes.astype(float)
    )
    parameters, kept = _parameter_tables(fit, spec.confidence)
    described = {term: parse_term(term) for term in (spec.y, selection.variable)} | panel.terms
    tables = {
        **parameters,
        "linearity": by_variable(selection.linearity),
        "order_tests": by_variable(selection.order_tests),
        "remaining_nonlinearity": stack(
            keyed(table, transitions=len(stage.fit.g))
            for stage in stages
            if (table := by_variable(stage.remaining))
        ),
        "constancy": drift.joint(Message("constancy"), context).table(),
        "selection": from_rows(_size(stage.fit) | stage.fit.criteria() for stage in stages),
        "transition_curve": _curve(fit),
        **_effect_tables(fit, selection.variable),
        "sample_descriptives": sample_descriptives(panel.sample, described),
        "dropped_rows": panel.dropped_rows,
        "dropped_terms": report_dropped_terms(panel.dropped_terms | _redundant(fit), context),
    }
    _warn_of_regimes(fit, context)
    if fit.is_perfect:
        warn_of_perfect_fit(context, spec.y)
        for name in ("remaining_nonlinearity", "constancy"):
            tables[name] = _without_statistics(tables[name])
    summary: dict[str, Any] = {"n_obs": len(panel.y), "n_entities": len(panel.within.counts)}
    summary |= {"transition": selection.variable} | _size(fit) | fit.criteria()
    first = fit.g[0]
    summary |= {"g_min": first.min(), "g_max": first.max(), "share_high": np.mean(first > 0.5)}
    return Output(summary | panel.dates, tables, kept=kept | _equation(fit, selection.variable))


def _without_statistics(table: Columns) -> Columns:
    return {
        name: [None] * len(column) if name in ("statistic", "p_value") else column
        for name, column in table.items()
    }


def _equation(fit: PstrFit, variable: str) -> Arrays:
    """What `fit.predict` needs."""
    panel, spec = fit.panel, fit.panel.spec
    x, dummies = list(spec.x), dict[str, str]()
    if spec.time_effects:
        term, dummies = period_dummies(panel.sample, spec.time)
        x.append(term)
    columns = {name: name for name in panel.terms} | dummies
    switches = [
        Switch(
            q=variable,
            gamma=transition.gamma,
            c=list(transition.c),
            switched={f"transition_{number}:{name}": name for name in panel.switching},
        )
        for number, transition in enumerate(fit.transitions, start=1)
    ]
    return equation_of(
        panel.sample,
        spec,
        y=spec.y,
        x=x,
        renamed={column: f"linear:{name}" for column, name in columns.items()},
        switches=switches,
        effects=[AbsorbedSet.of(spec.entity, panel.within.entities, fit.entity_effects())],
        unique=not panel.dropped_terms and bool(fit.estimated.all()),
    ).kept()


def _size(fit: PstrFit) -> dict[str, Any]:
    return {"thresholds": max(len(t.c) for t in fit.transitions), "transitions": len(fit.g)}


def _slope_keys(fit: PstrFit) -> list[tuple[str, str]]:
    parts = (f"transition_{j + 1}" for j in range(len(fit.g)))
    linear = [("linear", name) for name in fit.panel.names]
    return linear + [(part, name) for part in parts for name in fit.panel.switching]


def _redundant(fit: PstrFit) -> dict[str, str]:
    keys = zip(_slope_keys(fit), fit.estimated, strict=True)
    return {":".join(key): "collinear" for key, kept in keys if not kept}


def _parameter_tables(fit: PstrFit, confidence: float) -> tuple[dict[str, Columns], Arrays]:
    """The tables of slopes and transitions, and what `fit.test` needs."""
    factor, df = fit.covariance_factor()
    estimated, n_slopes = fit.estimated, len(fit.estimated)
    equations, terms = np.array(_slope_keys(fit), object)[estimated].T
    slopes = Estimates.from_factor(
        list(terms), fit.coefficients[estimated], factor[:n_slopes][estimated], df
    )
    sums = _regime_sums(fit)[:, estimated]
    regimes = slopes.derive(sums @ slopes.values, sums, confidence)
    tables = {
        "coefficients": {"equation": equations} | slopes.table(confidence),
        "transitions": _transitions(fit, column_norms(factor[n_slopes:].T), confidence, df),
        "regimes": grid(regime=range(len(fit.g) + 1), term=fit.panel.switching) | regimes,
    }
    return tables, keep_estimates(slopes, equation=equations)


def _regime_sums(fit: PstrFit) -> Floats:
    """The rows that add b0 + .. + b_j for each regime j and switching term."""
    panel, count = fit.panel, len(fit.g)
    base = np.eye(len(panel.names))[np.isin(panel.names, panel.switching)]
    later = np.kron(np.tri(count + 1, count, -1), np.eye(len(base)))
    return np.hstack([np.tile(base, (count + 1, 1)), later])


def _transitions(fit: PstrFit, errors: Floats, confidence: float, df: int | None) -> Columns:
    """Gamma gets no t-ratio, since at 0 the other parameters are not identified."""
    table = from_rows(
        {"transition": number, "parameter": name, "estimate": value}
        for number, t in enumerate(fit.transitions, start=1)
        for name, value in zip(("gamma", "c1", "c2"), (t.gamma, *t.c), strict=False)
    )
    values = np.array(table["estimate"])
    found = inference(values, values * np.nan if fit.known else errors, confidence, df)
    return table | {name: found[name] for name in ("std_error", "ci_lower", "ci_upper")}


def _curve(fit: PstrFit) -> Columns:
    even = np.linspace(0, 1, _CURVE_POINTS)
    q = np.union1d(np.quantile(fit.q, even), np.interp(even, [0, 1], [fit.q.min(), fit.q.max()]))
    numbered = enumerate(fit.transitions, start=1)
    return stack(keyed({"q": q, "g": t(q)}, transition=number) for number, t in numbered)


def _effects(fit: PstrFit, variable: str) -> Iterator[tuple[str, Floats, Floats]]:
    """Each term with its slope and its marginal effect in every row."""
    for name, tree in fit.panel.terms.items():
        if name in fit.panel.names:
            slope, is_q = fit.slopes(name), tree == parse_term(variable)
            yield name, slope, slope + fit.effect_through_transitions() if is_q else slope


def _effect_tables(fit: PstrFit, variable: str) -> dict[str, Columns]:
    entities, periods = fit.panel.within.entities, fit.panel.periods
    names, *effects = zip(*_effects(fit, variable), strict=True)
    slopes, marginal = (np.column_stack(parts) for parts in effects)
    by_row: Columns = {
        "entity": np.repeat(entities.labels[entities.codes], len(names)),
        "time": np.repeat(periods.labels[periods.codes], len(names)),
        "term": np.tile(np.array(names, object), len(slopes)),
        "q": np.repeat(fit.q, len(names)),
        "g": np.repeat(fit.g[0], len(names)),
    }
    return {
        "entity_slopes": grid(entity=entities.labels, term=names)
        | {
            "slope": entities.means(slopes).ravel(),
            "marginal_effect": entities.means(marginal).ravel(),
        },
        "observations": by_row | {"slope": slopes.ravel(), "marginal_effect": marginal.ravel()},
    }


def _warn_of_regimes(fit: PstrFit, context: Context) -> None:
    for number, g in enumerate(fit.g, start=1):
        if (share := min(np.mean(g > 0.5), np.mean(g <= 0.5))) < THIN:
            detail = Message(
                "Only {share:pct} of the rows lie on one side of transition {number}.",
                share=share,
                number=number,
            )
            context.warn("thin_regime", detail)
        if g.min() > THIN or g.max() < 1 - THIN:
            context.warn(
                "regime_not_observed",
                Message(
                    "Transition {number} runs only from {low:.2f} to {high:.2f}, so a row of "
                    "`regimes` describes no observation. Read `entity_slopes`.",
                    number=number,
                    low=g.min(),
                    high=g.max(),
                ),
            )
