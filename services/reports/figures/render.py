"""A declared figure as SVG or PNG: its grid of panels, its legend and its axis labels."""

import io
import math
import re
import warnings
from collections.abc import Callable
from typing import Any, Literal

import matplotlib as mpl
from matplotlib.figure import Figure as Canvas

from schemas.figures import Bars, Estimates, Figure, HeatMap, Lines, Scatter
from services.reports.document import Picture
from services.reports.figures import charts, relations
from services.reports.figures.data import Drawing, Key, Row, Scale, grouped, name_of
from services.reports.figures.style import SETTINGS, label
from services.reports.source import ResultSource

_DRAW: dict[str, Callable[..., None]] = {
    "estimates": charts.draw_estimates,
    "lines": charts.draw_lines,
    "bars": charts.draw_bars,
    "scatter": charts.draw_scatter,
    "heat_map": relations.draw_heat_map,
    "network": relations.draw_network,
}
_WIDTH, _MOST_A_SIDE, _MOST_PANELS = 8.0, 6, 18
_NO_METADATA = {
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "png": {"Software": None},
}


def image(source: ResultSource, figure: Figure, kind: Literal["svg", "png"]) -> bytes:
    """A figure as a file of its own, under its title."""
    return _render(Drawing(source), figure, kind, titled=True)[1]


def pictures(source: ResultSource) -> list[Picture]:
    """All of a result's figures, for a page."""
    found = []
    for figure in source.head.figures:
        caption, svg = _render(Drawing(source), figure, "svg", titled=False)
        inline = svg[svg.index(b"<svg") :].decode()
        found.append(Picture(caption, re.sub(r' xmlns(:xlink)?="[^"]*"', "", inline, count=2)))
    return found


def _render(drawing: Drawing, figure: Figure, kind: str, *, titled: bool) -> tuple[str, bytes]:
    with mpl.rc_context(SETTINGS), warnings.catch_warnings(action="ignore"):
        canvas = draw(drawing, figure)
        caption = figure.title + (f" ({'; '.join(drawing.notes)})" if drawing.notes else "")
        if titled:
            canvas.suptitle(" ".join(map(label, caption.split())), fontweight="bold", wrap=True)
        canvas.savefig(file := io.BytesIO(), format=kind, dpi=150, metadata=_NO_METADATA[kind])
    return caption, file.getvalue()


def draw(drawing: Drawing, figure: Figure) -> Canvas:
    """The panels of a figure, not yet laid out."""
    rows = drawing.rows_of(figure)
    if isinstance(figure, Scatter):
        drawing.measure(rows, figure.colour, figure.size)
    is_listed = isinstance(figure, Estimates) or (
        isinstance(figure, Bars) and not Scale(row[figure.x] for row in rows).is_time
    )
    panels = grouped(rows, figure.facets)
    sides = [len(set(values)) for values in zip(*panels, strict=True)]
    is_grid = len(sides) == 2 and min(sides) > 1 and isinstance(figure, Lines)
    grid = _crossed(panels, drawing) if is_grid else _wrapped(panels, figure, drawing)
    height = _panel_height(figure, panels, len(grid[0]), is_listed=is_listed)
    canvas = Canvas((_WIDTH, len(grid) * height + 0.6), layout="constrained")
    for keys, line in zip(
        grid, canvas.subplots(len(grid), len(grid[0]), squeeze=False), strict=True
    ):
        for key, axes in zip(keys, line, strict=True):
            if key not in panels:
                axes.set_axis_off()
                continue
            _DRAW[figure.kind](axes, figure, panels[key], drawing)
            axes.set_title(_panel_title(key, figure), y=1)
            if len(grid[0]) > 2:
                axes.tick_params(labelsize=6.5)
                axes.yaxis.get_offset_text().set_fontsize(6.5)
    if isinstance(figure, Scatter) and figure.colour and rows:
        canvas.colorbar(canvas.axes[0].collections[0], ax=canvas.axes, label=figure.colour)
    _finish(canvas, figure, drawing, is_listed=is_listed)
    return canvas


def _crossed(panels: dict[Key, list[Row]], drawing: Drawing) -> list[list[Key | None]]:
    down, across = (
        drawing.first(list({key[side]: 0 for key in panels}), _MOST_A_SIDE, f"{what} of panels")
        for side, what in enumerate(("rows", "columns"))
    )
    return [[(row, column) for column in across] for row in down]


def _wrapped(
    panels: dict[Key, list[Row]], figure: Figure, drawing: Drawing
) -> list[list[Key | None]]:
    keys: list[Key | None] = drawing.first(list(panels), _MOST_PANELS, "panels") or [None]
    is_long = max(map(len, panels.values()), default=0) > 400 and len(keys) <= 3
    most = 1 if is_long else 3 if isinstance(figure, Lines) and len(keys) != 4 else 2
    width = min(len(keys), most)
    keys += [None] * (-len(keys) % width)
    return [keys[start : start + width] for start in range(0, len(keys), width)]


def _panel_height(
    figure: Figure, panels: dict[Key, list[Row]], width: int, *, is_listed: bool
) -> float:
    if is_listed and isinstance(figure, Estimates | Bars):
        by = figure.label if isinstance(figure, Estimates) else [figure.x]
        sizes = [(len(grouped(rows, by)), len(rows)) for rows in panels.values()]
        labels, marks = max(sizes, default=(1, 1))
        spread = 1 if isinstance(figure, Bars) and figure.stacked else min(marks / labels, 6)
        return 0.5 + min(labels, charts.MOST_LABELS) * (0.14 + 0.05 * spread)
    is_square = not isinstance(figure, Lines | Bars) or (
        isinstance(figure, Lines) and figure.diagonal
    )
    return (4.6 if is_square else 2.8 if len(panels) == 1 else 2.4) / math.sqrt(width) + 0.1


def _panel_title(key: Key, figure: Figure) -> str:
    if figure.facets == ["response", "shock"]:
        return f"{label(key[1])} → {label(key[0])}"
    named = (
        f"{f} {label(v)}" if isinstance(v, int | float) else v
        for f, v in zip(figure.facets, key, strict=True)
    )
    return name_of(named)


def _finish(canvas: Canvas, figure: Figure, drawing: Drawing, *, is_listed: bool) -> None:
    """The axis labels, which default to the names of the columns, and one legend for all panels."""
    x: Any = None
    y: Any = None
    if isinstance(figure, Scatter):
        x, y = figure.x, figure.y
    elif isinstance(figure, HeatMap):
        x, y = figure.column, figure.row
    elif isinstance(figure, Lines | Bars):
        x, y = None if is_listed else figure.x, figure.y[0] if len(figure.y) == 1 else None
    x, y = figure.x_label or x, figure.y_label or y
    if is_listed and isinstance(figure, Bars):
        x, y = y, x
    for put, text in ((canvas.supxlabel, x), (canvas.supylabel, y)):
        if text and text != "value":
            put(text, fontsize=8)
    entries = {name: handle for name, handle in drawing.legend.items() if name}
    if entries and (len(drawing.legend) > 1):
        canvas.legend(list(entries.values()), list(entries), loc="outside right upper")
