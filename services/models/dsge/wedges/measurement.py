"""The wedges that the data imply. `logs` are of output, hours, investment, government, imports."""

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.dsge.wedges.prototype import Prototype, Rules, accumulate


def deviations(model: Prototype, rules: Rules, logs: Floats) -> Floats:
    """The data less the steady state."""
    return np.asarray(logs - [rules.steady_state[name] for name in model.observed])


def implied_capital(model: Prototype, observed: Floats) -> Floats:
    """Capital's deviations by the linearized E5, from 0 in the first period."""
    return accumulate(0, model.kept, (1 - model.kept) * observed[:, 2])


def linear_states(model: Prototype, rules: Rules, logs: Floats) -> Floats:
    """The states' deviations s_t = Cs^-1 (Y_t - Ck k_t)."""
    observed, slopes = deviations(model, rules, logs), rules.matrix(model.observed)
    caused = observed - np.outer(implied_capital(model, observed), slopes[:, 0])
    return np.asarray(np.linalg.solve(slopes[:, 1:], caused.T).T)


def levels(model: Prototype, rules: Rules, logs: Floats, investment_state: Floats) -> Floats:
    """A, 1 - tl, 1 / (1 + tx), g and tm. Only tx, which involves expectations, is not exact."""
    first = np.exp(rules.steady_state["capital"])
    capital = accumulate(first, model.kept, np.exp(logs[:, 2]) / model.parameters.growth)
    efficiency, labour, _, government, *trade = _static_states(model, logs, capital)
    return np.column_stack(
        [np.exp(efficiency), 1 - labour, 1 / (1 + investment_state), np.exp(government), *trade]
    )


def matching_means(model: Prototype, logs: Floats) -> Floats:
    """The means of the states at which the steady state is the mean of the data's logs."""
    given, centre = model.parameters, logs.mean(axis=0, keepdims=True)
    capital = np.exp(centre[:, 2]) / (given.growth - 1 + given.depreciation)
    return np.concatenate(_static_states(model, centre, capital))


def _static_states(model: Prototype, logs: Floats, capital: Floats) -> list[Floats]:
    """Ln A, tl, tx, ln g and tm from E1 to E3, where tx is as if nothing were to change."""
    given = model.parameters
    alpha, gamma, theta = (
        given.capital_share,
        given.import_share or 0,
        given.substitution_elasticity,
    )
    output, hours, investment, government, *imports = np.exp(logs.T)
    gross, inputs = output + sum(imports), alpha * np.log(capital) + (1 - alpha) * np.log(hours)
    trade = [(gamma * gross / m) ** (1 / theta if model.ces else 1) for m in imports]
    share = 1 - sum(tm * m / gross for tm, m in zip(trade, imports, strict=True))
    if model.ces:
        value_added = np.log(gross) + np.log(share / (1 - gamma ** (1 / theta))) / (1 - 1 / theta)
        efficiency = (value_added - inputs) / (1 - alpha)
    else:
        efficiency = np.log(gross) - share * inputs - sum(gamma * np.log(m) for m in imports)
    substitution = given.leisure_weight * (output - investment - government) / (1 - hours)
    labour = 1 - substitution * hours / ((1 - alpha) * share * gross)
    tax = alpha * share * gross / capital / given.user_cost - 1
    return [efficiency, labour, tax, np.log(government), *trade]
