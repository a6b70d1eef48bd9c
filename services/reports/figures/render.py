"""A declared figure as SVG or PNG: its panels, its legend and its axis labels."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any, Literal

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from schemas.figures import Bars, Estimates, HeatMap, Lines, Map, Network, Scatter
from services.reports.document import Picture
from services.reports.figures import charts, maps, relations
from services.reports.figures.axes import Numerals
from services.reports.figures.data import Drawing, share_palette
from services.reports.figures.panels import Sheet, panel_height, sheets
from services.reports.figures.style import GREY, INCHES_A_LETTER, SETTINGS, fitted
from services.reports.fonts import font_faces
from services.reports.source import ResultSource
from services.reports.voice import Voice

Kind = Literal["svg", "png"]

_DRAW: dict[str, Callable[..., None]] = {
    "estimates": charts.draw_estimates,
    "lines": charts.draw_lines,
    "bars": charts.draw_bars,
    "scatter": charts.draw_scatter,
    "heat_map": relations.draw_heat_map,
    "network": relations.draw_network,
    "map": maps.draw_map,
}
_NARROW, _WIDE = 5.3, 7.4  # Inches, for one panel and for several abreast.
_MOST_PIXELS_HIGH = 20_000
_NO_METADATA = {
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "png": {"Software": None},
}


def drawings(source: ResultSource, voice: Voice) -> list[Drawing]:
    """A result's figures, ready to be drawn in the same colours."""
    found = [Drawing(source, figure, voice) for figure in source.head.figures]
    share_palette(found)
    return found


def image(drawing: Drawing, kind: Kind) -> bytes:
    """A figure as a file of its own, under its title."""
    with mpl.rc_context(SETTINGS), warnings.catch_warnings(action="ignore"):
        (sheet,) = sheets(drawing, single=True)
        canvas = draw(drawing, sheet)
        # Above the canvas, where the layout cannot put the legend on it.
        title = fitted(_caption(drawing, sheet), 70, 3)
        canvas.text(0.5, 1, title, ha="center", va="bottom", fontweight="bold", fontsize=10)
        content = _saved(canvas, kind, bbox_inches="tight")
    if kind == "svg":
        return content.replace(b"</style>", font_faces().encode() + b"</style>", 1)
    return content


def pictures(source: ResultSource, voice: Voice, kind: Kind = "svg") -> list[Picture]:
    """All of a result's figures for a document, each on as many sheets as it takes."""
    found = []
    with mpl.rc_context(SETTINGS), warnings.catch_warnings(action="ignore"):
        for drawing in sorted(drawings(source, voice), key=lambda one: -one.figure.prominence):
            figure = drawing.figure
            is_bare = isinstance(figure, Map) and figure.outlines not in source.head.tables
            for sheet in sheets(drawing) if drawing.rows and not is_bare else []:
                canvas = draw(drawing, sheet)
                found.append(picture(canvas, _caption(drawing, sheet), kind))
    return found


def picture(canvas: Canvas, caption: str, kind: Kind) -> Picture:
    """A canvas for a document."""
    content, is_wide = _saved(canvas, kind), canvas.get_figwidth() > _NARROW
    svg, png = (_inline(content), b"") if kind == "svg" else ("", content)
    return Picture(caption, svg, png, is_wide)


def draw(drawing: Drawing, sheet: Sheet) -> Canvas:
    """The panels of a sheet, not yet laid out."""
    figure, abreast = drawing.figure, len(sheet.lines[0])
    width = _WIDE if abreast > 1 or isinstance(figure, HeatMap | Network) else _NARROW
    drawing.panel_inches, drawing.legend = width / abreast, {}
    height = panel_height(drawing, sheet)
    canvas = Canvas((width, len(sheet.lines) * height + 0.4), layout="constrained")
    grid = canvas.subplots(len(sheet.lines), abreast, squeeze=False)
    letters = int(0.8 * drawing.panel_inches / INCHES_A_LETTER)
    is_rtl = drawing.voice.language == "fa"
    for n, (panels, line) in enumerate(zip(sheet.lines, grid, strict=True)):
        in_reading_order = line[::-1] if is_rtl else line
        for panel, axes in zip(panels, in_reading_order, strict=True):
            if panel and panel.rows:
                _DRAW[figure.kind](axes, figure, panel.rows, drawing)
            else:
                axes.set_axis_off()
            if panel and panel.title:
                axes.set_title(fitted(panel.title, letters, 3), y=1)
            if abreast > 2:
                axes.tick_params(labelsize=7.5)
        if sheet.sides:
            side = fitted(sheet.sides[n], int(0.85 * height / INCHES_A_LETTER), 3)
            in_reading_order[0].set_ylabel(side)
            in_reading_order[0].yaxis.set_label_position("right" if is_rtl else "left")
        if charts.is_listed(figure, drawing.rows):
            _list_names_once(list(in_reading_order))
    _add_colour_bar(canvas, drawing)
    _label_axes(canvas, drawing, is_single=grid.size == 1)
    _add_legend(canvas, drawing)
    return canvas


def _saved(canvas: Canvas, kind: Kind, **options: Any) -> bytes:
    dpi = min(200 if kind == "png" else 150, _MOST_PIXELS_HIGH / canvas.get_figheight())
    canvas.savefig(
        file := io.BytesIO(), format=kind, dpi=dpi, metadata=_NO_METADATA[kind], **options
    )
    return file.getvalue()


def _inline(svg: bytes) -> str:
    return re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg[svg.index(b"<svg") :].decode(), count=2)


def _caption(drawing: Drawing, sheet: Sheet) -> str:
    voice = drawing.voice
    caption = voice.sentence(drawing.figure.title) + (f". {sheet.title}" if sheet.title else "")
    notes = voice.translate("; ").join(map(voice.say, drawing.notes))
    return f"{caption} ({notes})" if notes else caption


def _list_names_once(line: list[Axes]) -> None:
    """Panels abreast that list the same names show them only beside the first."""
    names = [[label.get_text() for label in axes.get_yticklabels()] for axes in line]
    for axes, own, before in zip(line[1:], names[1:], names, strict=False):
        if own == before:
            axes.tick_params("y", labelleft=False, labelright=False)


def _add_colour_bar(canvas: Canvas, drawing: Drawing) -> None:
    """One scale of colours for all the panels."""
    figure = drawing.figure
    column = figure.value if isinstance(figure, HeatMap | Map) else None
    column = figure.colour if isinstance(figure, Scatter) else column
    painted = (artist for axes in canvas.axes for artist in (*axes.images, *axes.collections))
    artist = next((artist for artist in painted if artist.get_array() is not None), None)
    if column and artist:
        numerals = Numerals(drawing.voice, drawing.per_cent_scale(drawing.rows, [column]))
        name = fitted(drawing.heading(column))
        bar = canvas.colorbar(artist, ax=canvas.axes, label=name, format=numerals, shrink=0.7)
        bar.ax.spines[:].set_visible(False)


def _label_axes(canvas: Canvas, drawing: Drawing, *, is_single: bool) -> None:
    """The axis labels, which default to the words for the columns."""
    figure, is_listed = drawing.figure, charts.is_listed(drawing.figure, drawing.rows)
    x: str | None = None
    y: str | None = None
    if isinstance(figure, Scatter):
        x, y = figure.x, figure.y
    elif isinstance(figure, HeatMap) and figure.column != "other":
        x, y = figure.column, figure.row
    elif isinstance(figure, Lines | Bars):
        x, y = None if is_listed else figure.x, figure.y[0] if len(figure.y) == 1 else None
    across, up = (
        _axis_label(drawing, given, column)
        for given, column in ((figure.x_label, x), (figure.y_label, y))
    )
    if is_listed and isinstance(figure, Bars):
        across, up = up, across
    if isinstance(figure, Estimates) and not across:
        across = _axis_label(drawing, None, figure.value)
    first = canvas.axes[0]
    look: dict[str, Any] = {"fontsize": 8.5, "color": GREY}
    if across:
        (first.set_xlabel if is_single else canvas.supxlabel)(fitted(across, 70, 2), **look)
    if up:
        letters = int(0.8 * canvas.get_figheight() / INCHES_A_LETTER)
        (first.set_ylabel if is_single else canvas.supylabel)(fitted(up, letters, 2), **look)


def _axis_label(drawing: Drawing, given: str | None, column: str | None) -> str:
    if given:
        return drawing.voice.sentence(given)
    says_little = column in ("value", "time") and column not in drawing.voice.display.units
    return drawing.heading(column) if column and not says_little else ""


def _add_legend(canvas: Canvas, drawing: Drawing) -> None:
    """One legend above all the panels, in as many columns as have room."""
    entries = {name: handle for name, handle in drawing.legend.items() if name}
    if not entries or (len(drawing.legend) == 1 and not isinstance(drawing.figure, Map)):
        return
    names = [fitted(name, 60) for name in entries]
    longest = INCHES_A_LETTER * max(map(len, names)) + 0.55
    columns = min(max(int(canvas.get_figwidth() / longest), 1), len(names))
    lines = -(-len(names) // columns)
    canvas.set_figheight(canvas.get_figheight() + 0.2 * lines + 0.1)
    canvas.legend(
        list(entries.values()),
        names,
        loc="outside upper center",
        ncols=-(-len(names) // lines),
        columnspacing=1.4,
        handlelength=1.4,
        markerfirst=drawing.voice.language != "fa",
    )
