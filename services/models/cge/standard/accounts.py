"""The payments of the standard model, and where they stand in a SAM."""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from services.models.cge.sam import Flow, Sam
from services.models.cge.standard.spec import Accounts
from services.models.core.data.matrix import Axis


@dataclass(frozen=True)
class Sets:
    """The labels of the model's arrays."""

    sectors: Axis
    factors: Axis
    households: Axis


def find_sets(sam: Sam, accounts: Accounts) -> Sets:
    """Every account that the spec does not name is a sector."""
    named = sam.accounts.places(accounts.labels())
    sectors = sam.accounts.where(~np.isin(np.arange(len(sam.accounts)), named))
    if not sectors:
        raise ModelError("The SAM has no sectors: `accounts` names all its labels.")
    return Sets(
        Axis(sectors, "sector"),
        Axis(accounts.factors, "factor"),
        Axis(accounts.households, "household"),
    )


def flows(sam: Sam, sets: Sets, accounts: Accounts) -> dict[str, Flow]:
    """Each kind of payment. A matrix has the receivers in its rows."""
    sectors, factors, households = (
        sam.accounts.places(labels) for labels in (sets.sectors, sets.factors, sets.households)
    )
    government, investment, world, production_tax, tariff = (
        sam.place(getattr(accounts, name))
        for name in ("government", "investment", "world", "production_tax", "tariff")
    )
    return {
        "intermediates": Flow(sectors[:, None], sectors),
        "factor_use": Flow(factors[:, None], sectors),
        "production_tax": Flow(production_tax, sectors, signed=True),
        "tariff": Flow(tariff, sectors, signed=True),
        "imports": Flow(world, sectors),
        "consumption": Flow(sectors[:, None], households),
        "government": Flow(sectors, government),
        "investment": Flow(sectors, investment, signed=True),
        "exports": Flow(sectors, world),
        "factor_income": Flow(households[:, None], factors),
        "production_tax_revenue": Flow(government, production_tax, signed=True),
        "tariff_revenue": Flow(government, tariff, signed=True),
        "direct_tax": Flow(government, households, signed=True),
        "transfer": Flow(households, government, signed=True),
        "saving": Flow(investment, households, signed=True),
        "government_saving": Flow(investment, government, signed=True),
        "foreign_saving": Flow(investment, world, signed=True),
    }
