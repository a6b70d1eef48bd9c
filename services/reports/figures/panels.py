"""How the panels of a figure are arranged, on one sheet or on several."""

from dataclasses import dataclass, field

from schemas.base import Cell
from schemas.figures import Bars, Estimates, HeatMap, Lines, Network
from schemas.messages import Message
from services.reports.figures import charts
from services.reports.figures.data import Drawing
from services.reports.ordering import Row
from services.reports.tables import Key, grouped

_MOST_PANELS, _MOST_LISTS = 400, 40
_MOST_DOWN, _MOST_ACROSS = 7, 4


@dataclass(frozen=True)
class Panel:
    """One small multiple."""

    title: str
    rows: list[Row]


@dataclass(frozen=True)
class Sheet:
    """Panels that are shown as one picture, line by line."""

    lines: list[list[Panel | None]]
    title: str = ""
    """What sets it apart from the figure's other sheets."""
    sides: list[str] = field(default_factory=list)
    """In a crossed grid, what each line shows."""


def sheets(drawing: Drawing, *, single: bool = False) -> list[Sheet]:
    """Every panel of a figure. No sheet is over a page long, unless it is the `single` one."""
    figure = drawing.figure
    groups = grouped(drawing.rows, figure.facets)
    most = _MOST_PANELS if isinstance(figure, Lines) else _MOST_LISTS
    groups = {key: groups[key] for key in drawing.first(list(groups), most, Message("panels"))}
    sides = [list(dict.fromkeys(values)) for values in zip(*groups, strict=True)]
    if not (isinstance(figure, Lines) and len(sides) == 2 and min(map(len, sides)) > 1):
        return _wrapped(drawing, {_title(drawing, k): r for k, r in groups.items()}, single=single)
    down, across = sides
    is_full = len(groups) > 0.7 * len(down) * len(across)
    if is_full and len(across) <= _MOST_ACROSS and (single or len(down) <= _MOST_DOWN):
        return [_crossed(drawing, groups, down, across)]
    if single or not is_full:
        return _wrapped(drawing, {_title(drawing, k): r for k, r in groups.items()}, single=single)
    found = []
    for cell in across:
        panels = {
            drawing.name(figure.facets[:1], key[:1]): rows
            for key, rows in groups.items()
            if key[1] == cell
        }
        found += _wrapped(drawing, panels, _across_title(drawing, cell))
    return found


def panel_height(drawing: Drawing, sheet: Sheet) -> float:
    """In inches."""
    figure, abreast = drawing.figure, len(sheet.lines[0])
    panels = [panel for line in sheet.lines for panel in line if panel]
    if isinstance(figure, Estimates | Bars) and charts.is_listed(figure, drawing.rows):
        by = figure.label if isinstance(figure, Estimates) else [figure.x]
        n_columns = len(figure.y) if isinstance(figure, Bars) else 1
        sizes = [(len(grouped(p.rows, by)), n_columns * len(p.rows)) for p in panels]
        labels, marks = max(sizes, default=(1, 1))
        spread = 1 if isinstance(figure, Bars) and figure.stacked else min(marks / labels, 6)
        each = max(0.12 + 0.05 * spread, 0.3 if labels <= 12 else 0)
        return 0.5 + min(labels, charts.MOST_LISTED) * each
    if not isinstance(figure, Lines | Bars) or (isinstance(figure, Lines) and figure.diagonal):
        return 3.0 if abreast > 1 else 5.2 if isinstance(figure, HeatMap | Network) else 4.0
    return {1: 2.6 if len(panels) == 1 else 1.9, 2: 1.9, 3: 1.55}.get(abreast, 1.3)


def _crossed(
    drawing: Drawing, groups: dict[Key, list[Row]], down: list[Cell], across: list[Cell]
) -> Sheet:
    """A line for each value of the first facet, under a heading for each value of the second."""
    lines = [
        [
            Panel(_across_title(drawing, column) if n == 0 else "", groups.get((row, column), []))
            for column in across
        ]
        for n, row in enumerate(down)
    ]
    sides = [drawing.name(drawing.figure.facets[:1], (row,)) for row in down]
    return Sheet([list(line) for line in lines], sides=sides)


def _wrapped(
    drawing: Drawing, groups: dict[str, list[Row]], title: str = "", *, single: bool = False
) -> list[Sheet]:
    figure = drawing.figure
    panels: list[Panel | None] = [Panel(name, rows) for name, rows in groups.items()] or [None]
    if isinstance(figure, Lines):
        points = max((len({row[figure.x] for row in rows}) for rows in groups.values()), default=0)
        is_long = points > 400 and len(panels) <= 3
        most = 1 if is_long else 2 if len(panels) <= 4 or points > 100 else 3
        most = 3 if len(panels) == 3 and points <= 100 else most
    else:
        most = 3 if isinstance(figure, Estimates) and len(panels) % 3 == 0 else 2
    abreast = min(len(panels), most)
    panels += [None] * (-len(panels) % abreast)
    lines = [panels[start : start + abreast] for start in range(0, len(panels), abreast)]
    fitting = max(int(11 / panel_height(drawing, Sheet(lines))), 1)
    n_sheets = 1 if single else -(-len(lines) // fitting)
    each = -(-len(lines) // n_sheets)
    return [Sheet(lines[start : start + each], title) for start in range(0, len(lines), each)]


def _title(drawing: Drawing, key: Key) -> str:
    facets = drawing.figure.facets
    if facets == ["response", "shock"]:
        response, shock = (drawing.key(name, cell) for name, cell in zip(facets, key, strict=True))
        return drawing.voice.say(
            Message("{response}, after a shock to {shock}", response=response, shock=shock)
        )
    return "" if set(key) <= {"all", None} and _is_alone(drawing) else drawing.name(facets, key)


def _across_title(drawing: Drawing, cell: Cell) -> str:
    column = drawing.figure.facets[1]
    name = drawing.name([column], (cell,))
    return drawing.voice.say(Message("Shock: {shock}", shock=name)) if column == "shock" else name


def _is_alone(drawing: Drawing) -> bool:
    return len(grouped(drawing.rows, drawing.figure.facets)) == 1
