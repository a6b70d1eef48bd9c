import pytest

from tests.services.ingest.files import Read, refusal, workbook

TABLE = {"year": [2000, 2001, 2002], "x": [1.5, None, 3.0]}
BODY = "year,x\n2000,1.5\n2001,\n2002,3\n"


@pytest.mark.parametrize(
    "content",
    [
        "Prices, constant\n(billion rials)\n\n" + BODY,
        "Source,FRED\nUnit,Percent\n\n" + BODY,
        "# made by hand, in 2020\n" + BODY,
        BODY + "\nSource: the office, 2020\n* provisional\n",
        BODY + "Last Updated: 01/28/2025,\n",
        BODY + "Total,4.5\n",
        "\n,,,\n,year,,x\n,2000,,1.5\n,,,\n,2001,,\n,2002,,3,\n",
        "year,x\n,(percent)\n2000,1.5\n2001\nyear,x\n2002,3",
        "year,x\n,-\n2000,1.5\n2001,\n2002,3",
        "year,x\r2002,3\r2001,\r2000,1.5",
        'sep=|\n"year"| "x"\n2000| 1.5\n2001|\n2002| 3',
        "```csv\n" + BODY + "```\n",
        "year،x\n2000،1.5\n2001،\n2002،3",
        "year    x\n2000  1.5\n2001    .\n2002    3\n",
    ],
)
def test_what_surrounds_a_table_is_no_part_of_it(content):
    assert Read(content).columns == TABLE


def test_the_report_keeps_the_titles_and_notes():
    report = Read("1400=100\n\n" + BODY + "\nSource: us").report
    assert [(row.row, row.text) for row in report.skipped_rows] == [
        (1, "1400=100"),
        (8, "Source: us"),
    ]
    assert (report.format, report.header_row, report.separator, report.decimal) == (
        "csv",
        3,
        ",",
        ".",
    )


def test_last_rows_with_only_their_label_are_data():
    assert Read(BODY + "2003,\n").columns["year"][-1] == 2003
    assert Read("province,neighbour\nFars,Yazd\nQeshm,\n").columns["province"] == ["Fars", "Qeshm"]
    assert Read(",a,b\na,1,2\nb,3,4\nTotal,4,6").columns["column_1"] == ["a", "b", "Total"]


def test_one_column_of_decimal_commas_is_not_two():
    assert Read("x\n1,5\n2,25\n").columns == {"x": [1.5, 2.25]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a,b\nx,1\nKorea, Rep.,2\ny,3", "Line 3 has more cells"),
        ('a,b\n1,x\n2,"y\n3,z\n', "line 3 is never closed"),
        ("a,b,a\n1,2,3", "named 'a'"),
        ("1.5,2\n2.5,3", "`header_row`"),
        ('[{"a": 1, "a": 2}]', "twice"),
        ('[{"a": "\\ud800"}]', "surrogate"),
        ("[" * 200_000, "not valid JSON"),
        (b"%PDF-1.7", "no table"),
        ("é,x\n".encode() * 9 + b"\xff,1", "Line 10"),
    ],
    ids=range(9),
)
def test_what_would_be_misread_is_refused(content, words):
    assert words in refusal(content).detail


def test_the_header_can_be_named_or_absent():
    assert Read("a,b\nc,d\n1,2", header_row=2).columns == {"c": [1], "d": [2]}
    assert Read("1.5,2\n2.5,3", header_row=0).columns == {
        "column_1": [1.5, 2.5],
        "column_2": [2, 3],
    }


def test_world_bank():
    content = (
        "Country Name,Country Code,Series Name,Series Code,2010 [YR2010],2011 [YR2011]\n"
        "Namibia,NA,Output,GDP,1.5,..\nNamibia,NA,People,POP,2,3\n"
        "World,WLD,Output,GDP,4,5\nWorld,WLD,People,POP,6,7\n,,,,,\n"
        "Data from database: World Development Indicators,,,,,\nLast Updated: 01/28/2025,,,,,\n"
    )
    read = Read(content, reshape="long", pivot="Series Code")
    assert read.columns == {
        "Country Name": ["Namibia", "Namibia", "World", "World"],
        "Country Code": ["NA", "NA", "WLD", "WLD"],
        "period": [2010, 2011, 2010, 2011],
        "GDP": [1.5, None, 4, 5],
        "POP": [2, 3, 6, 7],
    }
    assert "'WLD'" in read.warnings["aggregates"]
    repeated = content.replace("People,POP,6", "Output,GDP,6")
    assert "more than one value" in refusal(repeated, reshape="long", pivot="Series Code").detail


def test_eurostat():
    content = "unit,geo\\TIME_PERIOD\t2015 \t2015M02 \t2015M01 \n"
    content += "PC,AT\t9 \t1.5 p\t: \nPC,BE\t8 \t: c\t2 \n"
    assert "`frequency`" in refusal(content, reshape="long").detail
    assert Read(content, reshape="long", frequency="month").columns == {
        "unit": ["PC"] * 4,
        "geo": ["AT", "AT", "BE", "BE"],
        "period": ["2015-01", "2015-02"] * 2,
        "value": [None, 1.5, 2, None],
        "flag": [None, "p", None, "c"],
    }


def test_tehran_exchange_history_is_turned_oldest_first():
    read = Read("<TICKER>,<DTYYYYMMDD>,<CLOSE>\nA,20240504,3.00\nA,20240501,2.00\nA,20240430,1.00")
    assert (read.columns["<CLOSE>"], "rows_reversed" in read.warnings) == ([1, 2, 3], True)


def test_statistical_centre_years_merged_over_months():
    rows = [
        ["شاخص قیمت (100=1400)"],
        ["شرح", 1400, None, 1401, None],
        [None, "بهمن", "اسفند", "فروردین", "اردیبهشت"],
        ["کل", 100.125, "۱۰۱٫۵", 103, "-"],
        ["خوراکی‌ها", 99, 100, 101, 102.5],
        ["مأخذ: مرکز آمار"],
    ]
    assert Read(workbook(فهرست=[["جدول 1"]], data=rows), transpose=True).columns == {
        "شرح": ["1400-11", "1400-12", "1401-01", "1401-02"],
        "کل": [100.125, 101.5, 103, None],
        "خوراکی‌ها": [99, 100, 101, 102.5],
    }


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("سال,ماه,x\n1395,اسفند,1\n1396,فروردین,2\n,اردیبهشت,3", "period"),
        ("ماه,x\nسال ۱۳۹۵,\nاسفند,1\nسال ۱۳۹۶,\nفروردین,2\nاردیبهشت,3", "ماه"),
    ],
)
def test_months_take_the_year_beside_or_above_them(content, name):
    columns = Read(content).columns
    assert (columns[name], columns["x"]) == (["1395-12", "1396-01", "1396-02"], [1, 2, 3])


def test_central_bank_html_with_merged_headings():
    content = """<html><body><table>
      <tr><td colspan=5>Money (billion rials)
      <tr><th rowspan=2>Year<th colspan=2>Money<th colspan=2>Credit
      <tr><th>level<th>growth<th>level<th>growth
      <tr><td>1395 (2016/17)<td>1,630.3<td>..<td>5<td>1
      <tr><td>1396 (2017/18)▲<td>1,946.7<td>19.4<td>6<td>&nbsp;
    </table>"""
    assert Read(content).columns == {
        "Year": [1395, 1396],
        "Money level": [1630.3, 1946.7],
        "Money growth": [None, 19.4],
        "Credit level": [5, 6],
        "Credit growth": [1, None],
    }
