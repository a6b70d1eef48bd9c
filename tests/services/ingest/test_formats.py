import gzip
import json

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt

from schemas.limits import Limits
from tests.services.ingest.files import Read, refusal, saved, workbook, zipped

FRAME = pd.DataFrame(
    {
        "code": ["NA", "01", "تهران"],
        "day": pd.to_datetime(["2020-01-31", "2020-02-29", "2020-03-31"]),
        "count": [1, 2, 3000],
        "x": [1.234, None, -0.5],
    }
)
PLAIN = FRAME.assign(day=FRAME.day.dt.strftime("%Y-%m-%d"))
CSV = FRAME.to_csv(index=False).encode()


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate([list(PLAIN), *PLAIN.astype(object).fillna("").to_numpy()]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    return saved(book.save)


def spss(folder):
    pyreadstat.write_sav(FRAME, folder / "table.sav")
    return (folder / "table.sav").read_bytes()


FILES = {
    "tsv": lambda _: FRAME.to_csv(index=False, sep="\t"),
    "utf-16": lambda _: CSV.decode().encode("utf-16"),
    "utf-16 unmarked": lambda _: CSV.decode().encode("utf-16-be"),
    "windows-1256": lambda _: CSV.decode().encode("cp1256"),
    "xlsx": lambda _: saved(FRAME.to_excel, index=False),
    "xls": lambda _: xls(),
    "ods": lambda _: saved(FRAME.to_excel, index=False, engine="odf"),
    "stata": lambda _: saved(
        FRAME.to_stata, write_index=False, version=118, convert_dates={"day": "td"}
    ),
    "spss": spss,
    "parquet": lambda _: FRAME.astype({"code": "category", "count": "int16"}).to_parquet(),
    "json records": lambda _: FRAME.to_json(orient="records", date_format="iso"),
    "json by column": lambda _: PLAIN.to_json(),
    "json split": lambda _: PLAIN.to_json(orient="split"),
    "json page": lambda _: json.dumps({"items": PLAIN.to_dict("records"), "next_cursor": None}),
    "json lines": lambda _: PLAIN.to_json(orient="records", lines=True),
    "html": lambda _: FRAME.to_html(index=False),
    "gzip": lambda _: gzip.compress(CSV),
    "zip": lambda _: zipped({"a/data.xlsx": saved(FRAME.to_excel, index=False), "__MACOSX/x": ""}),
    "world bank zip": lambda _: zipped({"Metadata_Country.csv": "a,b\n1,2", "API_X.csv": CSV}),
}


@pytest.mark.parametrize("kind", FILES)
def test_every_format_gives_the_same_table(kind, tmp_path):
    read = Read(FILES[kind](tmp_path))
    assert read.columns == PLAIN.astype(object).where(PLAIN.notna(), None).to_dict("list")
    assert list(read.types.values()) == ["text", "date", "integer", "number"]
    assert read.table.sha256 == Read(CSV).table.sha256


def test_western_accents_are_told_from_persian():
    read = Read("pays;x\nCôte d'Ivoire;1\nSão Tomé;2".encode("cp1252"))
    assert (read.columns["pays"][1], read.report.encoding) == ("São Tomé", "windows-1252")
    assert Read("a,x\nМосква,1".encode("cp1251"), encoding="windows-1251").columns["a"] == [
        "Москва"
    ]


def test_stata_keeps_codes_beside_labels_and_counts_quarters_from_1960():
    frame = pd.DataFrame({"t": pd.to_datetime(["1959-10-01", "2020-04-01"]), "sex": [1, 2]})
    options = {"convert_dates": {"t": "tq"}, "value_labels": {"sex": {1: "same", 2: "same"}}}
    columns = Read(saved(frame.to_stata, write_index=False, **options)).columns
    assert columns == {"t": ["1959Q4", "2020Q2"], "sex": [1, 2], "sex_label": ["same", "same"]}


def test_a_contents_sheet_is_passed_over_but_two_of_data_need_a_choice():
    data, contents = [["t", "x"], [1, 2.5], [2, 3]], [["جدول", "صفحه"], ["a", 1], ["b", 2]]
    assert Read(workbook(فهرست=contents, Cover=[["Prices"]], first=data)).report.sheet == "first"
    two = workbook(first=data, second=[["t", "y"], [1, 7], [2, 8]])
    assert "'first', 'second'. Choose one with `sheet`" in refusal(two).detail
    assert (
        Read(two, sheet="second").columns
        == Read(two, sheet="2").columns
        == {"t": [1, 2], "y": [7, 8]}
    )
    assert "Did you mean 'second'" in refusal(two, sheet="secnd").detail
    assert "does not apply" in refusal(CSV, sheet="first").detail


def test_a_zip_of_several_files_needs_a_choice():
    content = zipped({"a.csv": "x\n1", "b.csv": "x\n2"})
    assert "`member`" in refusal(content).detail
    assert Read(content, member="b.csv").columns == {"x": [2]}


def test_small_files_that_unpack_to_huge_ones_are_refused():
    limits = Limits(max_unpacked_bytes=2**20)
    text = "x\n" + "1\n" * 2**20
    repeated = pd.DataFrame({"x": pd.Categorical(["a" * 2_000] * 2_000)}).to_parquet()
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "x", 1
    for content in (gzip.compress(text.encode()), zipped({"a": text}), repeated, saved(book.save)):
        error = refusal(content, limits=limits)
        assert (error.status, "max_unpacked_bytes" in error.detail) == (413, True)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "stata", "parquet", "gzip", "json records"])
def test_a_file_that_is_cut_short_is_refused(kind, tmp_path):
    content = FILES[kind](tmp_path)
    assert refusal(content[: len(content) // 3]).code == "unreadable_file"
