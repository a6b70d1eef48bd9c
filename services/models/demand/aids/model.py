"""`demand.aids`: which fits are made for which groups, and their tables."""

from functools import partial
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Arrays, Columns, Output
from services.models.core.contract.subtask import subtask
from services.models.core.data.windows import Window
from services.models.core.estimation.inference import run_tests, tabulate_tests
from services.models.core.estimation.kept import keep_separate
from services.models.demand.aids.censored import CensoredAids
from services.models.demand.aids.compensation import compensating_variation
from services.models.demand.aids.fitting import SQUARED, Aids
from services.models.demand.aids.households import Households, read_households
from services.models.demand.aids.spec import AidsSpec
from services.models.demand.elasticities import Demand, Formula, elasticity_tables, keep_demands
from services.models.demand.groupings import WHOLE, Part, Tables, gather
from services.models.demand.periods import time_order
from services.models.demand.reporting import (
    check_clusters,
    estimate_columns,
    summarize,
)
from services.models.demand.restrictions import Equality
from services.models.demand.theory import theory_tests


def estimate(data: Data, spec: AidsSpec, context: Context) -> Output:
    """Fit an almost ideal demand system, for the whole sample and for any groups."""
    window = Window(data["main"], spec, context)
    sample = window.sample()
    rows, parts = read_households(sample, spec)
    dates = window.dates(sample.used)
    del window, sample  # They hold every term of a large survey.
    _warn_of_data(rows, spec, context)
    with subtask(context, WHOLE.prefix, 0, len(parts) + 1) as own:
        summary, tables, kept, shared = _report_whole(rows, parts, spec, own)
    findings, fits = [(WHOLE, tables)], [kept]
    for position, part in enumerate(parts):
        with subtask(context, part.prefix, position + 1, len(parts) + 1) as own:
            members = rows.take(part.rows)
            if shared is None:
                tables, kept = _report_separate(members, part, spec, own)
                fits.append(kept)
            else:
                tables = _report_shared(members, shared, position, spec, own)
            own.progress(1)
        findings.append((part, tables | _describe(members, spec)))
    return Output(
        summary | dates,
        gather(findings, spec),
        labels=spec.labels,
        kept=keep_separate(fits, independent=False),
    )


def _system(rows: Households, parts: list[Part], spec: AidsSpec, context: Context) -> Aids:
    if spec.zeros == "ignore":
        return Aids(rows, spec, context, parts)
    return CensoredAids(rows, spec, context)


def _report_whole(
    rows: Households, parts: list[Part], spec: AidsSpec, context: Context
) -> tuple[dict[str, Any], Tables, Arrays, Aids | None]:
    """The whole sample's findings, and its fit if the groups need that. It is large."""
    interacted = spec.group_fit == "interacted"
    fitted = parts if interacted else [WHOLE]
    check_clusters(rows.clusters, context)
    aids = _system(rows, fitted, spec, context)
    # The tests of an interacted fit take in every group's coefficients.
    is_testable = all(aids.has_errors(group) for group in range(len(fitted)))
    summary, tables = _report_fit(aids, spec, context, is_testable=is_testable)
    if not interacted:
        tables |= _report_demand(aids.demand(), aids.formula(rows), rows, spec, context)
    if rebound := tables.get("rebound"):
        summary |= {"rebound": rebound["estimate"][0], "rebound_std_error": rebound["std_error"][0]}
    kept = keep_demands([(part.keys(spec), aids.demand(g)) for g, part in enumerate(fitted)])
    shared = None if spec.group_fit == "separate" else aids
    return summary, tables | _describe(rows, spec), kept, shared


def _report_separate(
    rows: Households, part: Part, spec: AidsSpec, context: Context
) -> tuple[Tables, Arrays]:
    """A group that is fitted as if it were the whole data."""
    has_errors = check_clusters(rows.clusters, context, is_group=True)
    aids = _system(rows, [WHOLE], spec, context)
    _, tables = _report_fit(aids, spec, context, is_testable=has_errors)
    demand = aids.demand()
    tables |= _report_demand(demand, aids.formula(rows), rows, spec, context)
    return tables, keep_demands([(part.keys(spec), demand)])


def _report_shared(
    rows: Households, aids: Aids, position: int, spec: AidsSpec, context: Context
) -> Tables:
    """A group within the fit of the whole sample."""
    if spec.group_fit == "interacted":
        check_clusters(rows.clusters, context, is_group=True)
        return _report_demand(aids.demand(position), aids.formula(rows), rows, spec, context)
    tables = _report_demand(aids.demand(), aids.formula(rows), rows, spec, context)
    return tables | {"coefficients": {}}


def _report_fit(
    aids: Aids, spec: AidsSpec, context: Context, *, is_testable: bool
) -> tuple[dict[str, Any], Tables]:
    """What concerns a fit as a whole."""
    fit, layout, linear = aids.fit(spec.impose), aids.layout, spec.method == "linear"
    context.progress(0.3)
    is_likelihood = spec.iterate and linear and spec.zeros == "ignore"
    tests = theory_tests(layout, aids.fit, with_lr=is_likelihood)
    if spec.method == "quadratic":
        squares = layout.positions[0, :, layout.terms.index(SQUARED)]
        zeros = [Equality({position: 1}) for position in squares]
        null = Message("Shares are linear in log spending.")
        tests["no_quadratic"] = partial(fit.wald, zeros, null)
    if spec.group_fit == "interacted":
        null = Message("All groups have the same coefficients.")
        tests["equal_groups"] = partial(fit.wald, layout.equal_groups(), null)
    remedy = ""
    if spec.alpha0 is not None or not (linear or spec.scale_prices):
        remedy = Message(" Leave `alpha0` and `scale_prices` at their defaults.")
    summary = summarize(fit, context, remedy) | {"n_goods": len(layout.goods)}
    summary |= {"price_index": spec.price_index} if linear else {"alpha0": aids.alpha0}
    order = time_order(aids.rows.periods)
    return summary, {
        "tests": tabulate_tests(run_tests(tests, context)) if is_testable else {},
        "equations": aids.demand().equations(aids.rows.variation, order),
        "purchases": aids.purchases() if isinstance(aids, CensoredAids) else {},
    }


def _report_demand(
    demand: Demand, formula: Formula, rows: Households, spec: AidsSpec, context: Context
) -> Tables:
    """One group's coefficients in a fit, and its elasticities at the means of `rows`."""
    tables = {"coefficients": demand.coefficients()}
    tables |= elasticity_tables(demand, formula, rows.mean_shares, context)
    if spec.energy_good:
        tables["rebound"] = _rebound(demand, formula, spec.names.index(spec.energy_good))
    if spec.price_scenarios:
        tables["compensating_variation"] = compensating_variation(demand, formula, rows, spec)
    return tables


def _rebound(demand: Demand, formula: Formula, good: int) -> Columns:
    """Efficiency lowers the price of the service, so use returns by -e_ii (Khazzoom 1980)."""
    rebound, variance = demand.derive(lambda values: -formula(values)[1][..., [good], good])
    return estimate_columns(rebound, variance, demand.fit) | {
        "efficiency_elasticity": rebound - 1,
        "energy_saving": 1 - rebound,
    }


def _describe(rows: Households, spec: AidsSpec) -> Tables:
    goods: Columns = {"good": spec.names}
    return {"shares": goods | rows.describe_shares(), "groups": {"n_obs": [len(rows)]}}


def _warn_of_data(rows: Households, spec: AidsSpec, context: Context) -> None:
    has_zeros = rows.shares.min(axis=0) == 0
    if spec.zeros != "ignore":
        has_zeros[:-1] = False
    if unbought := [spec.names[i] for i in np.flatnonzero(has_zeros)]:
        detail = Message(
            "Some rows spend nothing on {goods:quoted}. The choice not to buy is not modelled, so "
            "many zeros bias the elasticities; the table `shares` counts them.",
            goods=unbought,
        )
        context.warn("zero_shares", detail)
    if spec.classes:
        detail = Message(
            "If the classes depend on what households buy, they select on the equations' errors, "
            "and differences between them are not causal."
        )
        context.warn("endogenous_classes", detail)
