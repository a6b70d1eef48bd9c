"""The SAM's payments in the form that the equations have, whatever its layout.

Arrays are indexed by commodity c, activity a, factor f, household h, private institution i (the
households and then the enterprises) and receiver r (those, and then the three below).
"""

from types import SimpleNamespace

import numpy as np

from schemas.messages import Message
from services.models.cge.national.accounts import Ledger
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.ratios import shares

GOVERNMENT, WORLD, INVESTMENT = -3, -2, -1

_ROUNDING = 1e-11


def benchmark_payments(ledger: Ledger, context: Context) -> SimpleNamespace:
    """The payments by kind."""
    at, paid, total = ledger.at, ledger.paid, ledger.total
    public = np.concatenate([at.government, at.taxes])
    made, consumption = _with_own_consumption(ledger, context)
    return SimpleNamespace(
        intermediate=paid(at.commodities, at.activities),
        factor_use=paid(at.factors, at.activities),
        factor_tax=ledger.taxed @ paid(at.factor_taxes, at.activities),
        production_tax=total(public, at.activities),
        tariff=total(at.tariff, at.commodities),
        sales_tax=total(public, at.commodities),
        margins=paid(at.commodities, at.commodities) + _margins(ledger, at.margins, at.commodities),
        consumption=consumption,
        government=paid(at.commodities, at.government).sum(axis=1),
        investment=paid(at.commodities, at.investment).sum(axis=1),
        stocks=paid(at.commodities, at.stocks).sum(axis=1),
        **_trade(ledger, made, context),
        **_incomes(ledger, public),
    )


def _with_own_consumption(ledger: Ledger, context: Context) -> tuple[Floats, Floats]:
    """Output (c, a) and consumption (c, h), with what households buy from activities in both."""
    at, activities = ledger.at, ledger.sets.activities
    made, own = (
        ledger.paid(at.activities, at.commodities).T,
        ledger.paid(at.activities, at.households),
    )
    activities.refuse(
        own.any(axis=1) & ~made.any(axis=0),
        "Households pay the activities {}, which make no commodity for the home market.",
        "invalid_sam",
    )
    if own.any():
        detail = Message(
            "What households pay to {activities:quoted} counts as spending on the commodities "
            "that these make.",
            activities=activities.where(own.any(axis=1)),
        )
        context.warn("own_consumption_merged", detail)
    mix = shares(made)
    return made + mix * own.sum(axis=1), ledger.paid(at.commodities, at.households) + mix @ own


def _margins(ledger: Ledger, accounts: Integers, by: Integers) -> Floats:
    """(c, payer): the commodities behind the payments to some margins accounts."""
    return shares(ledger.paid(ledger.at.commodities, accounts)) @ ledger.paid(accounts, by)


def _trade(ledger: Ledger, made: Floats, context: Context) -> dict[str, Floats]:
    """Domestic sales and exports (c, a) and imports (c), all before taxes and margins."""
    at, total, commodities = ledger.at, ledger.total, ledger.sets.commodities
    tax = total(at.export_tax, at.commodities)
    margins = _margins(ledger, at.export_margins, at.commodities)
    output, imports = made.sum(axis=1), total(at.world, at.commodities)
    exports = ledger.paid(at.commodities, at.world).sum(axis=1) - tax - margins.sum(axis=0)
    rounding = _ROUNDING * (output + imports)
    excess = np.where(exports - output > rounding, exports - output, 0)
    commodities.refuse(
        (exports < -rounding) | (excess > imports + rounding),
        "The exports of {}, less export tax and margins, are negative or above output and imports.",
        "invalid_sam",
    )
    if excess.any():
        detail = Message(
            "Exports exceed output for {commodities:quoted}. The excess was taken off exports and "
            "imports.",
            commodities=commodities.where(excess > 0),
        )
        context.warn("re_exports", detail)
    exports = np.where(
        exports > output - rounding, output, np.where(exports > rounding, exports, 0)
    )
    mix = shares(made, axis=1)
    # What goes through the accounts of `exports` is added to what the world buys directly.
    collectors = np.concatenate([at.export_tax, at.taxes, at.government])
    carriers = np.concatenate([at.margins, at.export_margins])
    carried = ledger.paid(at.commodities, at.exports) + _margins(ledger, carriers, at.exports)
    return {
        "domestic_sales": mix * (output - exports)[:, None],
        "exports": mix * exports[:, None]
        + ledger.exported @ ledger.paid(at.activities, at.exports).T,
        "imports": np.where(imports - excess > rounding, imports - excess, 0),
        "export_tax": tax + ledger.exported @ total(collectors, at.exports),
        "export_margins": margins + carried @ ledger.exported.T,
    }


def _incomes(ledger: Ledger, public: Integers) -> dict[str, Floats]:
    """Who gets the factors' earnings (r, f), and the transfers and saving of each institution."""
    at, total = ledger.at, ledger.total
    private = np.concatenate([at.households, at.enterprises])

    def received(by: Integers, government: Integers = public) -> Floats:
        others = (total(to, by) for to in (government, at.world, at.investment))
        return np.vstack([ledger.paid(private, by), *others])

    from_government, from_world = (received(by).sum(axis=1) for by in (at.government, at.world))
    government_saving = from_government[INVESTMENT]
    foreign_saving = from_world[INVESTMENT] - total(at.world, at.investment).sum()
    from_government[INVESTMENT] = from_world[INVESTMENT] = 0
    return {
        "factor_income": received(at.factors),
        "factor_income_from_abroad": ledger.paid(at.factors, at.world).sum(axis=1),
        "direct_tax": total(at.taxes, private),
        "private_transfers": received(private, at.government),
        "government_transfers": from_government,
        "foreign_transfers": from_world,
        "investment_tax": total(public, at.investment).sum(),
        "government_saving": government_saving,
        "foreign_saving": foreign_saving,
    }
