"""The tables `policy_higher`, `moments_higher` and `irf_higher`."""

import math
from collections import Counter
from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, grid
from services.models.dsge.higher import dynamics
from services.models.dsge.higher.derivatives import Derivatives, OutOfReachError
from services.models.dsge.higher.rule import Rule, solve
from services.models.dsge.tables import Solved


def higher_tables(
    solved: Solved,
    derivatives: Callable[[], Derivatives],
    order: int,
    pruning: bool,
    room: float,
    context: Context,
) -> dict[str, Columns]:
    """As many of the tables as can be given in `room` cells, with a warning if some cannot."""
    tables: dict[str, Columns] = {}
    try:
        if solved.view.loglinear:
            raise OutOfReachError("loglinear")
        model, covariance = derivatives(), solved.factor @ solved.factor.T
        rule = solve(model, solved.equilibrium, covariance, order)
        terms = [*model.form.state_terms, *solved.economy.shocks]
        policy = _policy(solved, rule, terms, room - solved.n_cells / 2)
        tables |= {"policy_higher": policy} if policy else {}
        if solved.solution.has_unit_root:
            raise OutOfReachError("unit_root")
        tables |= _dynamics(solved, rule, pruning)
        if policy is None:
            raise OutOfReachError("large")
    except OutOfReachError as error:
        lacking = [n for n in ("policy_higher", "moments_higher", "irf_higher") if n not in tables]
        detail = Message(
            "At order {order}, {tables:quoted} cannot be given: {cause}.",
            order=order,
            tables=lacking,
            cause=_cause(str(error)),
        )
        context.warn("higher_order_skipped", detail)
    return tables


def _cause(word: str) -> Message:
    return {
        "loglinear": Message("`loglinear` is of first order only"),
        "large": Message("the model is too large"),
        "unit_root": Message("with a unit root the model has no point of rest"),
        "explosive": Message("the rule is explosive, which `pruning` may mend"),
        "singular": Message("a higher derivative is not finite or not determined"),
    }[word]


def _policy(solved: Solved, rule: Rule, terms: list[str], room: float) -> Columns | None:
    """A monomial's coefficient is its derivative over the factorials of its powers."""
    economy, n = solved.economy, len(solved.economy.variables)
    # A state that only a rewritten lead has brought in moves no declared variable.
    known = {*economy.form.state_terms, *economy.shocks}
    places = sorted((i for i, term in enumerate(terms) if term in known), key=terms.__getitem__)
    names, blocks = ["const"], [rule.risk[:n, None] / 2]
    for tensor in (rule.risk_slopes, rule.g2, rule.g3):
        if tensor is None or not places:
            continue
        monomials = list(combinations_with_replacement(places, tensor.ndim - 1))
        divisors = [math.prod(map(math.factorial, Counter(m).values())) for m in monomials]
        names += ["*".join(terms[i] for i in monomial) for monomial in monomials]
        found = tensor[(slice(n), *np.array(monomials).T)] / divisors
        blocks.append(found / 2 if tensor is rule.risk_slopes else found)
    coefficients = np.hstack(blocks)
    kept = coefficients != 0
    kept[:, 0] = True
    if 4 * kept.sum() > room:
        return None
    rows, columns = np.nonzero(kept)
    return {
        "variable": np.array(economy.variables, object)[rows],
        "term": np.array(names, object)[columns],
        "coefficient": coefficients[kept] + 0.0,
    }


def _dynamics(solved: Solved, rule: Rule, pruning: bool) -> dict[str, Columns]:
    view, ns = solved.view, len(rule.states)
    rows = solved.rows(view.variables)
    shown, levels = rule.of(rows), solved.equilibrium.steady_state[rows]
    mean, variance = dynamics.moments(shown, solved.factor @ solved.factor.T, pruning=pruning)
    rest, paths = dynamics.responses(shown, solved.factor, view.horizon, pruning=pruning)
    variance, horizons = np.maximum(variance[ns:], 0), list(range(view.horizon + 1))
    return {
        "moments_higher": {
            "variable": view.variables,
            "mean": levels + mean[ns:],
            "std_dev": np.sqrt(variance),
            "variance": variance,
            "stochastic_steady_state": levels + rest[ns:],
        },
        "irf_higher": grid(shock=solved.active_shocks, response=view.variables, horizon=horizons)
        | {"value": paths[:, ns:].T.ravel()},
    }
