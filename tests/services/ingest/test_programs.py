"""The files of Stata, SPSS, R, gretl, MATLAB and pandas. All the figures are invented."""

import bz2
import datetime
import gzip
import lzma
import struct

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata
import scipy.io
import xlwt
from rdata.conversion import convert_python_to_r_data
from rdata.parser import RObject, RObjectInfo, RObjectType
from rdata.unparser import unparse_data

from schemas.limits import Limits
from services.ingest.native.found import Task, UnsuitableFileError
from services.ingest.native.gretl import read_gretl
from services.ingest.native.matlab import read_matlab
from services.ingest.native.merged_cells import merged_in_xlsb
from services.ingest.native.r import read_r
from tests.services.ingest.files import Read, refusal, saved, zipped

TASK = Task("", None, None, most_memory=0, most_bytes=2**20, most_rows=1_000, most_cells=10_000)
PROVINCES = ["تهران", "گلستان", "چابهار"]


def opened(read, content):
    """A file's tables without the process of their own, which is slow to start."""
    tables = read(content, TASK)
    return {name: dict(zip(t.names, t.columns, strict=True)) for name, t in tables.items()}


def test_persian_in_an_old_stata_file():
    def as_latin(text):
        return text.encode("cp1256").decode("latin-1")

    frame = pd.DataFrame({"k": map(as_latin, PROVINCES), "n": [1, 2, 1]})
    about = {"variable_labels": {"k": as_latin("استان")}, "write_index": False}
    content = saved(frame.to_stata, value_labels={"n": {1: as_latin("شهر")}}, **about)
    read = Read(content)
    assert read.columns == {"k": PROVINCES, "n": [1, 2, 1], "n_label": ["شهر", None, "شهر"]}
    assert (read.table.labels, read.report.encoding) == ({"k": "استان"}, "windows-1256")
    western = pd.DataFrame({"k": ["Côte d'Ivoire", "São Tomé"]})
    assert Read(saved(western.to_stata, version=117)).columns["k"] == list(western.k)


def test_stata_dates_in_any_display_format(tmp_path):
    frame = pd.DataFrame({"a": [366.0, None], "b": [366.0, 0], "c": [90_000_000.0, 0]})
    formats = {"a": "%tdnn/dd/CCYY", "b": "%-dN/D/Y", "c": "%tcDDmonCCYY_HH:MM"}
    pyreadstat.write_dta(frame, tmp_path / "a.dta", variable_format=formats)
    assert Read((tmp_path / "a.dta").read_bytes()).columns == {
        "a": ["1961-01-01", None],
        "b": ["1961-01-01", "1960-01-01"],
        "c": ["1960-01-02T01:00:00", "1960-01-01T00:00:00"],
    }


def test_spss_quarters_and_months(tmp_path):
    seconds = (datetime.date(2001, 10, 1) - datetime.date(1582, 10, 14)).days * 86_400.0
    frame = pd.DataFrame({"q": [seconds], "m": [seconds], "d": [seconds]})
    formats = {"q": "QYR8", "m": "MOYR6", "d": "SDATE8"}
    path = tmp_path / "a.sav"
    pyreadstat.write_sav(frame, path, variable_format=formats, column_labels={"q": "Quarter"})
    read = Read(path.read_bytes())
    assert read.columns == {"q": ["2001Q4"], "m": ["2001-10"], "d": ["2001-10-01"]}
    assert read.table.labels == {"q": "Quarter"}


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.RangeIndex(1981, 1991, 5, name="year"), {"year": [1981, 1986]}),
        (pd.RangeIndex(1395, 1397), {"index": [1395, 1396]}),
        (pd.Index(["Fars", "Qom"]), {"index": ["Fars", "Qom"]}),
        (pd.to_datetime(["2020-01-31", "2020-02-29"]), {"index": ["2020-01-31", "2020-02-29"]}),
        (pd.period_range("1969Q4", periods=2, freq="Q", name="t"), {"t": ["1969Q4", "1970Q1"]}),
        (pd.period_range("2020-12", periods=2, freq="M"), {"index": ["2020-12", "2021-01"]}),
        (pd.period_range("2020", periods=2, freq="Y"), {"index": [2020, 2021]}),
        (pd.RangeIndex(5, 7), {}),
        (pd.Index([3, 17]), {}),
    ],
)
def test_a_pandas_index_is_a_column_unless_it_numbers_the_rows(index, expected):
    content = pd.DataFrame({"x": [1.5, 2.5]}, index).to_parquet()
    assert Read(content).columns == {"x": [1.5, 2.5]} | expected


def r_object(value, **attributes):
    """A vector or a list of R, with attributes such as `row_names` for row.names."""
    if isinstance(value, RObject):
        return value
    if isinstance(value, tuple):
        info = RObjectInfo(RObjectType.VEC, False, False, False, 0, 0)
        node = RObject(info, [r_object(item) for item in value], None)
    else:
        node = convert_python_to_r_data(np.array(value)).object
    if attributes:
        entries = {name.replace("_", ".").strip("."): None for name in attributes}
        node.attributes = entry = convert_python_to_r_data(entries, file_type="rda").object
        for attribute in attributes.values():
            entry.value = (r_object(attribute), entry.value[1])
            entry = entry.value[1]
        node.info.attributes = True
    return node


def rds(node):
    data = convert_python_to_r_data(None)
    data.object = node
    return unparse_data(data, file_type="rds")


def test_an_r_data_frame_with_dates_factors_and_labels():
    columns = (
        r_object([18_262.0, np.nan], class_=["Date"]),
        r_object(np.int32([2, 1]), class_=["factor"], levels=PROVINCES[:2]),
        r_object([1.0, 2.0], label=["Sex"], labels=r_object([1.0], names=["male"])),
        r_object([1_577_836_800.0, 0], class_=["POSIXct"], tzone=["Asia/Tehran"]),
        ([1.0], [2.0, 3.0]),
    )
    names = ["day", "k", "sex", "at", "nested"]
    frame = r_object(columns, names=names, class_=["data.frame"], row_names=["a", "b"])
    read = Read(lzma.compress(rds(frame)))
    assert read.columns == {
        "column_1": ["a", "b"],
        "day": ["2020-01-01", None],
        "k": ["گلستان", "تهران"],
        "sex": [1, 2],
        "sex_label": ["male", None],
        "at": ["2020-01-01T03:30:00", "1970-01-01T03:30:00"],
    }
    assert (read.table.labels, read.report.format) == ({"sex": "Sex"}, "r")
    assert "'nested'" in read.warnings["columns_dropped"]


def test_r_time_series_and_matrices():
    shape = {"dim": np.int32([2, 2])}
    names = r_object((["p", "q"], ["a", "b"]))
    series = r_object([1.0, 2, 3, 4], tsp=[1990.75, 1991, 4], dimnames=names, **shape)
    assert opened(read_r, rds(series)) == {
        "data": {"time": ["1990Q4", "1991Q1"], "a": [1, 2], "b": [3, 4]}
    }
    matrix = r_object([1.0, 2, 3, 4], dimnames=names, **shape)
    assert opened(read_r, rds(matrix))["data"] == {"": ["p", "q"], "a": [1, 2], "b": [3, 4]}
    zoo = r_object([5.0, 6], index=r_object([2000 + 11 / 12, 2001], class_=["yearmon"]))
    assert opened(read_r, rds(zoo))["data"] == {"time": ["2000-12", "2001-01"], "data": [5, 6]}


def test_an_r_workspace_of_several_tables_needs_a_choice(tmp_path):
    tables = {"a": pd.DataFrame({"x": [1.5, 2]}), "b": pd.DataFrame({"y": [3.5, None]})}
    rdata.write_rda(tmp_path / "a.rda", tables, compression="bzip2")
    content = (tmp_path / "a.rda").read_bytes()
    assert "'a', 'b'. Choose one with `sheet`" in refusal(content).detail
    assert Read(content, sheet="b").columns == {"y": [3.5, None]}


def test_r_code_is_no_table_and_a_long_sequence_is_not_written_out():
    samples = rdata.TESTDATA_PATH / "generated"
    with pytest.raises(UnsuitableFileError, match="no data frame"):
        read_r((samples / "test_function__xdr__version_3.rda").read_bytes(), TASK)
    sequence = (samples / "test_altrep_compact_intseq__xdr__version_3.rds").read_bytes()
    sequence = gzip.decompress(sequence) if sequence[0] == 0x1F else sequence
    with pytest.raises(MemoryError):
        read_r(sequence.replace(struct.pack(">d", 1_000), struct.pack(">d", 2e9)), TASK)


def gdt(about, rows, after="", before=""):
    lines = "".join(f"<obs>{row}</obs>" for row in rows)
    return (
        f'<?xml version="1.0"?>\n<!DOCTYPE gretldata SYSTEM "gretldata.dtd"{before}>\n'
        f'<gretldata version="1.4" {about}><variables><variable name="x" label="Output"/>'
        f'<variable name="k"/></variables><observations>{lines}</observations>{after}</gretldata>'
    ).encode()


def test_a_gretl_file_with_labels_and_strings():
    strings = '<string-tables><valstrings owner="k">"a b" "c"</valstrings></string-tables>'
    about = 'type="time-series" frequency="4" startobs="1390:4"'
    read = Read(gzip.compress(gdt(about, ["1.5 2", "NA 1"], strings)))
    assert read.columns == {"obs": ["1390Q4", "1391Q1"], "x": [1.5, None], "k": ["c", "a b"]}
    assert read.table.labels == {"x": "Output"}


@pytest.mark.parametrize(
    ("frequency", "start", "expected"),
    [
        (1, "1999", ["1999", "2000"]),
        (12, "1999.12", ["1999-12", "2000-01"]),
        (5, "2021-01-08", ["2021-01-08", "2021-01-11"]),
        (52, "2021/01/08", ["2021-01-08", "2021-01-15"]),
    ],
)
def test_gretl_dates_follow_from_the_first(frequency, start, expected):
    content = gdt(f'type="time-series" frequency="{frequency}" startobs="{start}"', ["1 2"] * 2)
    assert list(map(str, opened(read_gretl, content)[""]["obs"])) == expected


def test_a_gretl_panel_gets_its_units_and_years():
    info = '<panel-info time-frequency="1" time-start="1976"/>'
    content = gdt('type="stacked-time-series" frequency="2" startobs="1:1"', ["1 2"] * 4, info)
    table = opened(read_gretl, content)[""]
    assert (table["unit"], table["obs"]) == ([1, 1, 2, 2], [1976, 1977, 1976, 1977])


def test_entities_in_a_gretl_file_are_not_expanded():
    assert "entities" in refusal(gdt("", ["&a; 1"], before=' [<!ENTITY a "1">]')).detail


def mat(**variables):
    return saved(scipy.io.savemat, mdict=variables, do_compression=True)


def test_matlab_vectors_of_one_length_are_a_table():
    content = mat(y=[1.5, np.nan], dates=[[737_791], [737_792]], scale=2.0, note="text")
    assert Read(content).columns == {"y": [1.5, None], "dates": ["2020-01-01", "2020-01-02"]}


def test_matlab_matrices_and_structs():
    matrix, names = np.arange(6).reshape(3, 2), np.array(["a", "b"], object)
    assert opened(read_matlab, mat(X=matrix, names=names, s={"p": [1, 2], "q": [3, 4]})) == {
        "s": {"p": [1, 2], "q": [3, 4]},
        "X": {"a": [0, 2, 4], "b": [1, 3, 5]},
    }
    assert list(opened(read_matlab, mat(X=matrix))["X"]) == ["X_1", "X_2"]


def test_compressed_files_are_held_to_the_limit():
    zeros = np.zeros(2**18)
    for content in (mat(x=zeros), bz2.compress(zeros), lzma.compress(zeros)):
        error = refusal(content, limits=Limits(max_unpacked_bytes=2**20))
        assert (error.status, "max_unpacked_bytes" in error.detail) == (413, True)


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (b"New MicroTSP Workfile", "wfsave"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (b"\0\x01\0\0Standard Jet DB", "Access"),
        (b"HEADER RECORD*******LIBRARY", "PROC EXPORT"),
        (b"\x80\x04\x95", "to_parquet"),
        (zipped({"data.xml": "", "data.bin": ""}), ".gdt"),
    ],
    ids=range(6),
)
def test_a_format_that_is_not_read_is_named_with_the_way_out(start, words):
    error = refusal(start + b"\0" * 20)
    assert (error.code, words in error.detail) == ("unreadable_file", True)


def test_a_stray_cell_is_passed_over_or_refused_before_the_sheet_is_filled():
    book = openpyxl.Workbook()
    for row in (["t", "x"], [1, 2], [2, 3]):
        book.active.append(row)
    book.active["Z20000"] = 7
    assert Read(saved(book.save)).columns == {"t": [1, 2], "x": [2, 3]}
    book.active["Z1048576"] = 7
    assert "stray cells" in refusal(saved(book.save)).detail


def test_merged_cells_in_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    sheet.write(0, 0, "k")
    sheet.write_merge(1, 2, 0, 0, "a")
    for row, cell in enumerate(["x", 1, 2, 3]):
        sheet.write(row, 1, cell)
    assert Read(saved(book.save)).columns == {"k": ["a", "a", None], "x": [1, 2, 3]}


def test_merged_cells_in_xlsb():
    def record(number, body):
        return bytes([number & 0x7F | 0x80, number >> 7, len(body)]) + body

    def wide(text):
        return struct.pack("<i", len(text)) + text.encode("utf-16-le")

    ranges = [(1, 4, 2, 2), (0, 0, 0, 3)]
    merges = b"".join(record(176, struct.pack("<4I", *cells)) for cells in ranges)
    parts = {
        "xl/workbook.bin": record(156, bytes(8) + wide("rId1") + wide("داده")),
        "xl/_rels/workbook.bin.rels": '<a><b Id="rId1" Target="worksheets/sheet1.bin"/></a>',
        "xl/worksheets/sheet1.bin": record(177, struct.pack("<I", 2)) + merges,
    }
    assert merged_in_xlsb(zipped(parts)) == {"داده": [(2, 1, 4)]}
