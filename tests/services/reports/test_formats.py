"""Every format, on a result whose labels are as hostile as a caller's can be."""

import html
import io
import json
import re
import subprocess
from xml.etree import ElementTree

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from schemas.display import Display
from schemas.figures import Bars, HeatMap, Lines, Network, Scatter
from services.reports.figures.data import Drawing
from services.reports.figures.panels import sheets
from services.reports.figures.render import draw
from services.reports.formats.csv import to_csv
from services.reports.numbers import show, show_column
from services.results.exports import export_figure, export_result
from tests.services.ingest.files import Read
from tests.support.reports import Source, chromium, source_of
from tests.support.servers import program

LABELS = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror=alert(1)>',
    "=1+1",
    "'@x",
    "-2+3",
    r"\input{x} ^^5c $a_b$ 5% & #~",
    "[a](b) | *c*",
    "<r><t>x</t></r>",
    "_α\x07",
    "استان تهران",
]
HOSTILE = Display(
    title=LABELS[0] + LABELS[5],
    notes=[*LABELS, "</w:t></w:r>\u2069\u202e"],
    labels={"y": LABELS[1], "g": "{0.__class__} {x}"},
    units={"نرخ بهره": LABELS[5]},
)


@pytest.fixture(scope="module")
def result():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"g": LABELS * 10, "i": np.arange(100), "نرخ بهره": rng.normal(size=100)})
    frame["y"] = rng.normal(size=100) - frame["نرخ بهره"]
    spec = {"y": "y", "x": ["`نرخ بهره`", "C(g)"], "cluster": "g", "describe_by": ["g"]}
    source = source_of("panel.regression", spec, main=frame)
    means = {"title": "Means", "table": "means"}
    source.head.figures += [
        Bars(**means, x="group", y=["mean"], series=["variable"], stacked=True),
        Lines(**means, x="variable", y=["mean"], series=["group"]),
        Scatter(**means, x="n_obs", y="mean", label="group", colour="mean", size="mean"),
        HeatMap(**means, row="group", column="variable", value="mean"),
        Network(**means, source="group", target="variable", weight="mean", directed=True),
        Lines(**means, x="group", y=["mean"], where={"variable": ["none such"]}),
    ]
    return source


@pytest.fixture(scope="module")
def page(result):
    return export_result(result, "html", "en", HOSTILE).decode()


def test_the_page_is_in_order(page):
    assert "&lt;wbr" not in page
    parts = re.findall(r"<(?:h2|figcaption|summary)>(.*?)</", page)
    wanted = ["Warnings", "Coefficients", "Summary", "Means", "Method", "Provenance", "References"]
    assert sorted(wanted, key=parts.index) == wanted


PROBE = """<script>
const all = [...document.querySelectorAll("article *")];
const find = where => all.find(e => e.matches(where) && /^.?استان تهران.?$/.test(e.textContent));
const letter = n => find("svg text").getExtentOfChar(n).x;
document.title = JSON.stringify({
  active: all.filter(e => e.matches("script, img, iframe, [onerror]")).length,
  requests: performance.getEntriesByType("resource").length,
  overflows: document.documentElement.scrollWidth > innerWidth,
  figures: all.filter(e => e.matches("figure svg") && e.clientHeight > 50).length,
  directions: [getComputedStyle(find("td bdi")).direction, letter(1) > letter(9)],
})</script>"""


def test_in_chromium_on_a_phone_and_on_paper(result, page, tmp_path):
    # Without its policy the page is on its own, as it is inside a notebook.
    unguarded = re.sub(r'<meta http-equiv="Content-Security-Policy".*?>', "", page)
    (file := tmp_path / "report.html").write_text(unguarded + PROBE)
    dom = chromium("--window-size=390,800", "--dump-dom", file.as_uri())
    assert json.loads(html.unescape(re.search(r"<title>(.*?)</title>", dom)[1])) == {
        "active": 0,
        "requests": 0,
        "overflows": False,
        "figures": page.count("<figure"),
        "directions": ["rtl", True],
    }
    chromium(f"--print-to-pdf={tmp_path / 'report.pdf'}", file.as_uri())
    assert (tmp_path / "report.pdf").stat().st_size > 20_000


@pytest.mark.parametrize("number", range(1, 8))
def test_each_kind_of_figure_is_well_formed_and_inert(result, number):
    drawing = ElementTree.fromstring(export_figure(result, number, "svg"))
    assert not [e for e in drawing.iter() if re.search("script|img|foreignObject", e.tag)]
    assert export_figure(result, number, "png").startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("engine", "language"), [("pdflatex", "en"), ("xelatex", "en"), ("xelatex", "fa")]
)
def test_the_latex_compiles_and_holds_no_command_of_the_callers(result, tmp_path, engine, language):
    source = export_result(result, "latex", language, HOSTILE).decode()
    assert r"\toprule" in source
    assert r"\input" not in source
    assert "^^" not in source
    (tmp_path / "report.tex").write_text(source)
    command = [
        program(engine),
        "-interaction=batchmode",
        "-halt-on-error",
        "-no-shell-escape",
        "report",
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, (tmp_path / "report.log").read_text(errors="replace")[-1_500:]


def test_markdown_holds_no_markup_of_the_callers(result):
    text = export_result(result, "markdown", "en", HOSTILE).decode()
    assert "<" not in text
    assert r"{x}: \[a\](b) \| \*c\*" in text


def test_a_workbook_has_numbers_as_numbers_and_no_formula(result):
    book = openpyxl.load_workbook(io.BytesIO(export_result(result, "xlsx")))
    assert book.sheetnames == ["about", *result.head.tables]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert book["coefficients"]["B3"].value == pytest.approx(-1, abs=0.3)
    assert book["coefficients"]["B3"].number_format.startswith("#,##0.000")
    assert {"=1+1", "<r><t>x</t></r>\u200b", "استان تهران"} <= {c.value for c in book["means"]["B"]}


def test_a_persian_workbook_runs_right_to_left_and_holds_the_same_numbers(result):
    book = openpyxl.load_workbook(io.BytesIO(export_result(result, "xlsx", "fa", HOSTILE)))
    assert all(sheet.sheet_view.rightToLeft for sheet in book)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    header, *cells = (cell.value for cell in book["ضرایب"]["B"])
    assert header == "برآورد"
    assert cells == pytest.approx([row["estimate"] for row in result.rows("coefficients")], 1e-14)


@pytest.mark.parametrize("language", ["en", "fa"])
def test_word_has_real_tables_the_figures_and_the_callers_text(result, language):
    head = result.head.model_copy(update={"figures": result.head.figures[:1]})
    content = export_result(Source(head, result.tables), "docx", language, HOSTILE)
    file = docx.Document(io.BytesIO(content))
    paragraphs = [paragraph.text for paragraph in file.paragraphs]
    assert paragraphs[0] == HOSTILE.title
    assert {*LABELS[:8], "</w:t></w:r>"} <= set(paragraphs)
    assert len(file.inline_shapes) == 1
    table, estimates = file.tables[0], [row["estimate"] for row in result.rows("coefficients")]
    plain = str.maketrans("−٫", "-.", "*")
    printed = [float(cell.text.translate(plain)) for cell in table.columns[1].cells[1:]]
    assert printed == pytest.approx(estimates, abs=6e-4)
    assert bool(table.table_direction) == (language == "fa")


@pytest.mark.parametrize("table", ["coefficients", "means", "descriptives"])
def test_a_csv_can_be_uploaded_again_unchanged(result, table):
    content = b"".join(to_csv(result, table))
    assert content.startswith(b"\xef\xbb\xbf")
    assert not re.search(r'(^|,)"?([=@+]|-\d\+)', content.decode(), re.MULTILINE)
    assert Read(content).table.arrow.to_pylist() == result.tables[table]


def test_the_panels_of_a_scatter_share_one_scale_of_colours(result):
    figure = Scatter(
        title="", table="means", x="n_obs", y="mean", colour="mean", facets=["variable"]
    )
    drawing = Drawing(result, figure)
    canvas = draw(drawing, *sheets(drawing, single=True))
    *panels, bar = (axes for axes in canvas.axes if axes.collections)
    means = [row["mean"] for row in result.rows("means")]
    assert len(panels) > 1
    assert {axes.collections[0].get_clim() for axes in panels} == {(min(means), max(means))}
    assert bar.get_ylabel() == "Mean"


def test_numbers_keep_their_digits_at_any_size():
    assert show_column("x", [0.62871, -0.0652, 1.5, 3e-9, None]) == [
        "0.6287",
        "-0.0652",
        "1.5000",
        "3.00e-09",
        "",
    ]
    assert show_column("x", [25_000.4, 1_200.0, 13.63]) == ["25,000", "1200", "13.6"]
    assert show_column("p_value", [0.0004, 0.0456]) == ["<0.001", "0.046"]
    assert [*map(show, [1984, 1234567.8, 0.00012345, True, -0.0])] == [
        "1984",
        "1,234,568",
        "1.23e-04",
        "yes",
        "0",
    ]
