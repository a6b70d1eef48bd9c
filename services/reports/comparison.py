"""Several results side by side in one regression table."""

from collections.abc import Sequence
from itertools import islice

from schemas.base import Cell
from schemas.errors import InputError
from schemas.results import Comparison, ComparisonRow
from services.reports.document import Document, Tabular, Text, section
from services.reports.numbers import show, show_key, stars, stars_note
from services.reports.report import warnings_section
from services.reports.source import ResultSource

_STATISTICS = ["n_obs", "n_entities", "n_clusters", "n_instruments", "r_squared"]
_STATISTICS += ["r_squared_within", "log_likelihood", "aic", "bic"]
_SETTINGS = ("y", "method", "covariance")
_MOST_TERMS = 2_000


def compare(sources: Sequence[ResultSource], labels: Sequence[str] = ()) -> Comparison:
    """The `coefficients` of each result, matched by their keys, with the usual statistics."""
    if labels and len(labels) != len(sources):
        raise InputError.at("/label", "Give one `label` for each `result`, or none.")
    found = [_coefficients(source) for source in sources]
    terms = sorted(dict.fromkeys(term for rows in found for term in rows), key="const".__eq__)
    heads = [source.head for source in sources]
    statistics: dict[str, list[Cell]] = {
        "model": [head.model for head in heads],
        **{name: [_single(head.spec.get(name)) for head in heads] for name in _SETTINGS},
        **{name: [head.summary.get(name) for head in heads] for name in _STATISTICS},
    }

    def across(term: str, column: str) -> list[Cell]:
        return [rows.get(term, {}).get(column) for rows in found]

    columns = ("estimate", "std_error", "p_value")
    return Comparison(
        results=[head.id for head in heads],
        labels=list(labels) or [f"({n})" for n in range(1, len(heads) + 1)],
        coefficients=[ComparisonRow(term=t, **{c: across(t, c) for c in columns}) for t in terms],
        statistics={n: cells for n, cells in statistics.items() if set(cells) != {None}},
        warnings=[head.warnings for head in heads],
    )


def comparison_document(comparison: Comparison) -> Document:
    """The table as journals set it: each estimate over its error."""
    rows: list[list[Text]] = []
    for row in comparison.coefficients:
        estimates = zip(row.estimate, row.p_value, strict=True)
        rows.append([row.term, *(show(value, 3) + stars(p) for value, p in estimates)])
        rows.append(["", *("" if e is None else f"({show(e, 3)})" for e in row.std_error)])
    statistics: list[list[Text]] = [[n, *map(show, c)] for n, c in comparison.statistics.items()]
    numeric = frozenset(range(1, len(comparison.labels) + 1))
    notes = [f"Standard errors in brackets. {stars_note()}"]
    notes += [
        f"{n}: result {i}." for n, i in zip(comparison.labels, comparison.results, strict=True)
    ]
    warnings = [
        notice.model_copy(update={"detail": f"{label}: {notice.detail}"})
        for label, notices in zip(comparison.labels, comparison.warnings, strict=True)
        for notice in notices
    ]
    table = Tabular(["", *comparison.labels], rows + statistics, numeric, len(rows), notes)
    blocks = [*warnings_section("Warnings", warnings), *section("Coefficients", table)]
    return Document("Results side by side", "", blocks)


def _coefficients(source: ResultSource) -> dict[str, dict[str, Cell]]:
    head = source.head.tables.get("coefficients")
    if head is None or head.n_rows > _MOST_TERMS:
        detail = f"The result {source.head.id} has no table `coefficients` of a size to print."
        raise InputError(detail, code="no_coefficients")
    rows = islice(source.rows("coefficients"), _MOST_TERMS)
    return {": ".join(show_key(row[key]) for key in head.keys): row for row in rows}


def _single(value: object) -> Cell:
    return value if isinstance(value, str) else None
