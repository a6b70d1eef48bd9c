"""The kinds of figure that have series: estimates, lines, bars and scatter. Each draws a panel."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from schemas.figures import Bars, Estimates, Lines, Markers, Scatter
from services.reports.figures.data import Drawing, Floats, Row, Scale, grouped, name_of, numbers
from services.reports.figures.style import RULE, colour, is_second_round, label

MOST_LABELS = 36
_MARKED_POINTS = 8  # A line through so few shows them too.
_VECTOR_POINTS = 3_000  # More than this many are drawn as an image, to keep the SVG small.


def draw_estimates(axes: Axes, figure: Estimates, rows: list[Row], drawing: Drawing) -> None:
    """Dots and intervals, from the top down."""
    keys = drawing.first(list(grouped(rows, figure.label)), MOST_LABELS, "estimates")
    place_of = {key: place for place, key in enumerate(keys)}
    series = drawing.series(rows, figure.series, [figure.value])
    for n, (name, style, column, members) in enumerate(series):
        places = np.array(
            [place_of.get(tuple(r[c] for c in figure.label), np.nan) for r in members]
        )
        places = places + 0.6 * ((n + 0.5) / len(series) - 0.5)
        if figure.lower and figure.upper:
            ends = numbers(members, figure.lower), numbers(members, figure.upper)
            axes.hlines(places, *ends, color=colour(style), linewidth=1.3)
        mark = "s" if is_second_round(style) else "o"
        (drawing.legend[name],) = axes.plot(
            numbers(members, column), places, mark, color=colour(style), ms=4
        )
    axes.axvline(0, **RULE)
    axes.locator_params("x", nbins=4 if figure.facets else 8)
    axes.set_yticks(range(len(keys)), [name_of(key) for key in keys])
    axes.set_ylim(len(keys) - 0.4, -0.6)


def draw_lines(axes: Axes, figure: Lines, rows: list[Row], drawing: Drawing) -> None:
    """Paths with bands, rules and markers."""
    scale = Scale(row[figure.x] for row in rows)
    for name, style, column, members in drawing.series(rows, figure.series, figure.y):
        order = np.argsort(x := scale.places(members, figure.x), kind="stable")
        if figure.lower and figure.upper and column == figure.y[0]:
            lower, upper = (numbers(members, edge)[order] for edge in (figure.lower, figure.upper))
            axes.fill_between(x[order], lower, upper, color=colour(style), alpha=0.18, linewidth=0)
        origin = [0.0] * figure.diagonal
        (drawing.legend[name],) = axes.plot(
            np.append(origin, x[order]),
            np.append(origin, numbers(members, column)[order]),
            ("--" if is_second_round(style) else "-") + "o" * (len(members) <= _MARKED_POINTS),
            color=colour(style),
            linewidth=1.3 if len(members) < 400 else 0.6,
            ms=3,
        )
    if figure.baseline is not None:
        axes.axhline(figure.baseline, **RULE)
    if figure.diagonal:
        axes.axline((0, 0), slope=1, **RULE)
    for n, markers in enumerate(figure.markers, start=1):
        _draw_markers(axes, markers, {f: rows[0][f] for f in figure.facets}, scale, drawing, n)
    scale.mark(axes.xaxis, _room(axes, scale))


def draw_bars(axes: Axes, figure: Bars, rows: list[Row], drawing: Drawing) -> None:
    """Bars that stand over periods and lie beside names."""
    scale = Scale((row[figure.x] for row in rows), as_labels=True)
    if not scale.is_time:
        scale = Scale(_largest(rows, figure, drawing), as_labels=True)
    series, at = (
        drawing.series(rows, figure.series, figure.y),
        np.arange(len(scale.cells), dtype=np.float64),
    )
    above, below = np.zeros((2, len(at)))
    for n, (name, style, column, members) in enumerate(series):
        values = _by_place(scale.places(members, figure.x), numbers(members, column), len(at))
        look: dict[str, Any] = {"facecolor": colour(style), "edgecolor": "white", "linewidth": 0}
        look["hatch"] = "////" if is_second_round(style) else None
        if figure.stacked:
            base, centres, width = np.where(values < 0, below, above), at, 0.8
            above, below = above + np.maximum(values, 0), below + np.minimum(values, 0)
        else:
            base, width = np.zeros(len(at)), 0.8 / len(series)
            centres = at - 0.4 + (n + 0.5) * width
        drawing.legend[name] = _bars(axes, centres, width, base, values, scale.is_time, look)
    if scale.is_time:
        axes.axhline(0, **RULE)
        scale.mark(axes.xaxis, _room(axes, scale))
    else:
        axes.axvline(0, **RULE)
        scale.mark(axes.yaxis, MOST_LABELS)
        axes.set_ylim(len(at) - 0.4, -0.6)


def draw_scatter(axes: Axes, figure: Scatter, rows: list[Row], drawing: Drawing) -> None:
    """Points, of which the outermost are labelled."""
    x, y = numbers(rows, figure.x), numbers(rows, figure.y)
    largest = max(map(abs, drawing.extents[figure.size])) if figure.size else 0
    for name, style, column, members in drawing.series(rows, figure.series, [figure.y]):
        size = (
            10 + 200 * np.abs(numbers(members, figure.size)) / largest
            if figure.size and largest
            else 18
        )
        paint: dict[str, Any] = {"color": colour(style)}
        if figure.colour:
            lowest, highest = drawing.extents[figure.colour]
            paint = {"c": numbers(members, figure.colour), "vmin": lowest, "vmax": highest}
        points = numbers(members, figure.x), numbers(members, column)
        drawing.legend[name] = axes.scatter(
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
        _label_points(axes, x[known], y[known], [label(rows[n][figure.label]) for n in known])


def _label_points(axes: Axes, x: Floats, y: Floats, names: list[str]) -> None:
    """Label from the outside in, passing over a point whose label would lie on another."""
    u, v = ((values - np.median(values)) / (np.ptp(values) or 1) for values in (x, y))
    placed: list[int] = []
    for n in np.argsort(-np.hypot(u, v))[: 10 * MOST_LABELS].tolist():
        is_free = all(
            abs(u[n] - u[m]) > 0.012 * len(names[m if u[m] < u[n] else n])
            or abs(v[n] - v[m]) > 0.04
            for m in placed
        )
        if is_free and len(placed) < MOST_LABELS:
            axes.annotate(names[n], (x[n], y[n]), (3, 3), textcoords="offset points", fontsize=7)
            placed.append(n)


def _draw_markers(
    axes: Axes, markers: Markers, panel: Row, scale: Scale, drawing: Drawing, style: int
) -> None:
    everywhere = drawing.source.rows(markers.table)
    rows = [
        row for row in everywhere if all(row.get(f, value) == value for f, value in panel.items())
    ]
    x, paint = scale.places(rows, markers.x), colour(style)
    if rows and markers.y:
        drawing.legend[markers.label] = axes.scatter(
            x, numbers(rows, markers.y), 14, paint, zorder=3
        )
    elif rows:
        across = axes.get_xaxis_transform()
        drawing.legend[markers.label] = axes.vlines(
            x, 0, 1, paint, "dashed", transform=across, lw=0.9
        )


def _largest(rows: list[Row], figure: Bars, drawing: Drawing) -> list[Any]:
    """The labels with the longest bars, in the table's order."""
    groups = grouped(rows, [figure.x])
    size = {
        key: np.nansum(np.abs([numbers(found, y) for y in figure.y]))
        for key, found in groups.items()
    }
    kept = set(
        drawing.first(sorted(size, key=lambda key: -size[key]), MOST_LABELS, "bars", "largest")
    )
    return [key[0] for key in groups if key in kept]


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


def _room(axes: Axes, scale: Scale) -> int:
    """How many labels fit along the bottom of a panel."""
    inches = axes.get_position().width * axes.figure.get_figwidth()  # type: ignore[union-attr]
    longest = max((len(label(cell)) for cell in scale.cells[:50]), default=1)
    return min(max(int(inches / (0.08 * longest + 0.25)), 2), 12)
