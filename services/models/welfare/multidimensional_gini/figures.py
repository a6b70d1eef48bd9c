"""The figures that depend on the number of periods."""

from schemas.base import Cell
from schemas.figures import Bars, Estimates, Figure, Lines
from services.models.welfare.specs import ALL

_INDICES: dict[str, list[Cell]] = {"measure": ["gini_multidimensional", "gini_total"]}
ONE_PERIOD: list[Figure] = [
    Estimates(
        title="The two indices",
        table="measures",
        where=_INDICES,
        label=["by", "group"],
        series=["measure"],
    ),
    Bars(
        title="Contributions by attribute",
        table="variables",
        x="group",
        y=["contribution"],
        series=["variable"],
        facets=["by"],
        stacked=True,
    ),
]
OVER_TIME: list[Figure] = [
    Lines(
        title="The two indices over time",
        table="measures",
        where=_INDICES,
        x="time",
        y=["estimate"],
        lower="ci_lower",
        upper="ci_upper",
        series=["by", "group"],
        facets=["measure"],
    ),
    Bars(
        title="Contributions by attribute",
        table="variables",
        where={"by": [ALL]},
        x="time",
        y=["contribution"],
        series=["variable"],
        stacked=True,
    ),
]
