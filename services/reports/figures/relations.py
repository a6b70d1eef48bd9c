"""The kinds of figure that show pairs: heat maps and networks. Each draws one panel."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from schemas.figures import HeatMap, Network
from schemas.messages import Message
from services.reports.figures.axes import Scale
from services.reports.figures.charts import MOST_LABELS, label_points
from services.reports.figures.data import Drawing, Floats, numbers
from services.reports.figures.style import colour
from services.reports.numbers import show_key
from services.reports.ordering import Row

_MOST_CELLS_A_SIDE, _MOST_WRITTEN_A_SIDE = 600, 10
_MOST_LINKS, _MOST_ARROWS = 300, 80


def draw_heat_map(axes: Axes, figure: HeatMap, rows: list[Row], drawing: Drawing) -> None:
    """A matrix in colour: red to blue round zero if it has both signs, else light to dark."""
    down, across = (
        Scale(
            drawing.first(list({r[side]: 0 for r in rows}), _MOST_CELLS_A_SIDE, what),
            as_labels=True,
        )
        for side, what in (
            (figure.row, Message("rows of the matrix")),
            (figure.column, Message("columns of the matrix")),
        )
    )
    i, j = down.places(rows, figure.row), across.places(rows, figure.column)
    matrix, known = np.full((len(down.cells), len(across.cells)), np.nan), np.isfinite(i + j)
    matrix[i[known].astype(int), j[known].astype(int)] = numbers(rows, figure.value)[known]
    lowest, highest = drawing.extent(figure.value)
    top, is_signed = max(-lowest, highest) or 1.0, lowest < 0
    image = axes.imshow(
        matrix, "RdBu" if is_signed else "Blues", aspect="auto", interpolation="none"
    )
    image.set_clim(-top * is_signed, top)
    down.mark(axes.yaxis, figure.row, drawing, MOST_LABELS, 26)
    across.mark(axes.xaxis, figure.column, drawing, int(4 * drawing.panel_inches), 22)
    axes.tick_params(length=0, labelsize=7.5 if max(matrix.shape) > 15 else 8.5)
    axes.tick_params("x", labelrotation=50, labelrotation_mode="xtick")
    axes.spines[:].set_visible(False)
    if max(matrix.shape) <= _MOST_WRITTEN_A_SIDE and not figure.facets:
        scale = drawing.per_cent_scale(rows, [figure.value])
        for row, column in np.argwhere(np.isfinite(matrix)):
            value = matrix[row, column]
            text = f"{value:z.2f}" if 0.1 <= top < 100 else f"{value:z.3g}"
            text = drawing.voice.digits(f"{scale * value:z.1f}%" if scale else text)
            ink = "white" if abs(value) > 0.6 * top else "black"
            axes.text(column, row, text, ha="center", va="center", color=ink, fontsize=7.5)


def draw_network(axes: Axes, figure: Network, rows: list[Row], drawing: Drawing) -> None:
    """The strongest links, laid out so that linked nodes lie near each other."""
    rows = [row for row in rows if row[figure.source] != row[figure.target]]
    strength = np.abs(numbers(rows, figure.weight)) if figure.weight else np.ones(len(rows))
    strength = np.nan_to_num(strength)
    most = _MOST_ARROWS if figure.directed else _MOST_LINKS
    strongest = np.argsort(-strength, kind="stable").tolist()
    chosen = drawing.first(strongest, most, Message("links, the strongest"))
    pairs = [[show_key(rows[n][end]) for end in (figure.source, figure.target)] for n in chosen]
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
                "color": "#9aa2ac",
                "lw": width,
                "shrinkA": 5,
                "shrinkB": 5,
            }
            axes.annotate(
                "", stop, start, arrowprops=arrow | {"connectionstyle": "arc3,rad=0.08"}, zorder=1
            )
    else:
        axes.add_collection(
            LineCollection(list(at[ends]), linewidths=widths, colors="#b8bec6", zorder=1)
        )
    axes.scatter(at[:, 0], at[:, 1], 20 + 70 * degree / degree.max(), colour(0), zorder=2)
    axes.margins(0.08)
    labels = [drawing.key(figure.source, str(name)) for name in names]
    label_points(axes, at[:, 0], at[:, 1], labels, drawing.panel_inches)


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
