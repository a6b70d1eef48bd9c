"""What figures show, read back from the artists that they draw."""

from itertools import combinations

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex

from schemas.display import Display
from schemas.figures import Bars, Estimates, History, Lines, Map
from schemas.layouts import Layout
from services.models.core.contract.vocabulary import IRF_PLOT
from services.reports.figures.panels import sheets
from services.reports.figures.render import draw, drawings
from services.reports.figures.style import SETTINGS
from services.reports.persian import without_marks
from services.reports.voice import Voice
from services.results.telling import general_voice
from tests.support.reports import invented


@pytest.fixture(autouse=True)
def _settings():
    with mpl.rc_context(SETTINGS):
        yield


def drawn(source, *figures, voice=None):
    source.head.figures = list(figures)
    found = drawings(source, voice or Voice())
    return [draw(drawing, sheet) for drawing in found for sheet in sheets(drawing)]


def texts(labels):
    return [without_marks(label.get_text()) for label in labels]


def responses(n_responses, n_shocks, scale=1.0):
    rows = [
        {"shock": f"e{j}", "response": f"v{i}", "horizon": h, "value": scale * (i - j) / (h + 1)}
        | {"lower": None, "upper": None}
        for j in range(n_shocks)
        for i in range(n_responses)
        for h in range(21)
    ]
    return invented(irf=(["shock", "response", "horizon"], rows))


def test_a_grid_drops_no_variable():
    source = responses(23, 9)
    source.head.figures = [IRF_PLOT]
    (drawing,) = drawings(source, Voice())
    shown = [
        (sheet.title, panel.title, panel.rows[0]["shock"], panel.rows[0]["response"])
        for sheet in sheets(drawing)
        for line in sheet.lines
        for panel in filter(None, line)
    ]
    assert shown == [
        (f"Shock: e{j}", f"v{i}", f"e{j}", f"v{i}") for j in range(9) for i in range(23)
    ]
    assert not drawing.notes


@pytest.mark.parametrize("language", ["en", "fa"])
def test_titles_and_ticks_never_overprint(language):
    words = {"en": "A rather long name for variable", "fa": "نام نسبتاً بلندی برای متغیر شمارهٔ"}
    voice = general_voice(language)
    voice.display = Display(
        labels={f"{k}{n}": f"{words[language]} {n}" for k in "ev" for n in range(4)}
    )
    (canvas,) = drawn(responses(2, 4, scale=1.234e-5), IRF_PLOT, voice=voice)
    FigureCanvasAgg(canvas).draw()
    labels = [label for axes in canvas.axes for label in (axes.title, axes.yaxis.label)]
    for axis in (axis for axes in canvas.axes for axis in (axes.xaxis, axes.yaxis)):
        low, high = axis.get_view_interval()
        labels += [tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
    boxes = [label.get_window_extent() for label in labels if label.get_text()]
    assert len(boxes) > 40
    assert not [pair for pair in combinations(boxes, 2) if pair[0].overlaps(pair[1])]


def test_a_series_keeps_its_colour_through_a_report():
    rows = [{"scenario": s, "period": t, "value": 1.0} for s in "abc" for t in (1, 2)]
    paths = {"title": "", "table": "paths", "x": "period", "y": ["value"], "series": ["scenario"]}
    figures = Lines(**paths, unless={"scenario": ["a"]}), Lines(**paths)
    first, second = (
        dict(zip(names, (line.get_color() for line in canvas.axes[0].lines), strict=True))
        for names, canvas in zip(
            ("bc", "abc"),
            drawn(invented(paths=(["scenario", "period"], rows)), *figures),
            strict=True,
        )
    )
    assert first.items() < second.items()
    assert len(set(second.values())) == 3


def test_rankings_are_sorted_and_deciles_are_not():
    rows = [
        {"by": "town", "group": g, "estimate": v} for g, v in (("a", 0.1), ("b", 0.3), ("c", 0.2))
    ]
    rows += [{"by": "decile", "group": g, "estimate": v} for g, v in (("1", 0.1), ("2", 0.5))]
    source = invented(rates=(["by", "group"], rows))
    dots = Estimates(title="", table="rates", label=["by", "group"], lower=None, upper=None)
    bars = Bars(title="", table="rates", x="group", y=["estimate"], where={"by": ["town"]})
    voice = Voice(layout=Layout(percent=["estimate"]))
    (both,), (towns,) = (canvas.axes for canvas in drawn(source, dots, bars, voice=voice))
    names = texts(both.get_yticklabels())
    assert names == ["town: b", "town: c", "town: a", "decile: 1", "decile: 2"]
    assert {names[int(y)]: x for x, y in both.lines[0].get_xydata()} == {
        f"{row['by']}: {row['group']}": row["estimate"] for row in rows
    }
    assert texts(towns.get_yticklabels()) == ["b", "c", "a"]
    corners = towns.collections[0].get_paths()[0].vertices
    lengths = [corners[np.abs(corners[:, 1] - place) < 0.5, 0].max() for place in range(3)]
    assert lengths == [0.3, 0.2, 0.1]
    assert towns.xaxis.get_major_formatter().format_ticks([0, 0.25]) == ["0%", "25%"]


def test_a_forecast_follows_its_own_history_on_dates():
    quarters = [f"{year}Q{q}" for year in range(1395, 1403) for q in range(1, 5)]
    past, ahead = (
        [
            {"variable": v, "time": t, "value": sign * quarters.index(t) * 1.0}
            for v, sign in (("up", 1), ("down", -1))
            for t in part
        ]
        for part in (quarters[:28], quarters[28:])
    )
    keys = ["variable", "time"]
    figure = Lines(
        title="",
        table="forecast",
        x="time",
        y=["value"],
        facets=["variable"],
        history=History(table="past"),
    )
    (canvas,) = drawn(
        invented(forecast=(keys, ahead), past=(keys, past)), figure, voice=general_voice("fa")
    )
    down = next(axes for axes in canvas.axes if without_marks(axes.get_title()) == "down")
    history, _, forecast = down.lines
    assert history.get_xydata().tolist() == [[n, -n] for n in range(28)]
    assert forecast.get_xydata().tolist() == [[n, -n] for n in range(28, 32)]
    assert dict(zip(texts(down.get_xticklabels()), down.get_xticks(), strict=True))["۱۴۰۰"] == 20


def regions(values):
    shapes = {
        "ring": "POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1))",
        "isles": "MULTIPOLYGON (((4 0, 5 0, 5 1, 4 1, 4 0)), ((4 2, 5 2, 5 3, 4 3, 4 2)))",
        "blank": "POLYGON ((6 0, 7 0, 7 3, 6 3, 6 0))",
        "broken": "POLYGON ((",
    }
    return invented(
        rates=(["entity"], [{"entity": name, "rate": value} for name, value in values.items()]),
        outlines=(["entity"], [{"entity": name, "geometry": wkt} for name, wkt in shapes.items()]),
    )


def colours_at(canvas, *points):
    FigureCanvasAgg(canvas).draw()
    pixels = np.asarray(canvas.canvas.buffer_rgba())[::-1]
    places = canvas.axes[0].transData.transform(points).astype(int)
    return [to_hex(pixels[y, x] / 255) for x, y in places]


def test_a_map_fills_each_region_by_its_value_and_leaves_holes_empty():
    source = regions({"isles": 5.0, "ring": 1.0, "broken": 2.0})
    source.head.figures = [Map(title="", table="rates", value="rate")]
    (drawing,) = drawings(source, Voice())
    canvas = draw(drawing, *sheets(drawing))
    found = colours_at(canvas, (0.3, 0.3), (1.5, 1.8), (4.2, 0.2), (4.2, 2.2), (6.2, 0.3))
    lowest, highest = (to_hex(mpl.colormaps["YlGnBu"](end)) for end in (0.0, 1.0))
    assert found == [lowest, "#ffffff", highest, highest, "#dfe2e6"]
    assert list(drawing.notes) == ["no outline for broken"]


def test_a_map_of_classes_has_a_legend():
    (canvas,) = drawn(
        regions({"ring": "high", "isles": "low"}), Map(title="", table="rates", value="rate")
    )
    (legend,) = canvas.legends
    assert texts(legend.get_texts()) == ["high", "low", "No value"]
    paints = [to_hex(patch.get_facecolor()) for patch in legend.get_patches()]
    assert colours_at(canvas, (0.3, 0.3), (4.2, 0.2), (6.2, 0.3)) == paints
