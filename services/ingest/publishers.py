"""The habits of particular publishers, each recognised by the table itself."""

import pyarrow as pa
import pyarrow.compute as pc

from schemas.names import listing, quoted
from schemas.periods import Period
from services.ingest.cells import texts_of, trimmed
from services.ingest.dates import part_of_year, year_in
from services.ingest.reading import RawTable, Reading, Texts

# The World Bank's codes for regions and income groups, which its files list among the countries.
_AGGREGATES = (
    "AFE AFW ARB CEB CSS EAP EAR EAS ECA ECS EMU EUU FCS HIC HPC IBD IBT IDA IDB IDX LAC LCN LDC "
    "LIC LMC LMY LTE MEA MIC MNA NAC OED OSS PRE PSS PST SAS SSA SSF SST TEA TEC TLA TMN TSA TSS "
    "UMC WLD"
)
_FLAGGED = r"^(?P<value>:|-?[\d.]+) *(?P<flag>[a-z@]*)$"
_MOST_MONTH_NAMES = 200


def split_eurostat_keys(raw: RawTable) -> RawTable | None:
    r"""Eurostat packs all the dimensions in the first column, under `unit,geo\TIME_PERIOD`."""
    dimensions, _, across = raw.names[0].partition("\\")
    if not across.lower().startswith("time") or not pa.types.is_string(raw.columns[0].type):
        return None
    names = dimensions.split(",")
    cells = [(cell or "").split(",") for cell in raw.columns[0].to_pylist()]
    if any(len(parts) != len(names) for parts in cells):
        return None
    keys = [texts_of(column) for column in zip(*cells, strict=True)]
    return RawTable(names + raw.names[1:], keys + raw.columns[1:])


def split_flags(texts: Texts) -> tuple[Texts, Texts]:
    """Eurostat's cells such as `12.5 p`, as their values and their status flags."""
    parts = pc.extract_regex(texts, _FLAGGED)
    return pc.coalesce(pc.struct_field(parts, "value"), texts), trimmed(
        pc.struct_field(parts, "flag")
    )


def warn_of_aggregates(table: pa.Table, reading: Reading) -> None:
    """Regions that are left among the countries would count the same people twice."""
    if "Country Code" in table.column_names:
        found = set(pc.unique(table["Country Code"]).to_pylist()) & set(_AGGREGATES.split())
        if found:
            detail = f"'Country Code' has groups of countries as well: {listing(sorted(found))}."
            reading.warn("aggregates", detail)


def join_years_and_months(raw: RawTable, reading: Reading) -> RawTable:
    """Periods from month or season names that have their year beside them or in a row above."""
    for position, column in enumerate(raw.columns[:5]):
        if not pa.types.is_string(column.type) or not _names_months(column):
            continue
        cells = column.to_pylist()
        if any(cell and year_in(cell) for cell in set(cells)):
            return _under_year_rows(raw, position, cells, reading)
        for other, years in enumerate(raw.columns[:5]):
            if "period" not in raw.names and other != position and _names_years(years):
                return _beside_years(raw, other, cells, reading)
    return raw


def _names_months(column: Texts) -> bool:
    if not all(map(_is_month_or_year, column.slice(0, 5).drop_null().to_pylist())):
        return False
    cells = pc.unique(column).drop_null().to_pylist()
    is_worded = any(len(cell) > 3 or cell[0] in "QJ" for cell in cells if part_of_year(cell))
    return is_worded and len(cells) <= _MOST_MONTH_NAMES and all(map(_is_month_or_year, cells))


def _is_month_or_year(cell: str) -> bool:
    return bool(part_of_year(cell) or year_in(cell))


def _names_years(column: Texts) -> bool:
    return column[0].is_valid and all(
        year_in(str(cell)) for cell in pc.unique(column).drop_null().to_pylist()
    )


def _label(year: int | None, cell: str | None) -> str | None:
    part = part_of_year(cell or "")
    return Period(part[0], year, part[1]).label if year and part else None


def _beside_years(raw: RawTable, position: int, months: list[str], reading: Reading) -> RawTable:
    years = pc.fill_null_forward(raw.columns[position])
    labels = [
        _label(year_in(str(y)), month) for y, month in zip(years.to_pylist(), months, strict=True)
    ]
    detail = f"The column 'period' joins {quoted(raw.names[position])} to the months or seasons."
    reading.warn("period_added", detail)
    columns = [years if j == position else column for j, column in enumerate(raw.columns)]
    return RawTable([*raw.names, "period"], [*columns, texts_of(labels)])


def _under_year_rows(raw: RawTable, position: int, cells: list[str], reading: Reading) -> RawTable:
    year, labels = None, []
    for cell in cells:
        year = year_in(cell or "") or year
        labels.append(_label(year, cell))
    periods = texts_of(labels)
    kept = pc.is_valid(periods)
    detail = f"In {quoted(raw.names[position])}, rows of years dated the months, and were left out."
    reading.warn("period_added", detail)
    columns = [periods if j == position else column for j, column in enumerate(raw.columns)]
    return RawTable(raw.names, [column.filter(kept) for column in columns])
