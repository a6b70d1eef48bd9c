import pytest

from schemas.errors import InputError
from schemas.results import ResultHead
from services.reports.diff import diff
from tests.support.reports import Source


def result(coefficients, *, model="m", lags=1, version=1, warnings=(), **tables):
    columns = ["term", "estimate", "std_error", "p_value"]
    tables["coefficients"] = [dict(zip(columns, row, strict=True)) for row in coefficients]
    origin = {"dataset": "d", "version": version, "sha256": str(version)}
    head = ResultHead(
        id=f"v{version}",
        model=model,
        spec={"y": "y", "lags": lags},
        summary={"n_obs": 10 * version, "converged": version == 1},
        tables={
            name: {
                "title": name,
                "keys": [*rows[0]][:1],
                "columns": [*rows[0]],
                "n_rows": len(rows),
            }
            for name, rows in tables.items()
        },
        figures=[],
        warnings=[{"code": code, "detail": str(version)} for code in warnings],
        provenance={
            "data": {"main": origin},
            "seed": 0,
            "versions": {},
            "compute_seconds": version,
        },
    )
    return Source(head, tables)


OLD = result([("a", 1.0, 0.25, 0.01), ("b", 2.0, 1.0, 0.2), ("c", 1.0, 1.0, 0.3)], warnings="xy")
NEW = result(
    [("d", 3.0, None, None), ("b", 2.0 + 1e-15, 1.0, 0.2), ("a", -0.5, 0.5, 0.3)],
    lags=2,
    version=2,
    warnings="yz",
    tests=[{"test": "wald", "statistic": 1.0}],
)


def test_a_result_does_not_differ_from_itself():
    found = diff(OLD, OLD)
    assert not any([found.spec, found.data, found.summary, found.tables, found.warnings_added])


def test_what_moved_is_listed_key_by_key():
    found = diff(OLD, NEW)
    assert (list(found.spec), found.data["main"].new["version"]) == (["lags"], 2)
    assert (found.summary["n_obs"].change, found.summary["converged"].change) == (10, None)
    assert [w.code for w in found.warnings_removed + found.warnings_added] == ["x", "z"]
    table = found.tables["coefficients"]
    assert [row["term"] for row in table.removed + table.added] == ["c", "d"]
    (row,) = table.changed
    assert (row.key, row.columns["estimate"].change, row.columns["std_error"].change) == (
        {"term": "a"},
        -1.5,
        0.25,
    )
    assert (row.change_in_std_errors, row.sign_flipped, row.significance_flipped) == (
        -6,
        True,
        True,
    )
    assert found.tables["tests"].n_added == 1


def test_the_level_of_significance_and_the_length_of_lists_can_be_set():
    assert (
        not diff(OLD, NEW, significance=0.5).tables["coefficients"].changed[0].significance_flipped
    )
    table = diff(OLD, result([("z", 1.0, 1.0, 1.0)]), limit=2).tables["coefficients"]
    assert (table.n_removed, len(table.removed)) == (3, 2)


def test_two_models_cannot_be_compared():
    with pytest.raises(InputError, match="one model"):
        diff(OLD, result([("a", 1.0, 1.0, 1.0)], model="other"))
