"""The kinds of figure that show pairs: heat maps and networks. Each draws one panel."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from schemas.figures import HeatMap, Network
from services.reports.figures.charts import MOST_LABELS
from services.reports.figures.data import Drawing, Floats, Row, Scale, numbers
from services.reports.figures.style import colour, label

_MOST_CELLS_A_SIDE, _MOST_WRITTEN = 600, 100
_MOST_LINKS, _MOST_ARROWS = 300, 80


def draw_heat_map(axes: Axes, figure: HeatMap, rows: list[Row], drawing: Drawing) -> None:
    """A matrix in colour: red to blue round zero if it has both signs, else light to dark."""
    down, across = (
        Scale(
            drawing.first(list({r[side]: 0 for r in rows}), _MOST_CELLS_A_SIDE, side),
            as_labels=True,
        )
        for side in (figure.row, figure.column)
    )
    i, j = down.places(rows, figure.row), across.places(rows, figure.column)
    matrix, known = np.full((len(down.cells), len(across.cells)), np.nan), np.isfinite(i + j)
    matrix[i[known].astype(int), j[known].astype(int)] = numbers(rows, figure.value)[known]
    top = float(np.nanmax(np.abs(matrix), initial=0)) or 1.0
    is_signed = bool((matrix < 0).any())
    image = axes.imshow(
        matrix, "RdBu" if is_signed else "Blues", aspect="auto", interpolation="none"
    )
    image.set_clim(-top * is_signed, top)
    axes.figure.colorbar(image, ax=axes, label=figure.value)
    down.mark(axes.yaxis, MOST_LABELS)
    across.mark(axes.xaxis, MOST_LABELS)
    axes.tick_params("x", labelrotation=45, labelrotation_mode="xtick")
    if matrix.size <= _MOST_WRITTEN and not figure.facets:
        for row, column in np.argwhere(np.isfinite(matrix)):
            value = matrix[row, column]
            ink = "white" if abs(value) > 0.6 * top else "black"
            axes.text(column, row, f"{value:.3g}", ha="center", va="center", color=ink, fontsize=7)


def draw_network(axes: Axes, figure: Network, rows: list[Row], drawing: Drawing) -> None:
    """The strongest links, laid out so that linked nodes lie near each other."""
    rows = [row for row in rows if row[figure.source] != row[figure.target]]
    strength = np.abs(numbers(rows, figure.weight)) if figure.weight else np.ones(len(rows))
    strength = np.nan_to_num(strength)
    most = _MOST_ARROWS if figure.directed else _MOST_LINKS
    chosen = drawing.first(
        np.argsort(-strength, kind="stable").tolist(), most, "links", "strongest"
    )
    pairs = [[label(rows[n][end]) for end in (figure.source, figure.target)] for n in chosen]
    axes.set_axis_off()
    if not pairs:
        return
    names, ends = np.unique(pairs, return_inverse=True)
    ends = ends.reshape(-1, 2)
    at, degree = _layout(ends, len(names)), np.bincount(ends.ravel())
    widths = 0.4 + 2.2 * strength[chosen] / (strength.max() or 1)
    if figure.directed:
        for (start, stop), width in zip(at[ends], widths, strict=True):
            arrow = {
                "arrowstyle": "-|>",
                "color": "#888888",
                "lw": width,
                "shrinkA": 5,
                "shrinkB": 5,
            }
            axes.annotate(
                "", stop, start, arrowprops=arrow | {"connectionstyle": "arc3,rad=0.08"}, zorder=1
            )
    else:
        axes.add_collection(
            LineCollection(list(at[ends]), linewidths=widths, colors="#aaaaaa", zorder=1)
        )
    axes.scatter(at[:, 0], at[:, 1], 20 + 70 * degree / degree.max(), colour(0), zorder=2)
    for node in np.argsort(-degree, kind="stable")[:MOST_LABELS]:
        axes.annotate(
            names[node], at[node], (0, 6), textcoords="offset points", ha="center", fontsize=7
        )
    axes.margins(0.08)


def _layout(ends: np.ndarray, n: int) -> Floats:
    """Fruchterman and Reingold's (1991) forces, with a pull to the centre for unconnected parts."""
    linked = np.zeros((n, n))
    linked[ends[:, 0], ends[:, 1]] = linked[ends[:, 1], ends[:, 0]] = 1
    at, ideal = np.random.default_rng(0).random((n, 2)) - 0.5, n**-0.5
    for heat in np.linspace(0.1, 0.002, 100):
        squares = np.sum(at**2, axis=1)
        distance = np.sqrt(np.maximum(squares + squares[:, None] - 2 * at @ at.T, 1e-6))
        push = ideal**2 / distance**2 - linked * distance / ideal
        force = at * push.sum(axis=1, keepdims=True) - push @ at - 2 * at
        at += heat * force / np.maximum(np.linalg.norm(force, axis=1, keepdims=True), heat)
    return at
