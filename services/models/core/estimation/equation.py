"""A single-equation regression, as `Output.kept` holds it for `fit.predict`.

    E y = g((I - rho W)^-1 (x'b + (Wx)'theta + effects + offset))

Terms are kept as the caller typed them, and matched by name to the coefficients that
`keep_estimates` kept. `const` is the intercept. A term without a coefficient counts as 0, and a
coefficient without a term, such as a variance, plays no part. Stored results outlive releases, so a
field may be added with a default but never changed.
"""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BaseModel

from schemas.specs.base import Spec
from schemas.specs.fields import columns_of
from schemas.terms import Name, parse_term, walk
from services.models.core.contract.output import Arrays, Values, as_list
from services.models.core.data.design import Sample
from services.models.core.data.groups import Groups, column_of
from services.models.core.data.reach import reach

_MOST_HISTORY_CELLS = 1_000_000


class Regressor(BaseModel):
    """A term, with the levels that each of its `C(x)` had in the fit."""

    term: str
    levels: list[list[Any]] = []


class AbsorbedSet(BaseModel):
    """The estimated effects of one set."""

    columns: list[str]
    levels: list[list[Any]]
    """For each column, every level's value in it."""
    estimates: list[float]

    @classmethod
    def of(cls, column_set: str | list[str], groups: Groups, estimates: Values) -> Self:
        """From the groups of the rows used, and an estimate for each."""
        levels = [part.tolist() for part in groups.parts]
        return cls(columns=columns_of(column_set), levels=levels, estimates=as_list(estimates))


class Censoring(BaseModel):
    """The limits of a tobit, whose prediction is the mean of the censored outcome."""

    lower: float | None = None
    upper: float | None = None
    sigma: str
    """The name of the coefficient that is the errors' standard deviation."""


class Choice(BaseModel):
    """The levels of a discrete outcome, whose probabilities are predicted.

    A binary model predicts the second. The others have each level as one of their `variants`.
    """

    THRESHOLD: ClassVar[str] = "threshold"
    """The key before the level, in the name of an ordered model's cut."""

    kind: Literal["binary", "ordered", "multinomial"]
    levels: list[Any]


class Spillovers(BaseModel):
    """The weights W of a spatial model, by its cells that are not 0."""

    entities: list[Any]
    """The labels of its rows and columns, as `Groups.labels` has them."""
    rows: list[int]
    columns: list[int]
    weights: list[float]
    rho: str | None = None
    """The name of the coefficient of Wy."""
    lagged: dict[str, str] = {}
    """For the name of each coefficient of a Wx, the name of that x before `renamed`."""


class Switch(BaseModel):
    """A smooth transition g = 1/(1 + exp(-gamma prod (q - c))), which multiplies some regressors.

    Its parameters are taken as known, so it suits only a fit whose predictions have no errors.
    """

    q: str
    gamma: float
    c: list[float]
    switched: dict[str, str]
    """For the name of each coefficient of a g x, the name of that x before `renamed`."""


class Trend(BaseModel):
    """A regressor that rises by 1 with each period of the calendar."""

    name: str
    last_value: float
    """Its value in the last period that the fit used."""


class Equation(BaseModel):
    """All that a prediction needs besides the coefficients."""

    y: str
    regressors: list[Regressor]
    entity: list[str] = []
    time: str | None = None
    time_step: int = 1
    link: Literal["identity", "log", "logit", "probit", "cloglog"] = "identity"
    offset: str | None = None
    effects: list[AbsorbedSet] = []
    differenced: bool = False
    """The fit explains the change in y by the changes in the terms; `const` is then a drift."""
    renamed: dict[str, str] = {}
    """The coefficient's name for a column that `Sample.expand` calls otherwise."""
    variants: list[str] = []
    """For several fits of one equation, such as at each quantile: the key that stands before each
    one's coefficients."""
    trend: Trend | None = None
    censoring: Censoring | None = None
    choice: Choice | None = None
    spillovers: Spillovers | None = None
    switches: list[Switch] = []
    unique: bool = True
    """False if terms were dropped or the effects are one of many solutions."""
    refusal: str | None = None
    """Why this fit cannot predict, with the remedy, if it cannot."""
    history: dict[str, list[Any]] = {}
    """The last periods of the fit's table, so that lags in new rows can reach back into it."""
    last_period: Any = None
    """The last period that the fit used, if there is a history."""

    @property
    def terms(self) -> list[str]:
        """The terms on the right-hand side."""
        terms = [regressor.term for regressor in self.regressors]
        return [*terms, *(switch.q for switch in self.switches), *filter(None, [self.offset])]

    def kept(self) -> Arrays:
        """The equation as a part of `Output.kept`."""
        return {"equation": np.frombuffer(self.model_dump_json().encode(), np.uint8)}

    @classmethod
    def read(cls, kept: Arrays) -> Self | None:
        """None if the fit kept no equation."""
        return cls.model_validate_json(kept["equation"].tobytes()) if "equation" in kept else None


def equation_of(sample: Sample, spec: Spec, *, y: str, x: Sequence[str], **rest: Any) -> Equation:
    """The equation of a fit on a sample. `rest` are further fields of `Equation`.

    `entity`, `time` and `time_step` are read from the spec, where it has them.
    """
    regressors = [
        Regressor(term=term, levels=[list(known) for known in sample.levels(term).values()])
        for term in x
    ]
    equation = Equation(
        y=y,
        regressors=regressors,
        entity=columns_of(getattr(spec, "entity", None)),
        time=getattr(spec, "time", None),
        time_step=getattr(spec, "time_step", 1),
        **rest,
    )
    _add_history(equation, sample)
    return equation


def period_dummies(sample: Sample, time: str) -> tuple[str, dict[str, str]]:
    """For time effects whose coefficients are named `time[label]`: their term, and `renamed`."""
    term = f"C(`{time}`)"
    return term, {name: time + name.removeprefix(term) for name in sample.expand([term])}


def _add_history(equation: Equation, sample: Sample) -> None:
    rows = sample.rows
    trees = [parse_term(term) for term in (equation.y, *equation.terms)]
    depth = max(reach(tree)[0] for tree in trees) + equation.differenced
    if not equation.time or not (depth or equation.trend) or not _follows_calendar(sample):
        return
    last_row = np.flatnonzero(sample.used)[rows.positions[sample.used].argmax()]
    last = rows.positions[last_row]
    # One period more than the lags need, so that the frequency of dates can be told.
    recent = rows.indexed & (rows.positions <= last) & (rows.positions >= last - max(depth, 1))
    named = [node.column for tree in trees for node in walk(tree) if isinstance(node, Name)]
    columns = dict.fromkeys([*equation.entity, equation.time, *named])
    if recent.sum() * len(columns) > _MOST_HISTORY_CELLS:
        return
    equation.last_period = rows.periods.labels[rows.periods.codes[last_row]]
    for column in columns:
        cells = column_of(rows.frame, column)[recent]
        if cells.hasnans:
            cells = cells.astype(object).where(cells.notna(), None)
        equation.history[str(column)] = cells.tolist()


def _follows_calendar(sample: Sample) -> bool:
    """Trading days and times of day count in their order, so a gap after them cannot be seen."""
    timeline = sample.rows.timeline
    if timeline is None or timeline.frequency == "day":
        return False
    return timeline.frequency is not None or isinstance(timeline.periods.labels[0], int)
