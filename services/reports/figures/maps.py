"""Maps: regions filled by a value, inside outlines that the result holds as WKT."""

import math

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import Patch
from matplotlib.path import Path

from schemas.figures import Map
from schemas.messages import Message
from schemas.names import fold
from services.reports.figures.charts import MOST_LABELS
from services.reports.figures.data import Drawing, numbers
from services.reports.figures.style import INCHES_A_LETTER, colour, fitted
from services.reports.numbers import show_key
from services.reports.ordering import Row

_NO_VALUE = "#dfe2e6"
_FINEST = 1 / 1_500  # Of the map's width. Finer detail would only swell the page.


def draw_map(axes: Axes, figure: Map, rows: list[Row], drawing: Drawing) -> None:
    """A choropleth. Longitudes and latitudes are drawn equirectangular about the map's middle."""
    axes.set_axis_off()
    outlines = drawing.beside(figure.outlines, rows[0])
    texts = [row.get("geometry") for row in outlines]
    shapes = shapely.from_wkt([t if isinstance(t, str) else None for t in texts], "ignore")
    drawn = {
        _region(row, figure): shape
        for row, shape in zip(outlines, shapes, strict=True)
        if shapely.get_dimensions(shape) == 2 and not shape.is_empty
    }
    by_region = {_region(row, figure): row for row in rows}
    if lacking := [row[figure.region] for name, row in by_region.items() if name not in drawn]:
        drawing.notes[Message("no outline for {regions:label}", regions=lacking)] = None
    if not drawn:
        return
    west, south, east, north = shapely.total_bounds(list(drawn.values()))
    paths = [_path(shape.simplify((east - west) * _FINEST)) for shape in drawn.values()]
    regions = PathCollection(paths, edgecolors="white", linewidths=0.5)
    blank: Row = {figure.value: None}
    _fill(regions, [by_region.get(name, blank) for name in drawn], figure, drawing)
    axes.add_collection(regions)
    axes.set(xlim=(west, east), ylim=(south, north))
    are_degrees = west >= -180 and east <= 360 and south >= -90 and north <= 90
    axes.set_aspect(1 / math.cos(math.radians((south + north) / 2)) if are_degrees else 1)
    if len(drawn) <= MOST_LABELS:
        names = {_region(row, figure): row[figure.region] for row in outlines}
        span = max(east - west, 1.2 * (north - south) * float(axes.get_aspect()))
        labels = {drawing.key(figure.region, names[name]): shape for name, shape in drawn.items()}
        _label(axes, labels, span / (0.8 * drawing.panel_inches))


def _region(row: Row, figure: Map) -> str:
    return fold(show_key(row[figure.region]))


def _path(shape: shapely.Geometry) -> Path:
    """All the parts of a region as one path. A hole must wind against its shell to stay empty."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))


def _fill(regions: PathCollection, rows: list[Row], figure: Map, drawing: Drawing) -> None:
    cells = [row[figure.value] for row in rows]
    classes = dict.fromkeys(row[figure.value] for row in drawing.rows)
    if any(isinstance(cell, str | bool) for cell in classes):
        named = sorted((cell for cell in classes if cell is not None), key=str)
        paints = {cell: colour(style) for style, cell in enumerate(named)}
        regions.set_facecolor([_NO_VALUE if cell is None else paints[cell] for cell in cells])
        for cell, paint in paints.items():
            drawing.legend[drawing.key(figure.value, cell)] = Patch(facecolor=paint)
    else:
        lowest, highest = drawing.extent(figure.value)
        top, is_signed = max(-lowest, highest), lowest < 0 < highest
        regions.set_array(np.ma.masked_invalid(numbers(rows, figure.value)))
        regions.set_cmap(colormaps["RdBu" if is_signed else "YlGnBu"].with_extremes(bad=_NO_VALUE))
        regions.set_clim((-top, top) if is_signed else (lowest, highest))
    if None in cells:
        drawing.legend[drawing.voice.say(Message("No value"))] = Patch(facecolor=_NO_VALUE)


def _label(axes: Axes, shapes: dict[str, shapely.Geometry], units_an_inch: float) -> None:
    """Name the regions, the largest first, passing over a name that would lie on another."""
    boxes: list[shapely.Geometry] = []
    backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.8}
    for name, shape in sorted(shapes.items(), key=lambda pair: -pair[1].area):
        text, centre = fitted(name, 18), shape.centroid
        if not shape.contains(centre):
            centre = shape.representative_point()
        half_width = 0.42 * INCHES_A_LETTER * len(text) * units_an_inch
        half_height = 0.07 * units_an_inch / float(axes.get_aspect())
        box = shapely.box(
            centre.x - half_width,
            centre.y - half_height,
            centre.x + half_width,
            centre.y + half_height,
        )
        if not any(box.intersects(other) for other in boxes):
            axes.text(centre.x, centre.y, text, ha="center", va="center", size=6.5, bbox=backing)
            boxes.append(box)
