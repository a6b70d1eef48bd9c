"""`demand.rotterdam`: y_i = mu_i DQ + sum_j pi_ij D p_j (Theil 1965), for each group."""

from functools import cache, partial
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.contract.subtask import subtask
from services.models.core.data.design import CONST
from services.models.core.estimation.inference import run_tests, tabulate_tests
from services.models.core.estimation.kept import keep_separate
from services.models.core.numerics.arrays import Floats
from services.models.demand.elasticities import Demand, elasticity_tables, keep_demands
from services.models.demand.estimator import Fit, fit_system
from services.models.demand.groupings import WHOLE, Tables, gather
from services.models.demand.reporting import (
    check_clusters,
    check_size,
    estimate_columns,
    for_testing,
    summarize,
)
from services.models.demand.rotterdam.changes import Changes, changes_of, read_records
from services.models.demand.rotterdam.relative import Blocks, RelativeFit, fit_relative
from services.models.demand.rotterdam.spec import RotterdamSpec
from services.models.demand.rows import Rows
from services.models.demand.specs import Imposed
from services.models.demand.theory import EXPENDITURE, Layout, price_terms, theory_tests


def estimate(data: Data, spec: RotterdamSpec, context: Context) -> Output:
    """Fit the Rotterdam model to the average budget of the whole sample and of any groups."""
    records, groups = read_records(data["main"], spec, context)
    parts, reports = [WHOLE, *groups], []
    for position, part in enumerate(parts):
        with subtask(context, part.prefix, position, len(parts)) as own:
            changes = changes_of(records, part, spec)
            has_errors = check_clusters(changes.clusters, own, is_group=part is not WHOLE)
            reports.append(_report(changes, spec, own, has_errors=has_errors))
            own.progress(1)
    summaries, tables, demands = zip(*reports, strict=True)
    fits = [
        keep_demands([(part.keys(spec), own)]) for part, own in zip(parts, demands, strict=True)
    ]
    return Output(
        summaries[0] | records.dates,
        gather(zip(parts, tables, strict=True), spec),
        labels=spec.labels,
        kept=keep_separate(fits, independent=False),  # The groups share each period's shocks.
    )


def _report(
    changes: Changes, spec: RotterdamSpec, context: Context, *, has_errors: bool
) -> tuple[dict[str, Any], Tables, Demand]:
    (n_obs, n_goods), shares = changes.shares.shape, changes.shares.mean(axis=0)
    drift = [CONST] if spec.deterministic == "constant" else []
    layout = Layout(spec.names, [*price_terms(spec.names), EXPENDITURE, *drift], EXPENDITURE)
    check_size(layout.size, changes.clusters, context)
    z = np.column_stack([changes.prices, changes.volume, np.ones((n_obs, len(drift)))])
    system = layout.system(Rows.of(changes.quantities[:, :-1], z), changes.clusters)

    @cache
    def absolute(impose: Imposed) -> Fit:
        return fit_system(system, layout.restrictions(impose), spec)

    tests = theory_tests(layout, absolute, with_lr=spec.iterate)
    if spec.method == "relative":
        blocks = Blocks.of(spec.names, spec.blocks)
        # Blocks can be fitted on samples too short for the symmetric system's own likelihood.
        start = fit_system(system, layout.restrictions("symmetry"), spec, "ols")
        relative = fit_relative(start, blocks, shares)
        symmetric = for_testing(partial(absolute, "symmetry"))
        null = Message("Preferences are independent between the blocks.")
        tests["block_independence_lr"] = lambda: relative.fit.likelihood_ratio(symmetric(), null)
        fit, further = relative.fit, _relative_tables(relative, blocks, spec.names)
    else:
        fit, further = absolute(spec.impose), {}
    demand = Demand(fit, layout)
    summary = summarize(fit, context) | {"n_goods": n_goods}
    if phi := further.get("flexibility"):
        summary |= {"flexibility": phi["estimate"][0], "flexibility_std_error": phi["std_error"][0]}
    tables: Tables = {
        "coefficients": demand.coefficients(),
        **further,
        **elasticity_tables(
            demand, partial(rotterdam_elasticities, shares=shares), shares, context
        ),
        "tests": tabulate_tests(run_tests(tests, context)) if has_errors else {},
        "equations": demand.equations(n_obs * changes.quantities.var(axis=0), np.arange(n_obs)),
        "groups": {"n_obs": [n_obs]},
    }
    return summary, tables, demand


def rotterdam_elasticities(coefficients: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """e_i = mu_i/w_i, and Marshallian e_ij = pi_ij/w_i - e_i w_j."""
    n = len(shares)
    expenditure = coefficients[..., n] / shares
    return expenditure, coefficients[..., :n] / shares[:, None] - expenditure[..., None] * shares


def _relative_tables(relative: RelativeFit, blocks: Blocks, goods: list[str]) -> Tables:
    good, price = np.array(goods, object)[np.array(np.nonzero(blocks.together))]
    pairs: Columns = {"good": good, "price": price}
    flexibility = relative.derive(lambda parameters: parameters[..., :1])
    nu = relative.derive(blocks.relative_prices)
    return {
        "flexibility": estimate_columns(*flexibility, relative.fit),
        "relative_prices": pairs | estimate_columns(*nu, relative.fit),
    }
