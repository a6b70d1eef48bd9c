import contextlib
import csv
import datetime
import gzip
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.errors import BaravardError
from tests.services.ingest.files import PERSIAN_DIGITS, Read

LABELS = ["NA", "01", "Korea, Rep.", 'a "b"', "x;y", "تهران", "line\nbreak", "a|b"]
ROW = st.tuples(
    st.sampled_from(LABELS), st.none() | st.integers(-(10**9), 10**9), st.integers(0, 999)
)
DIALECT = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "marks": st.sampled_from(
            [(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), ("٫", "٬"), ("/", ",")]
        ),
        "negative": st.sampled_from(["-{}", "{}-", "({})"]),
        "missing": st.sampled_from(["", "NA", "..", "-"]),
        "date": st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y"]),
        "persian": st.booleans(),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
        "newline": st.sampled_from(["\n", "\r\n"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "titles": st.sampled_from([[], [["A title"], []]]),
        "footer": st.sampled_from([[], [[], ["Source: us"]]]),
        "order": st.sampled_from([1, -1]),
        "pack": st.sampled_from([bytes, gzip.compress]),
    }
)


def spelt(cents, dialect):
    if cents is None:
        return dialect["missing"]
    text = f"{abs(cents) / 100:,.2f}".translate(dict(zip(b".,", dialect["marks"], strict=True)))
    text = text.translate(PERSIAN_DIGITS) if dialect["persian"] else text
    return dialect["negative"].format(text) if cents < 0 else text


@settings(max_examples=300)
@given(st.lists(ROW, min_size=2, max_size=8), DIALECT)
def test_random_tables_in_random_dialects_read_back(rows, dialect):
    labels, cents, counts = map(list, zip(("Fars", 123_456, 1), *rows, strict=True))
    days = [datetime.date(2020, 1, 25) + datetime.timedelta(3 * n) for n in range(len(labels))]
    body = [
        [day.strftime(dialect["date"]), label, spelt(amount, dialect), count]
        for day, label, amount, count in zip(days, labels, cents, counts, strict=True)
    ]
    layout = {"delimiter": dialect["separator"], "lineterminator": dialect["newline"]}
    lines = [
        *dialect["titles"],
        ["day", "name", "x", "n"],
        *body[:: dialect["order"]],
        *dialect["footer"],
    ]
    csv.writer(text := io.StringIO(), quoting=dialect["quoting"], **layout).writerows(lines)
    assert Read(dialect["pack"](text.getvalue().encode(dialect["encoding"]))).columns == {
        "day": [day.isoformat() for day in days],
        "name": labels,
        "x": [None if amount is None else amount / 100 for amount in cents],
        "n": counts,
    }


PIECES = [
    *',,,;\t"\n\n\n\r []{}:-/.%()۱²٫',
    "a",
    "1",
    "12",
    "2020",
    "1400",
    "Q1",
    "Jan",
    "بهار",
    "e9",
    "NA",
]
PIECES += [
    "<table>",
    "<tr>",
    "<td>",
    "<td rowspan=2 colspan=2>",
    "Total",
    '"a":',
    "null",
    "x\\time",
    "sep=",
]
OPTIONS = [{}, {}, {"transpose": True}, {"reshape": "long"}, {"pivot": "a"}, {"header_row": 2}]
OPTIONS += [{"header_row": 0}, {"decimal": ","}, {"date_order": "ymd"}, {"separator": " "}]


@settings(max_examples=1_500)
@given(
    st.binary() | st.lists(st.sampled_from(PIECES), max_size=40).map("".join),
    st.sampled_from(OPTIONS),
)
def test_any_file_is_a_table_or_a_named_error(content, options):
    with contextlib.suppress(BaravardError):
        table = Read(content, **options).table
        assert table.sha256
        assert table.to_parquet()
