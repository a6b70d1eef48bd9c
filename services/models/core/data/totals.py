"""Which lines of a table are totals: by their arithmetic first, and by their labels second."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.data.matrix import Axis, label_key
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.core.numerics.sums import EXACT, Roles, Sum, SumSearch

_WORD = "sum|subtotal|sub total|grand total|totals?|جمع کل|جمع|مجموع|کل"
_ONLY_TOTAL = re.compile(f"({_WORD})")
# جمع آوری is the collection of water or waste, which is a sector.
_LIKE_TOTAL = re.compile(rf"\b({_WORD})\b(?! آوری)|\boutput$|^output at\b|^ستانده")


def is_total(label: str) -> bool:
    """Whether a label can only stand for a sum: it begins with "total", or says nothing else."""
    return label.lower().startswith("total") or bool(_ONLY_TOTAL.fullmatch(_words(label)))


def suggests_total(label: str) -> bool:
    """Whether a label has a word for a sum, as a real line's may too."""
    return label.lower().startswith("total") or bool(_LIKE_TOTAL.search(_words(label)))


def _words(label: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", label_key(label).lower()))


@dataclass(frozen=True)
class Known:
    """What the caller has said of some labels."""

    real: Sequence[str] = ()
    """These are no totals."""
    named: Sequence[str] = ()
    """These are used, though they may be the totals of others."""
    ignored: Sequence[str] = ()
    deducted: Sequence[str] = ()
    """Imports, with the sign that they have in a row's balance."""


@dataclass
class Totals:
    """The verdict on the rows, or on the columns, of a table."""

    summed: dict[str, list[str]] = field(default_factory=dict)
    """The totals that the arithmetic shows, each with its parts."""
    by_name: list[str] = field(default_factory=list)
    """Those that only their labels show."""
    empty: list[str] = field(default_factory=list)
    """Totals by their labels that hold nothing."""
    repeated: list[str] = field(default_factory=list)
    """The parts of a total that the caller uses in their place."""
    doubtful: list[str] = field(default_factory=list)
    """Lines that are kept, though they look like totals."""

    @property
    def dropped(self) -> Axis:
        """All the lines to leave out."""
        return Axis([*self.summed, *self.by_name, *self.empty, *self.repeated])

    def __or__(self, other: "Totals") -> "Totals":
        return Totals(
            self.summed | other.summed,
            self.by_name + other.by_name,
            self.empty + other.empty,
            self.repeated + other.repeated,
            self.doubtful + other.doubtful,
        )

    def report(
        self,
        context: Context,
        role: str,
        remedy: Message | str = "",
        matters: Callable[[str], bool] = lambda label: True,
    ) -> None:
        """Say what was left out and what is in doubt, and how a real line can be kept."""

        def listed(labels: Iterable[str]) -> list[str]:
            return list(filter(matters, dict.fromkeys(labels)))

        dropped = []
        if labels := listed(self.summed):
            dropped.append(
                Message(
                    "In `{role}`, these are the sums of other lines and were left out as totals: "
                    "{labels:quoted}.",
                    role=role,
                    labels=labels,
                )
            )
        if labels := listed(self.by_name):
            dropped.append(
                Message(
                    "In `{role}`, these were left out because they are labelled as totals, though "
                    "no other lines add up to them: {labels:quoted}.",
                    role=role,
                    labels=labels,
                )
            )
        if labels := listed(self.repeated):
            dropped.append(
                Message(
                    "In `{role}`, these were left out because the layout names their total: "
                    "{labels:quoted}.",
                    role=role,
                    labels=labels,
                )
            )
        for fact in dropped:
            told = Message("{fact} {remedy}", fact=fact, remedy=remedy) if remedy else fact
            context.warn("totals_dropped", told)
        if labels := listed(self.doubtful):
            context.warn(
                "possible_total",
                Message(
                    "In `{role}`, these look like totals but were kept: {labels:quoted}. If they "
                    "are totals, leave them out, or their amounts count twice.",
                    role=role,
                    labels=labels,
                ),
            )


KEEP = Message("If one of them is no total, list it in `keep`.")


def find_totals(
    labels: Sequence[str],
    cells: Floats,
    known: Known = Known(),
    *,
    sectors: Axis | None = None,
    row_totals: Floats | None = None,
) -> Totals:
    """The totals among the columns of `cells`, which have these labels.

    `sectors` labels the rows, if they also are among the columns. `row_totals` is what each row
    is known to add up to. A sum that is rough, or that the caller names, is only doubtful, unless
    a wider total holds when it is passed over.
    """
    real, named, ignored, deducted = (
        _among(labels, some) for some in (known.real, known.named, known.ignored, known.deducted)
    )
    free = ~(real | named | deducted | ignored)
    suspected = free & np.array([suggests_total(label) for label in labels], bool)
    by_name = np.array([suspected[at] and is_total(x) for at, x in enumerate(labels)], bool)
    own_row = _own_rows(labels, sectors)
    roles = Roles(
        real | deducted, named, suspected, ignored | by_name, own_row >= 0, deducted, own_row
    )
    if not cells.size:
        return Totals(empty=Axis(labels).where(by_name))
    search = SumSearch(cells, roles, row_totals)
    sums, totals = search.find(), Totals()
    for place, one in enumerate(sums):
        label, parts = labels[one.column], [labels[part] for part in one.parts]
        if ignored[one.column]:
            continue
        is_proven = search.is_certain(one) or _is_passed_over(one, sums[place + 1 :])
        if is_proven and not named[one.column]:
            totals.summed[label] = parts
        elif is_proven and not (named | real | roles.inner)[one.parts].any():
            totals.repeated += parts
        else:
            totals.doubtful.append(label)
    unexplained = suspected & ~_among(labels, totals.summed)
    is_empty = search.sizes == 0
    totals.by_name = Axis(labels).where(unexplained & by_name & ~is_empty)
    totals.empty = Axis(labels).where(unexplained & by_name & is_empty)
    totals.doubtful += Axis(labels).where(unexplained & ~by_name & ~is_empty)
    return totals


def _is_passed_over(one: Sum, later: list[Sum]) -> bool:
    return any(wider.gap <= EXACT and wider.covers(one) for wider in later)


def _among(labels: Sequence[str], some: Iterable[str]) -> Mask:
    chosen = Axis(some)
    if not len(chosen):
        return np.zeros(len(labels), bool)
    return np.array([label in chosen for label in labels], bool)


def _own_rows(labels: Sequence[str], sectors: Axis | None) -> Integers:
    rows = {label_key(label): row for row, label in enumerate(sectors or ())}
    return np.array([rows.get(label_key(label), -1) for label in labels], np.int64)
