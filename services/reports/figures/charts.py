"""The kinds of figure that have series: estimates, lines, bars and scatter. Each draws a panel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from schemas.figures import Bars, Estimates, History, Lines, Markers, Scatter
from schemas.messages import Message
from services.reports import words
from services.reports.figures.axes import Scale, mark_numbers
from services.reports.figures.data import Drawing, Floats, numbers
from services.reports.figures.style import (
    GREY,
    GRID,
    INCHES_A_LETTER,
    RULE,
    colour,
    fitted,
    is_second_round,
)
from services.reports.ordering import Row
from services.reports.tables import Key, grouped

MOST_LISTED, MOST_LABELS = 100, 36
_MARKED_POINTS = 8  # A line through so few shows them too.
_VECTOR_POINTS = 3_000  # More than this many are drawn as an image, to keep the SVG small.
_RANKED = words.CODES | {"trait"}


def is_listed(figure: object, rows: list[Row]) -> bool:
    """Whether a figure lists names down its side, as estimates and lying bars do."""
    if isinstance(figure, Bars):
        is_ordered = Scale(row[figure.x] for row in rows).is_ordered
        return bool(figure.ranked) or not is_ordered or figure.x in words.CODES - {"group", "run"}
    return isinstance(figure, Estimates)


def draw_estimates(axes: Axes, figure: Estimates, rows: list[Row], drawing: Drawing) -> None:
    """Dots and intervals, from the top down."""
    keys = _listed(rows, figure.label, [figure.value], drawing, figure.ranked)
    place_of = {key: place for place, key in enumerate(keys)}
    found = drawing.series(rows)
    for n, series in enumerate(found):
        labels = (tuple(row[column] for column in figure.label) for row in series.rows)
        places = np.array([place_of.get(key, np.nan) for key in labels])
        places = places + 0.6 * ((n + 0.5) / len(found) - 0.5)
        paint = colour(series.style)
        if figure.lower and figure.upper:
            ends = numbers(series.rows, figure.lower), numbers(series.rows, figure.upper)
            axes.hlines(places, *ends, color=paint, linewidth=1.6, alpha=0.6)
        mark = "s" if is_second_round(series.style) else "o"
        (drawing.legend[series.name],) = axes.plot(
            numbers(series.rows, series.column), places, mark, color=paint, ms=4.5
        )
    if figure.baseline is not None:
        axes.axvline(figure.baseline, **RULE)
    _mark_list(
        axes, keys, figure.label, rows[0], drawing, drawing.per_cent_scale(rows, [figure.value])
    )


def draw_lines(axes: Axes, figure: Lines, rows: list[Row], drawing: Drawing) -> None:
    """Paths with bands, rules and markers, after their history if they are forecasts."""
    past = _recent(figure.history, rows, figure.x, drawing) if figure.history else []
    scale = Scale(row[figure.x] for row in (*past, *rows))
    if past and figure.history:
        observed = scale.places(past, figure.x), numbers(past, figure.history.y)
        (drawing.legend[drawing.voice.say(Message("Past"))],) = axes.plot(
            *observed, color=GREY, lw=1.2
        )
    for series in drawing.series(rows):
        members, paint = series.rows, colour(series.style)
        order = np.argsort(x := scale.places(members, figure.x), kind="stable")
        x, y = x[order], numbers(members, series.column)[order]
        if figure.lower and figure.upper and series.column == figure.y[0]:
            lower, upper = (numbers(members, edge)[order] for edge in (figure.lower, figure.upper))
            axes.fill_between(x, lower, upper, color=paint, alpha=0.16, linewidth=0)
        if past:
            axes.plot([observed[0][-1], x[0]], [observed[1][-1], y[0]], ":", color=paint, lw=1.2)
        origin = [0.0] * figure.diagonal
        dashes = "--" if is_second_round(series.style) else "-"
        name = series.name or (drawing.voice.say(Message("Forecast")) if past else "")
        (drawing.legend[name],) = axes.plot(
            np.append(origin, x),
            np.append(origin, y),
            dashes + "o" * (len(members) <= _MARKED_POINTS),
            color=paint,
            linewidth=1.5 if len(members) < 400 else 0.6,
            ms=3,
        )
    if figure.baseline is not None:
        axes.axhline(figure.baseline, **RULE)
    if figure.diagonal:
        axes.axline((0, 0), slope=1, **RULE)
    for style, markers in enumerate(figure.markers, start=1):
        _draw_markers(axes, markers, drawing.beside(markers.table, rows[0]), scale, drawing, style)
    scale.mark_bottom(axes.xaxis, figure.x, drawing)
    _mark_side(axes, rows, figure.y, drawing)


def draw_bars(axes: Axes, figure: Bars, rows: list[Row], drawing: Drawing) -> None:
    """Bars that stand over periods and lie beside names."""
    is_upright = not is_listed(figure, drawing.rows)
    scale = Scale((row[figure.x] for row in rows), as_labels=True)
    keys: list[Key] = [(cell,) for cell in scale.cells]
    if not is_upright:
        keys = _listed(rows, [figure.x], figure.y, drawing, figure.ranked, summed=figure.stacked)
    place_of = {key[0]: place for place, key in enumerate(keys)}
    found, at = drawing.series(rows), np.arange(len(keys), dtype=np.float64)
    above, below = np.zeros((2, len(at)))
    for n, series in enumerate(found):
        places = np.array([place_of.get(row[figure.x], np.nan) for row in series.rows], float)
        values = _by_place(places, numbers(series.rows, series.column), len(at))
        look: dict[str, Any] = {"facecolor": colour(series.style), "edgecolor": "white"}
        look |= {"linewidth": 0, "hatch": "////" if is_second_round(series.style) else None}
        if figure.stacked:
            base, centres, width = np.where(values < 0, below, above), at, 0.75
            above, below = above + np.maximum(values, 0), below + np.minimum(values, 0)
        else:
            base, width = np.zeros(len(at)), 0.75 / len(found)
            centres = at - 0.375 + (n + 0.5) * width
        drawing.legend[series.name] = _bars(axes, centres, width, base, values, is_upright, look)
    if is_upright:
        axes.axhline(0, **RULE)
        scale.mark_bottom(axes.xaxis, figure.x, drawing)
        _mark_side(axes, rows, figure.y, drawing)
    else:
        axes.axvline(0, **RULE)
        _mark_list(axes, keys, [figure.x], rows[0], drawing, drawing.per_cent_scale(rows, figure.y))


def draw_scatter(axes: Axes, figure: Scatter, rows: list[Row], drawing: Drawing) -> None:
    """Points, of which the outermost are labelled."""
    x, y = numbers(rows, figure.x), numbers(rows, figure.y)
    largest = max(map(abs, drawing.extent(figure.size))) if figure.size else 0
    for series in drawing.series(rows):
        size: Any = 22
        if figure.size and largest:
            size = 10 + 200 * np.abs(numbers(series.rows, figure.size)) / largest
        paint: dict[str, Any] = {"color": colour(series.style)}
        if figure.colour:
            lowest, highest = drawing.extent(figure.colour)
            paint = {"c": numbers(series.rows, figure.colour), "vmin": lowest, "vmax": highest}
        points = numbers(series.rows, figure.x), numbers(series.rows, series.column)
        drawing.legend[series.name] = axes.scatter(
            *points, size, alpha=0.85, linewidths=0, rasterized=len(rows) > _VECTOR_POINTS, **paint
        )
    for rule, at in ((axes.axvline, figure.x_rule), (axes.axhline, figure.y_rule)):
        if at is not None:
            rule(at, **RULE)
    known = np.flatnonzero(np.isfinite(x + y))
    if figure.fit and len(known) and np.ptp(x[known]):
        ends = np.array([x[known].min(), x[known].max()])
        axes.plot(ends, np.polyval(np.polyfit(x[known], y[known], 1), ends), color=colour(1))
    if figure.label and len(known):
        axes.margins(0.08)
        names = [drawing.key(figure.label, rows[n][figure.label]) for n in known]
        label_points(axes, x[known], y[known], names, drawing.panel_inches)
    for axis, column in ((axes.xaxis, figure.x), (axes.yaxis, figure.y)):
        scale = drawing.per_cent_scale(rows, [column])
        mark_numbers(axis, drawing.voice, drawing.panel_inches, scale)


def label_points(axes: Axes, x: Floats, y: Floats, names: list[str], inches: float) -> None:
    """Label from the outside in, passing over a point whose label would lie on another."""
    axes.autoscale_view()
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    # In inches, for a panel that loses some of its room to ticks and titles.
    u, v = 0.8 * inches * (x - left) / (right - left), 0.5 * inches * (y - bottom) / (top - bottom)
    boxes: list[tuple[float, float, float]] = []
    outermost = np.argsort(-np.hypot(u - np.median(u), 1.6 * (v - np.median(v))))
    for n in outermost[: 10 * MOST_LABELS].tolist():
        name = fitted(names[n], 28)
        length = 0.9 * INCHES_A_LETTER * len(name) + 0.05
        for rightward, upward in ((1, 1), (-1, 1), (1, -1), (-1, -1)):
            start, level = u[n] - length * (rightward < 0), v[n] + 0.07 * upward
            is_free = all(
                start > other_end or start + length < other_start or abs(level - other) > 0.12
                for other_start, other_end, other in boxes
            )
            if is_free and start >= 0 and start + length <= 0.85 * inches:
                axes.annotate(
                    name,
                    (x[n], y[n]),
                    (4 * rightward, 6 * upward),
                    textcoords="offset points",
                    fontsize=7.5,
                    ha="left" if rightward > 0 else "right",
                    va="center",
                    in_layout=False,
                )
                boxes.append((start, start + length, level))
                break
        if len(boxes) == 2 * MOST_LABELS:
            break


def _listed(
    rows: list[Row],
    by: Sequence[str],
    values: Sequence[str],
    drawing: Drawing,
    ranked: bool | None,
    *,
    summed: bool = False,
) -> list[Key]:
    """The labels down the side of a panel. Of too many bars, the longest stay."""
    groups = grouped(rows, by)
    if frozenset(groups) in drawing.orders:
        return drawing.orders[frozenset(groups)]
    cells = {
        key: np.nan_to_num([numbers(found, c) for c in values]) for key, found in groups.items()
    }
    keys = list(groups)
    if len(keys) > MOST_LISTED and isinstance(drawing.figure, Bars):
        longest = sorted(keys, key=lambda key: -np.abs(cells[key]).sum())
        kept = set(drawing.first(longest, MOST_LISTED, Message("bars, the longest")))
        keys = [key for key in keys if key in kept]
    if ranked or (ranked is None and by and by[-1] in _RANKED):
        size = {key: cells[key].sum() if summed else cells[key][0, 0] for key in keys}
        blocks: dict[Key, list[Key]] = {}
        for key in keys:
            blocks.setdefault(key[:-1], []).append(key)
        for block in blocks.values():
            # Numbered groups, such as deciles, have an order of their own.
            is_numbered = by[-1:] in (["group"], ["run"]) and all(
                str(key[-1])[:1].isdecimal() for key in block
            )
            if ranked or not is_numbered:
                block.sort(key=lambda key: (key[-1:] != ("all",), -size[key]))
        keys = [key for block in blocks.values() for key in block]
    drawing.orders[frozenset(groups)] = drawing.first(keys, MOST_LISTED, Message("labels"))
    return drawing.orders[frozenset(groups)]


def _mark_list(
    axes: Axes,
    keys: list[Key],
    by: Sequence[str],
    panel: Row,
    drawing: Drawing,
    scale: float | None,
) -> None:
    """Names down the side and numbers along the bottom."""
    groupings = {key[0] for key in keys} - {"all"} if list(by) == ["by", "group"] else None
    if groupings is not None and len(groupings) <= 1:
        names = [drawing.voice.group(drawing.figure.table, *key) for key in keys]
    elif list(by) == ["group"] and "by" in drawing.figure.facets:
        names = [drawing.voice.group(drawing.figure.table, panel["by"], key[0]) for key in keys]
    elif len(by) == 1 and isinstance(drawing.figure, Bars):
        names = [drawing.key(by[0], key[0]) for key in keys]
    else:
        names = [drawing.name(by, key) for key in keys]
    letters = 34 if drawing.panel_inches > 4 else 26
    names = [fitted(name, letters, 2 if len(keys) <= 12 else 1) for name in names]
    axes.set_yticks(range(len(keys)), names)
    axes.set_ylim(len(keys) - 0.4, -0.6)
    is_rtl = drawing.voice.language == "fa"
    axes.tick_params("y", length=0, labelleft=not is_rtl, labelright=is_rtl)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x", **GRID)
    taken = INCHES_A_LETTER * min(max(map(len, names), default=0), letters)
    mark_numbers(axes.xaxis, drawing.voice, max(drawing.panel_inches - 0.7 * taken, 1), scale)


def _mark_side(axes: Axes, rows: list[Row], columns: Sequence[str], drawing: Drawing) -> None:
    scale = drawing.per_cent_scale(rows, columns)
    mark_numbers(axes.yaxis, drawing.voice, drawing.panel_inches, scale)
    axes.grid(axis="y", **GRID)


def _recent(history: History, rows: list[Row], x: str, drawing: Drawing) -> list[Row]:
    """The end of a forecast's history: enough to judge it by, and not so much as to dwarf it."""
    past = [row | {x: row[history.x]} for row in drawing.beside(history.table, rows[0])]
    return past[-max(5 * len({row[x] for row in rows}), 30) :]


def _draw_markers(
    axes: Axes, markers: Markers, rows: list[Row], scale: Scale, drawing: Drawing, style: int
) -> None:
    x, paint, name = (
        scale.places(rows, markers.x),
        colour(style),
        drawing.voice.sentence(markers.label),
    )
    if rows and markers.y:
        drawing.legend[name] = axes.scatter(x, numbers(rows, markers.y), 14, paint, zorder=3)
    elif rows:
        across = axes.get_xaxis_transform()
        drawing.legend[name] = axes.vlines(x, 0, 1, paint, "dashed", transform=across, lw=0.9)


def _by_place(places: Floats, values: Floats, length: int) -> Floats:
    known = np.isfinite(places + values)
    return np.bincount(places[known].astype(int), values[known], length).astype(float)


def _bars(
    axes: Axes,
    centres: Floats,
    width: float,
    base: Floats,
    values: Floats,
    upright: bool,
    look: Any,
) -> Any:
    """All of a series' bars as one outline, which draws far faster than a rectangle each."""
    across = np.repeat(centres, 4) + np.tile([-0.5, -0.5, 0.5, 0.5], len(centres)) * width
    tips = np.repeat(values, 4) * np.tile([0, 1, 1, 0], len(centres))
    fill = axes.fill_between if upright else axes.fill_betweenx
    return fill(across, np.repeat(base, 4), np.repeat(base, 4) + tips, **look)
