"""Figures as data: each names a table of its result and says which column goes where."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.base import Cell, Reply


class _Figure(Reply):
    title: str
    table: str
    where: dict[str, list[Cell]] = {}
    """Keep only the rows whose column holds one of these values."""
    unless: dict[str, list[Cell]] = {}
    """Leave out the rows whose column holds one of these values."""
    facets: list[str] = []
    """Small multiples. Two columns make a grid of rows by columns; others make a panel each."""
    x_label: str | None = None
    y_label: str | None = None
    prominence: int = 0
    """A report opens with the highest. The order of `figures` gives their numbers, which stay."""


class Estimates(_Figure):
    """A dot and an interval for each row, against a line."""

    kind: Literal["estimates"] = "estimates"
    label: list[str] = ["term"]
    """The columns that name a row."""
    value: str = "estimate"
    lower: str | None = "ci_lower"
    upper: str | None = "ci_upper"
    series: list[str] = []
    """The columns whose values each get a colour."""
    baseline: float | None = 0
    """Where the line stands."""
    ranked: bool | None = None
    """Whether rows fall by their value. Default: if they are places, sectors or named groups."""


class Markers(Reply):
    """Events on a line chart, from another table. They follow the facets that it shares."""

    table: str
    x: str
    y: str | None = None
    """With it a marker is a point; without, a vertical rule."""
    label: str


class History(Reply):
    """What was observed before a forecast, from another table. It follows the shared facets."""

    table: str
    x: str = "time"
    y: str = "value"


class Lines(_Figure):
    """Paths over time, a horizon or any number, with an optional band round the first."""

    kind: Literal["lines"] = "lines"
    x: str
    y: list[str]
    """A line for each of these columns."""
    lower: str | None = None
    upper: str | None = None
    series: list[str] = []
    markers: list[Markers] = []
    history: History | None = None
    """Drawn in grey before the paths, on the same axis."""
    baseline: float | None = None
    """A horizontal rule, such as 0 under impulse responses."""
    diagonal: bool = False
    """As for Lorenz curves: the line y = x, and paths that start at the origin."""


class Bars(_Figure):
    """Bars by label, side by side or stacked. Negative parts stack downwards."""

    kind: Literal["bars"] = "bars"
    x: str
    y: list[str]
    series: list[str] = []
    stacked: bool = False
    ranked: bool | None = None
    """Whether bars fall by their length. Default: if they are places, sectors or named groups."""


class Scatter(_Figure):
    """Points, optionally labelled, coloured and sized."""

    kind: Literal["scatter"] = "scatter"
    x: str
    y: str
    label: str | None = None
    series: list[str] = []
    colour: str | None = None
    """A numeric column shown on a colour scale."""
    size: str | None = None
    x_rule: float | None = None
    y_rule: float | None = None
    """With `x_rule`, the rules that part the quadrants."""
    fit: bool = False
    """Add the least-squares line."""


class HeatMap(_Figure):
    """A matrix, from a table with a row for each cell."""

    kind: Literal["heat_map"] = "heat_map"
    row: str
    column: str
    value: str


class Network(_Figure):
    """Nodes and links, from a table with a row for each link."""

    kind: Literal["network"] = "network"
    source: str
    target: str
    weight: str | None = None
    directed: bool = False


class Map(_Figure):
    """Regions coloured by a value, or by a class if the column holds text."""

    kind: Literal["map"] = "map"
    region: str = "entity"
    """The column that names a region, in `table` and in `outlines` alike."""
    value: str
    outlines: str = "outlines"
    """A table of the same result with a row for each region, and its polygons as WKT in the column
    `geometry`. A region that has no value is grey."""


Figure = Annotated[
    Estimates | Lines | Bars | Scatter | HeatMap | Network | Map, Field(discriminator="kind")
]
