"""The payments of the two-region model, and where they stand in a SAM."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import fold, listing
from services.models.cge.sam import Flow, Sam
from services.models.cge.two_region.spec import Completion, TwoRegionSpec
from services.models.core.data.matrix import Axis, labels_of
from services.models.core.numerics.arrays import Integers

WORLD = "world"
BUYERS = ("household", "government", "investment")
_REQUIRED = ("labour", "capital", *BUYERS)
_OPTIONAL = ("product_tax", "tariff", "inventory")


@dataclass(frozen=True)
class Sets:
    """The labels of the model's arrays."""

    regions: Axis
    sectors: Axis

    def accounts(self, *names: str) -> Axis:
        """Some accounts of each region, region by region."""
        return Axis(f"{region}:{name}" for region in self.regions for name in names)

    def places(self, sam: Sam, *names: str) -> Integers:
        """(region, name): where they stand."""
        return np.array([sam.place(label) for label in self.accounts(*names)]).reshape(2, -1)


def named_accounts(frame: pd.DataFrame, spec: TwoRegionSpec) -> list[str]:
    """The labels of a SAM that the model or the spec has a name for."""
    names = Axis([WORLD, *_REQUIRED, *_OPTIONAL, spec.transport, *spec.increasing_returns])
    labels = [*labels_of(frame.iloc[:, 0]), *frame.columns[1:]]
    return [label for label in labels if label.rpartition(":")[2] in names]


def find_sets(sam: Sam) -> Sets:
    """The two regions and their sectors, from labels such as `north:farming`."""
    parts = [label.partition(":") for label in sam.accounts if label != WORLD]
    if loose := [region + mark for region, mark, name in parts if not name]:
        raise ModelError(
            f"Every account but '{WORLD}' is labelled <region>:<account>, unlike {listing(loose)}.",
            code="unknown_label",
        )
    regions = list({fold(region): region for region, _, _ in parts}.values())
    if len(regions) != 2:
        raise ModelError(
            f"The SAM must have two regions, not {listing(regions)}.", code="invalid_sam"
        )
    names = {fold(name): name for _, _, name in parts if name not in (*_REQUIRED, *_OPTIONAL)}
    sets = Sets(Axis(regions, "region"), Axis(names.values(), "sector"))
    _require(sam, sets.accounts(*sets.sectors).labels, "Both regions have the same sectors.")
    return sets


def require_accounts(sam: Sam, sets: Sets) -> None:
    """Refuse a SAM without the accounts that the model cannot do without."""
    _require(sam, [*sets.accounts(*_REQUIRED), WORLD], "Add them, or give `complete`.")


def _require(sam: Sam, labels: list[str], remedy: str) -> None:
    if missing := [label for label in labels if label not in sam.accounts]:
        raise ModelError(f"The SAM lacks {listing(missing)}. {remedy}", code="unknown_label")


def flows(sam: Sam, sets: Sets) -> dict[str, Flow]:
    """Each kind of payment. Purchases run (origin, good, region, buyer), and the rest by region."""
    sectors, world = sets.places(sam, *sets.sectors), sam.place(WORLD)
    labour, capital, household, government, investment, product_tax, tariff, inventory = (
        sets.places(sam, name) for name in (*_REQUIRED, *_OPTIONAL)
    )
    sellers = sectors[:, :, None, None]
    return {
        "intermediates": Flow(sellers, sectors),
        "final": Flow(sellers, sets.places(sam, *BUYERS)),
        "inventories": Flow(sellers, inventory, signed=True),
        "exports": Flow(sectors, world),
        "labour": Flow(labour, sectors),
        "capital": Flow(capital, sectors),
        "product_tax": Flow(product_tax, sectors, signed=True),
        "tariff": Flow(tariff, sectors, signed=True),
        "imports": Flow(world, sectors),
        "wages": Flow(household[:, 0], labour[:, 0]),
        "private_profits": Flow(household[:, 0], capital[:, 0]),
        "public_profits": Flow(government[:, 0], capital[:, 0]),
        "product_tax_revenue": Flow(government[:, 0], product_tax[:, 0], signed=True),
        "tariff_revenue": Flow(government[:, 0], tariff[:, 0], signed=True),
        "direct_tax": Flow(government[:, 0], household[:, 0], signed=True),
        "household_saving": Flow(investment[:, 0], household[:, 0], signed=True),
        "government_saving": Flow(investment[:, 0], government[:, 0], signed=True),
        "stockbuilding": Flow(inventory[:, 0], investment[:, 0], signed=True),
        "lending": Flow(world, investment[:, 0], signed=True),
    }


def completed(sam: Sam, sets: Sets, rates: Completion) -> Sam:
    """A SAM from the sectors' rows and columns. Saving, and then lending, balance the accounts."""
    is_other = ~np.isin(np.arange(len(sam.accounts)), sets.places(sam, *sets.sectors))
    sam.refuse(
        (sam.cells != 0) & np.outer(is_other, is_other),
        "`complete` is for a SAM that has only the sectors' rows and columns, but this has {}.",
    )
    added = [x for x in [*sets.accounts(*_REQUIRED, *_OPTIONAL), WORLD] if x not in sam.accounts]
    full = Sam(Axis([*sam.accounts, *added], "account"), np.pad(sam.cells, (0, len(added))))
    payments, cells = flows(full, sets), full.cells

    def pass_on(name: str, share: float = 1.0) -> None:
        """The payer hands over a share of what it has left."""
        to, by = np.asarray(payments[name].to), np.asarray(payments[name].by)
        cells[to, by] = share * (cells[by].sum(axis=1) - cells[:, by].sum(axis=0))

    pass_on("public_profits", rates.government_capital_share)
    for name in ("private_profits", "wages", "product_tax_revenue", "tariff_revenue"):
        pass_on(name)
    household, government, investment, inventory = sets.places(full, *BUYERS, "inventory").T
    cells[government, household] = rates.direct_tax_rate * cells[household].sum(axis=1)
    cells[inventory, investment] = cells[:, inventory].sum(axis=0)
    for name in ("household_saving", "government_saving", "lending"):
        pass_on(name)
    return full
