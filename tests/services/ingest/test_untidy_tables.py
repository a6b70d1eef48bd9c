"""Tables among notes, codes, totals and other tables. All the figures are invented."""

import json

import pandas as pd
import pytest
from pydantic import ValidationError

from schemas.uploads import ReadOptions
from tests.services.ingest.files import Read, column, refusal, saved, workbook

MONTHS = ",a,b\n200101,1.5,2.5\n200102,-99.99,3.5\n200103,4.5,-999\n"
YEARS = ",a,b\n2001,9.5,8.5\n2002,7.5,6.5\n"
SERIES = "2020-01-01,10.5,200\n2020-02-01,11.5,210\n2020-03-01,12.5,220\n"
CLEAN = Read("Date,x,y\n" + SERIES).table.sha256


@pytest.mark.parametrize(
    "note",
    [
        "Missing data are indicated by -99.99 or -999.",
        "Returns, in percent. Missing values: -99.99, -999",
        "-99.99 = not available; -999 = not available",
        "داده‌های ناموجود با ‎-۹۹٫۹۹ و ‎-۹۹۹ نشان داده شده‌اند",
    ],
)
def test_codes_that_a_note_declares_are_missing(note):
    for content in (f"{note}\n\n{MONTHS}", f"{MONTHS}\n{note}\n"):
        read = Read(content)
        assert (read.columns["a"], read.columns["b"]) == ([1.5, None, 4.5], [2.5, 3.5, None])
        assert "missing_code" in read.warnings
    assert Read(f"{note}\n\n{MONTHS}", missing=[""]).columns["a"][1] == -99.99


def test_a_sheet_of_notes_may_declare_a_number_or_a_mark():
    notes = [["Missing values are coded as 0."], ["x = not available"]]
    rows = [["t", "a", "b"], [1, 0, "x"], [2, 5, 6], [3, 7, 8]]
    assert Read(workbook(Notes=notes, data=rows)).columns == {
        "t": [1, 2, 3],
        "a": [None, 5, 7],
        "b": [None, 6, 8],
    }


@pytest.mark.parametrize(
    "note", ["Data are missing for 1990-1999.", "99 values are missing", "Missing: 5", "Base -5"]
)
def test_other_numbers_in_a_note_are_no_codes(note):
    values = Read(f"{note}\n\nt,a\n1,1999\n2,-1999\n3,99\n4,5\n5,-5").columns["a"]
    assert values == [1999, -1999, 99, 5, -5]


def test_the_caller_gives_codes_for_any_format():
    frame = pd.DataFrame({"k": ["a", "??", "c"], "x": [1.5, -99.99, 8], "n": [8, -9, 2]})
    expected = {"k": ["a", None, "c"], "x": [1.5, None, 8], "n": [8, None, 2]}
    singles = frame.astype({"x": "float32"}).to_parquet()
    for content in (frame.to_csv(index=False), frame.to_json(orient="records"), singles):
        assert Read(content, missing=["-99.990,-9", "??"]).columns == expected
    assert "'7'" in Read(singles, missing=7).warnings["missing_unused"]
    assert "missing=-999" in Read(MONTHS).warnings["possible_missing_code"]


@pytest.mark.parametrize(
    "top",
    [
        "Date,x,y\nTransform:,5,6\n",
        "Date,x,y\nfactors,1,0\ntransform,5,2\n",
        "Date,x,y\nkind,5,2\n",
        "Date,x,y\n-,,\n",
        "Price,x,y\nTicker,ABC,ABC\nDate,,\n",
        "Ticker,ABC,ABC\nPrice,x,y\nDate,,\n",
        "Date,x,y\nCDID,AB12,CD34\nPreUnit,£,\nRelease Date,14-02-2024,14-02-2024\nNotes,,\n",
        "Date,x,y\nتاریخ,قیمت,حجم\n",
        "Prices are those of Sample, Example and Partners, Ltd.\nDate,x,y\n",
    ],
)
def test_rows_about_the_series_are_no_observations(top):
    assert Read(top + SERIES).table.sha256 == CLEAN
    assert Read((top + SERIES).replace(",", "\t")).table.sha256 == CLEAN


def test_a_row_of_labels_labels_the_columns_and_a_row_of_units_does_not():
    read = Read("id,gdp,pop\nRegion,Gross product,People\nFars,1.5,20\nYazd,2.5,30")
    assert read.columns == {"id": ["Fars", "Yazd"], "gdp": [1.5, 2.5], "pop": [20, 30]}
    assert read.table.labels == {"id": "Region", "gdp": "Gross product", "pop": "People"}
    assert Read("Date,x,y\n,percent,USD\n" + SERIES).table.labels == {}


@pytest.mark.parametrize(
    "first", ["Fars,,", "Fars,no data,no data", "Fars,x,x", "all,10.5,200", "Before 1990,1.5,2"]
)
@pytest.mark.parametrize("labels", [("Qom", "Yazd"), ("1991", "1992")])
def test_a_first_row_of_data_stays(first, labels):
    if labels[0] == "1991" and first.startswith("Fars"):
        first = first.replace("Fars", "1990")
    read = Read(f"k,x,y\n{first}\n{labels[0]},11.5,210\n{labels[1]},12.5,220")
    assert str(read.columns["k"][0]) == first.split(",")[0]


def test_several_tickers_are_told_apart():
    top = "Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,\n"
    assert Read(top + "2020-01-02,1.5,2.5,10,20\n2020-01-03,3.5,4.5,30,40").columns == {
        "Date": ["2020-01-02", "2020-01-03"],
        "Close A": [1.5, 3.5],
        "Close B": [2.5, 4.5],
        "Volume A": [10, 30],
        "Volume B": [20, 40],
    }


@pytest.mark.parametrize("options", [{}, {"header_row": 5}])
def test_names_stacked_over_rows(options):
    content = "Market data\n,,Monthly,Real\n,Stock,Total,Total\n,Index,Bond,Bond\n"
    read = Read(content + "Date,P,Return,Return\n1990,5.5,1,2\n1991,6.5,3,4\n1992,7,5,6", **options)
    assert read.columns == {
        "Date": [1990, 1991, 1992],
        "P": [5.5, 6.5, 7],
        "Monthly Total Bond Return": [1, 3, 5],
        "Real Total Bond Return": [2, 4, 6],
    }
    assert read.table.labels == {"P": "Stock Index P"}


def test_three_rows_of_merged_headings():
    top = "Year,Urban,,,,Rural,,,\n,Men,,Women,,Men,,Women,\n," + ",".join(["n", "pay"] * 4)
    read = Read(top + "\n1400,1,2,3,4,5,6,7,8\n1401,2,3,4,5,6,7,8,9\n1402,2,3,4,5,6,7,8,9")
    assert list(read.columns)[:3] == ["Year", "Urban Men n", "Urban Men pay"]
    assert read.columns["Rural Women n"] == [7, 8, 8]


@pytest.mark.parametrize(
    "content",
    [
        "Rates of the day\nUSD,Dollar,420000\nEUR,Euro,455000\nGBP,Pound,530000",
        "Tehran,1222,583\nFars,723,425\nQom,983,420",
        "2020-01-01,5,6\n2020-01-02,700,800\n2020-01-03,900,100",
        "Fars,south,cold,12.5\nQom,centre,dry,13.25\nYazd,centre,dry,9.75",
    ],
)
def test_a_first_row_of_data_is_not_taken_for_names(content):
    assert "`header_row`" in refusal(content).detail
    assert Read(content, header_row=0).table.arrow.num_rows == 3


@pytest.mark.parametrize("names", ["1395,1396,1400", "1,2,3", "15,20,25", "x,2,7"])
def test_numbers_may_be_names(names):
    read = Read(f"k,{names}\nFars,12,1300,14\nQom,1500,16,1700")
    assert list(read.columns) == ["k", *names.split(",")]


@pytest.mark.parametrize("gap", ["\n", "\n\n"])
@pytest.mark.parametrize(
    "note", ["The rate is that of Sample and Partners, Ltd.", "Source: the bank, yearly report"]
)
def test_a_note_is_no_name(note, gap):
    assert list(Read(note + gap + YEARS).columns) == ["column_1", "a", "b"]


@pytest.mark.parametrize(
    ("between", "second", "names"),
    [
        ("\nYearly\n", YEARS, ["column_1", "a", "b"]),
        ("Yearly\n", YEARS, ["column_1", "a", "b"]),
        ("\n", YEARS, ["column_1", "a", "b"]),
        ("\n", "k,p,q,r,s,t,u\nA,1,2,3,4,5,6\nB,1,2,3,4,5,6\n", list("kpqrstu")),
        ("\nBy year\n\n", "k,1395,1396\nA,1,2\nB,3,4\n", ["k", "1395", "1396"]),
    ],
)
def test_a_second_table_is_kept_apart(between, second, names):
    content = "Missing is shown as -99.99\n\n" + MONTHS + between + second
    first = Read(content)
    assert first.columns["a"] == [1.5, None, 4.5]
    assert (first.report.n_tables, "`table`" in first.warnings["more_tables"]) == (2, True)
    other = Read(content, table=2)
    assert (list(other.columns), other.table.arrow.num_rows) == (names, 2)
    assert Read(content, header_row=other.report.header_row).columns == other.columns
    assert "2 were found" in refusal(content, table=3).detail


@pytest.mark.parametrize("between", ["\n", "\n,a,b\n", "\nTable 1 (continued)\n,a,b\n"])
def test_a_table_may_run_on_after_a_break(between):
    read = Read(YEARS + between + "2003,1.5,2.5\n2004,3.5,4.5")
    assert read.report.n_tables is None
    assert read.columns["b"] == [8.5, 6.5, 2.5, 4.5]


def test_a_range_takes_one_of_two_tables_side_by_side():
    rows = [["Title"], ["t", "x", None, "k", "y"], [1, 2, None, "a", 5], [2, 3, None, "b", 6]]
    text = "\n".join(",".join(str(cell or "") for cell in row) for row in rows)
    for content in (workbook(data=rows), text):
        assert Read(content, range="D2:E").columns == {"k": ["a", "b"], "y": [5, 6]}
    assert Read(text, range="$a$2:$b$3").columns == {"t": [1], "x": [2]}
    assert "are empty" in refusal(text, range="H1:J9").detail
    assert "does not apply" in refusal('[{"a": 1}]', range="A:B").detail
    for wrong in ("B3", "C1:A5", ":", "A0:B2"):
        with pytest.raises(ValidationError):
            ReadOptions(range=wrong)


@pytest.mark.parametrize("whole", ["کل کشور", "كل\u00a0كشور", "Whole country", "Total", "ایران"])
def test_the_whole_country_is_no_province(whole):
    frame = pd.DataFrame({"k": [whole, "a", "b", "c"], "x": [6, 1, 2, 3], "y": [9.5, 2, 3, 4.5]})
    for content in (frame.to_csv(index=False), frame.to_parquet()):
        read = Read(content)
        assert read.table.sha256 == Read(frame[1:].to_csv(index=False)).table.sha256
        assert "keep_totals" in read.warnings["total_row"]
        assert Read(content, keep_totals=True).columns["k"][0] == whole


def test_the_whole_country_in_a_panel_of_rates():
    content = "k,1400,1401\na,1.5,2\nکل کشور,2.5,3\nb,3.5,4"
    assert Read(content, reshape="long").columns["k"] == ["a", "a", "b", "b"]
    assert Read(content, transpose=True).columns["کل کشور"] == [2.5, 3]
    assert Read(content, reshape="long", pivot="k").columns["کل کشور"] == [2.5, 3]


def test_labels_that_only_sound_like_a_total_stay():
    assert Read("k,x\nIran,5\nIraq,2\nOman,1").columns["x"] == [5, 2, 1]
    assert Read(",Total,a,b\nTotal,6,3,3\na,3,1,2\nb,3,2,1").columns["a"] == [3, 1, 2]
    assert Read("t,x\n2000,1\n2001,2\nTotal,3", keep_totals=True).columns["x"] == [1, 2, 3]


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("date", ["2022", "2021", "2020"]),
        ("when", [2022, 2021, 2020]),
        ("Fiscal year", [2020, 2010, 2005]),
        ("when", [202101, 202012, 202011]),
        ("yyyyq", [20211, 20204, 20203]),
        ("when", ["1391:1", "1390:4", "1390:3"]),
        ("when", ["2020-01-02 10:00", "2020-01-02 09:00", "2020-01-01 11:00"]),
    ],
)
def test_a_series_is_turned_wherever_its_time_stands(name, times):
    labels = {f"label_{n}": "same" for n in range(6)}
    records = [labels | {name: time, "x": x} for time, x in zip(times, [3, 2, 1], strict=True)]
    assert Read(json.dumps(records)).columns["x"] == [1, 2, 3]


def test_each_series_of_a_panel_is_turned_but_falling_amounts_are_not():
    read = Read("k,year,x\nb,2002,3\nb,2001,2\nb,2000,1\na,2002,6\na,2001,5\na,2000,4")
    assert (read.columns["k"], read.columns["x"]) == (list("bbbaaa"), [1, 2, 3, 4, 5, 6])
    assert Read("k,price\na,2010\nb,1995\nc,1400").columns["k"] == ["a", "b", "c"]


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_a_cell_merged_downwards_stands_for_each_row(engine):
    frame = pd.DataFrame({"k": list("aabbb"), "t": [1, 2, 1, 2, 3], "x": [1, None, 3, 4, 5]})
    content = saved(frame.set_index(["k", "t"]).to_excel, engine=engine, startrow=2, startcol=1)
    assert Read(content).table.sha256 == Read(frame.to_csv(index=False)).table.sha256


def test_blanks_under_each_label_are_pointed_out():
    assert "blank_labels" in Read("k,t,x\na,1,1\n,2,2\nb,1,3\n,2,4").warnings


def test_rows_of_a_matrix_that_have_a_name_but_no_code():
    top = ",Code,A1,A2,P3\n,Industry,Crops,Mining,Households\nCode,Industry,,,\n"
    read = Read(top + "A1,Crops,1,2,3\nA2,Mining,4,5,6\n,Imports,7,8,9\nD1,Wages,1,2,")
    assert read.columns["Code"] == ["A1", "A2", "Imports", "D1"]
    assert (read.columns["A2"], read.table.labels["P3"]) == ([2, 5, 8, 2], "Households")
    countries = Read("code,name,x,y\nIRN,Iran,1,2\n,Kosovo,3,4\nIRQ,Iraq,5,6")
    assert countries.columns["code"] == ["IRN", None, "IRQ"]


def test_amounts_with_suffixes():
    cells = ["291.55K", "1.07M", "-2B", "950", "-", "$1.1T"]
    assert column(*cells) == [291_550, 1_070_000, -2e9, 950, None, 1.1e12]
    assert column("1,5K", "2,25 M") == [1_500, 2_250_000]
    assert column("۲٫۵ میلیون", "۳ هزار") == [2_500_000, 3_000]
    assert column("3M", "6M", "12M") == ["3M", "6M", "12M"]


def test_labels_on_two_levels_are_joined():
    content = "A SAM\n\n,,J,,L\n,,AGR,IND,SK\nJ,AGR,1,2,\n,IND,3,4,5\nL,SK,,,\n,,4,6,5\nSource: us"
    assert Read(content, label_levels=2).columns == {
        "column_1": ["J:AGR", "J:IND", "L:SK"],
        "J:AGR": [1, 3, None],
        "J:IND": [2, 4, None],
        "L:SK": [None, 5, None],
    }
    assert "does not apply" in refusal('[{"a": 1}]', label_levels=2).detail
    assert "no figures" in refusal("a,b\n1,2", label_levels=2).detail


def test_one_frequency_is_taken_from_a_column_that_has_several():
    content = "Title,Output\nCDID,AB12\nNotes,\n1990,9\n1990 Q1,2\n1990 Q2,3\n1990 JAN,1"
    assert "`frequency`" in Read(content).warnings["mixed_frequencies"]
    quarters = Read(content, frequency="quarter").columns
    assert quarters == {"Title": ["1990Q1", "1990Q2"], "Output": [2, 3]}
    assert Read(content, frequency="year").columns == {"Title": [1990], "Output": [9]}
    assert "'quarter'" in refusal(content, frequency="day").detail
    assert "needs a column" in refusal("k,x\na,1", frequency="day").detail


def test_rows_about_the_series_when_the_dates_are_last_or_have_lost_their_format():
    last = "x,y,Date\n5,6,Transform:\n10.5,200,2020-01-01\n11.5,210,2020-02-01"
    serial = "Price,x,y\nTicker,A,A\nDate,,\n43831,10.5,200\n43862,11.5,210"
    expected = {"Date": ["2020-01-01", "2020-02-01"], "x": [10.5, 11.5], "y": [200, 210]}
    assert Read(last).columns == Read(serial).columns == expected


def test_codes_beside_a_usual_heading_are_names():
    assert list(Read("region,11,52,21\na,10,20,30\nb,40,50,60").columns)[1:] == ["11", "52", "21"]
