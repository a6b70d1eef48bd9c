"""A scenario's parameters, in its first period and in each next one."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.cge.national.calibration import chosen
from services.models.cge.national.economy import NationalEconomy
from services.models.cge.national.flows import Demand, Supply
from services.models.cge.national.spec import Dynamics, Reform
from services.models.cge.shocks import shocked
from services.models.cge.solver import Parameters, Solution
from services.models.core.numerics.ratios import shares


def reformed(economy: NationalEconomy, reform: Reform) -> Parameters:
    """The parameters after a scenario's shocks, with its administered prices and its recycling."""
    sets = economy.sets
    owners = dict.fromkeys(economy.benchmark, sets.commodities) | {
        "production_tax": sets.activities,
        "productivity": sets.activities,
        "endowment": sets.factors,
        "direct_tax": sets.households,
        "transfer": sets.households,
    }
    parameters = shocked(economy.benchmark, reform.name, reform.shocks, owners)
    for shock in reform.shocks:
        accounts = owners[shock.parameter]
        if shock.parameter == "administered_price":
            parameters["is_administered"][chosen(shock.accounts or accounts.labels, accounts)] = 1
        elif shock.parameter == "endowment":
            hit = chosen(shock.accounts or accounts.labels, accounts)
            if free := accounts.where(hit & economy.is_indexed):
                raise ModelError(
                    f"The scenario {quoted(reform.name)} changes the endowment of {listing(free)}, "
                    "whose employment is free. Name other factors in its `accounts`."
                )
    if reform.recycle:
        parameters[f"recycle_{reform.recycle}"] = np.array(1.0)
    return parameters


class Accumulation:
    """K' = (1 - d) K + (d + g) K0 I/I0, with the new capital shared by earnings.

    All that is fixed grows at the rate g, and returns to scale are constant. So each period is
    solved with every quantity divided by (1 + g)^t, where only the accumulating factors move.
    """

    def __init__(self, economy: NationalEconomy, dynamics: Dynamics) -> None:
        self._economy, self._dynamics = economy, dynamics
        factors = economy.sets.factors
        named = dynamics.accumulating
        listed = factors.labels[economy.sets.n_labour :] if named is None else named
        self._accumulates = chosen(listed, factors) & ~economy.is_indexed

    def advance(self, solution: Solution) -> Parameters:
        """The parameters of the period after this equilibrium."""
        economy, v, p = self._economy, solution.variables, solution.parameters
        growth, depreciation = self._dynamics.growth, self._dynamics.depreciation
        pace = Demand(economy, v, p).investment.sum() / economy.base.investment.sum()
        added = (depreciation + growth) * economy.benchmark["endowment"] * pace
        by_earnings = shares(Supply(economy, v, p).factor_payments, axis=1)
        stock = p["endowment"][:, None] * p["allocation"]
        stock = ((1 - depreciation) * stock + added[:, None] * by_earnings) / (1 + growth)
        moves = self._accumulates
        return p | {
            "endowment": np.where(moves, stock.sum(axis=1), p["endowment"]),
            "allocation": np.where(moves[:, None], shares(stock, axis=1), p["allocation"]),
        }
