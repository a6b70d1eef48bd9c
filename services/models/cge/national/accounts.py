"""The part that each account of the SAM plays, and the payments that the model has a flow for."""

from collections.abc import Iterable
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from schemas.errors import ModelError
from schemas.names import fold, quoted
from services.models.cge.national.spec import NationalAccounts
from services.models.cge.sam import Flow, Sam
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats, Integers


@dataclass(frozen=True)
class Sets:
    """The accounts that the equations range over. Labour comes first among the factors."""

    activities: Axis
    commodities: Axis
    factors: Axis
    households: Axis
    enterprises: Axis
    n_labour: int


def matching(given: Iterable[str], labels: Iterable[str]) -> list[str]:
    """Labels as given, with each `prefix*` replaced by those that begin so."""
    known, found = list(labels), []
    for label in given:
        if label.endswith("*") and label not in known:
            found += [x for x in known if fold(x).startswith(fold(label[:-1]))] or [label]
        else:
            found.append(label)
    return list(dict.fromkeys(found))


class Ledger:
    """A SAM whose accounts each have one part. `at` holds the places of each part's accounts."""

    def __init__(self, sam: Sam, accounts: NationalAccounts) -> None:
        self.sam, self.at = sam, _places(sam, accounts)
        at = self.at
        at.factors = np.concatenate([at.labour, at.capital])
        self.sets = Sets(
            self._axis(at.activities, "activity"),
            self._axis(at.commodities, "commodity"),
            self._axis(at.factors, "factor"),
            self._axis(at.households, "household"),
            self._axis(at.enterprises, "enterprise"),
            len(at.labour),
        )
        self.taxed = self._owners(at.factor_taxes, accounts.factor_taxes, self.sets.factors)
        """(factor, account of `factor_taxes`): 1 where the account taxes the factor."""
        self.exported = self._owners(at.exports, accounts.exports, self.sets.commodities)
        """(commodity, account of `exports`), likewise."""
        self._separate_activities()
        self.sam.check_flows(self._flows())

    def paid(self, to: Integers, by: Integers) -> Floats:
        """The payments (to, by) between two kinds of account."""
        return self.sam.cells[np.ix_(to, by)]

    def total(self, to: Integers, by: Integers) -> Floats:
        """What each account pays to some others together."""
        return np.asarray(self.paid(to, by).sum(axis=0))

    def _axis(self, places: Integers, kind: str) -> Axis:
        return Axis((self.sam.accounts.labels[place] for place in places), kind)

    def _owners(self, places: Integers, given: dict[str, str], owners: Axis) -> Floats:
        by_place = {self.sam.accounts.place(account): owner for account, owner in given.items()}
        return np.eye(len(owners))[:, owners.places(by_place[place] for place in places)]

    def _separate_activities(self) -> None:
        """Give a label that is both an activity and a commodity a second account, the activity."""
        at, n = self.at, len(self.sam.accounts)
        is_both = np.isin(at.activities, at.commodities)
        old, new = at.activities[is_both], n + np.arange(is_both.sum())
        costs = np.concatenate(
            [at.commodities, at.factors, at.factor_taxes, at.taxes, at.government]
        )
        cells = np.pad(self.sam.cells, (0, len(new)))
        cells[np.ix_(costs, new)] = self.paid(costs, old)
        cells[np.ix_(costs, old)] = 0
        cells[new, old] = cells[:, new].sum(axis=0)
        at.activities[is_both] = new
        self.sam = Sam(Axis([*self.sam.accounts, *self._axis(old, "account")], "account"), cells)

    def _flows(self) -> dict[str, Flow]:
        """Every payment that the model has, as who receives and who pays."""

        def flow(to: str, by: str, *, signed: bool = False) -> Flow:
            rows, columns = (
                np.concatenate([getattr(self.at, part) for part in parts.split()])
                for parts in (to, by)
            )
            return Flow(rows[:, None], columns, signed)

        sellers, private = "commodities exports", "households enterprises"
        public, margins = "government taxes", "margins export_margins"
        return {
            "inputs": flow("commodities factors", "activities"),
            "sales": flow("activities", f"{sellers} households"),
            "imports": flow("world", "commodities"),
            "exports": flow(sellers, "world"),
            "margins": flow(f"commodities {margins}", sellers),
            "purchases": flow("commodities", f"households government {margins}"),
            "investment": flow("commodities", "investment stocks", signed=True),
            "stocks": flow(f"stocks world {public}", "investment", signed=True),
            "taxes": flow(public, f"activities {sellers}", signed=True),
            "factor_taxes": flow("factor_taxes", "activities", signed=True),
            "tariffs": flow("tariff", "commodities", signed=True),
            "export_taxes": flow("export_tax", sellers, signed=True),
            "revenue": flow("government", "taxes tariff export_tax factor_taxes", signed=True),
            "factor_income_from_abroad": flow("factors", "world", signed=True),
            "incomes": flow(
                f"{private} {public} world investment",
                f"factors {private} government",
                signed=True,
            ),
            "from_abroad": flow(f"{private} {public} investment", "world", signed=True),
        }


def _places(sam: Sam, accounts: NationalAccounts) -> SimpleNamespace:
    """The places of each part's accounts, less the empty ones."""
    is_used = np.asarray(sam.cells.any(axis=0) | sam.cells.any(axis=1))
    parts: dict[int, str] = {}
    found = {}
    for part, given in accounts:
        places = sam.accounts.places(matching(given, sam.accounts))
        found[part] = places[is_used[places]]
        if NationalAccounts.model_fields[part].is_required() and not len(found[part]):
            raise ModelError(f"The accounts in `{part}` are empty in the SAM.", code="invalid_sam")
        for place in found[part]:
            if place in parts and (parts[place], part) != ("activities", "commodities"):
                raise ModelError(
                    f"The account {quoted(sam.accounts.labels[place])} is in both "
                    f"`{parts[place]}` and `{part}`. Give it one part.",
                    code="invalid_sam",
                )
            parts[place] = part
    is_used[list(parts)] = False
    sam.accounts.refuse(
        is_used, "The accounts {} have no part to play. List each in `accounts`.", "invalid_sam"
    )
    return SimpleNamespace(**found)
