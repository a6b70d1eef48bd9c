"""gretl's .gdt files: XML with a line of numbers for each observation.

The dates, and the units of a panel, are not stored. They follow from the first observation and the
frequency, and become the columns `obs` and `unit`.
"""

import datetime
import re
from collections.abc import Iterator
from itertools import count, islice
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from services.ingest.native.found import Table, Task, UnsuitableFileError, period_label

_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"')
_DAY = re.compile(r"(\d{4})[-/](\d\d)[-/](\d\d)")
_YEAR_AND_NUMBER = re.compile(r"(\d{4})[:.](\d\d?)")
_DAYS_A_WEEK = (5, 6, 7)


def read_gretl(content: bytes, task: Task) -> dict[str, Table]:
    """The one table, with the strings of a string-valued series in place of their codes."""
    try:
        root = ElementTree.fromstring(content)
    except DefusedXmlException:
        raise UnsuitableFileError(
            "The gretl file declares XML entities, which are not expanded. Save it again in gretl."
        ) from None
    variables = root.findall("variables/variable")
    observations = root.findall("observations/obs")
    rows = [(observation.text or "").split() for observation in observations]
    for number, row in enumerate(rows, start=1):
        if len(row) != len(variables):
            raise UnsuitableFileError(
                f"Observation {number} of the gretl file has {len(row)} values for "
                f"{len(variables)} variables. Save it again in gretl."
            )
    strings = {
        entry.get("owner"): [text.replace('\\"', '"') for text in _QUOTED.findall(entry.text or "")]
        for entry in root.findall("string-tables/valstrings")
    }
    table = Table(description=root.findtext("description") or "")
    for position, variable in enumerate(variables):
        name = variable.get("name", "")
        values: list[Any] = [None if r[position] == "NA" else float(r[position]) for r in rows]
        if name in strings:
            by_code = dict(enumerate(strings[name], start=1))
            values = [by_code.get(code) for code in values]
        table.add(name, values, variable.get("label"))
    for name, index in reversed(_index(root, observations, table).items()):
        table.names.insert(0, table.free_name(name))
        table.columns.insert(0, index)
    return {"": table}


def _index(root: Element, observations: list[Element], table: Table) -> dict[str, list[Any]]:
    """The columns that say which observation each row is."""
    kind, frequency = root.get("type", ""), root.get("frequency", "1")
    markers = [observation.get("label") for observation in observations]
    if kind.startswith("stacked") and markers:
        index = _panel_index(root, table, len(markers))
        return index | ({"marker": markers} if any(markers) else {})
    if kind == "time-series" and frequency.isdecimal():
        start = root.get("startobs", "1")
        # Daily data that skip holidays have their dates as markers.
        if not all(_DAY.fullmatch(marker or "") for marker in markers) and start != "1":
            return {"obs": list(islice(_times(start, int(frequency)), len(markers)))}
    return {"obs": markers} if any(markers) else {}


def _panel_index(root: Element, table: Table, n_rows: int) -> dict[str, list[Any]]:
    if "unit__" in table.names and "time__" in table.names:
        # Rows with no values were left out, so each row was saved with its place.
        units, steps = (
            [int(value) - 1 for value in table.columns[table.names.index(name)]]
            for name in ("unit__", "time__")
        )
    else:
        block = max(int(root.get("frequency", "1")), 1)
        units, steps = [n // block for n in range(n_rows)], [n % block for n in range(n_rows)]
        if root.get("type") == "stacked-cross-section":
            units, steps = steps, units
    info = root.find("panel-info")
    about = {} if info is None else info.attrib
    start, frequency = about.get("time-start", "1"), int(about.get("time-frequency", "1"))
    if frequency in (2, 4, 12) and start[:4].isdecimal() and ":" not in start:
        start = f"{float(start):.{2 if frequency == 12 else 1}f}"  # October is saved as 1990.1.
    times = list(islice(_times(start, frequency), max(steps) + 1))
    return {"unit": [unit + 1 for unit in units], "obs": [times[step] for step in steps]}


def _times(start: str, frequency: int) -> Iterator[object]:
    """The labels of the observations from the first, or their numbers if they have no calendar."""
    if day := _DAY.fullmatch(start):
        first = datetime.date(*map(int, day.groups()))
        if frequency == 52:
            return (first + datetime.timedelta(weeks=n) for n in count())
        if frequency in _DAYS_A_WEEK:
            days = (first + datetime.timedelta(days=n) for n in count())
            return (day for day in days if day.weekday() < frequency)
    if (period := _YEAR_AND_NUMBER.fullmatch(start)) and frequency in (2, 4, 12):
        before = int(period[1]) * frequency + int(period[2]) - 1
        return (period_label(n, frequency) for n in count(before))
    if start.isdecimal() and frequency in (1, 10):  # 10 stands for one observation a decade.
        return count(int(start), frequency)
    return count(1)
