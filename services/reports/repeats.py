"""The layout of a `repeat`: the model's main estimates with a row for each run."""

from collections.abc import Collection
from dataclasses import replace

from schemas.layouts import Layout, MainTable
from schemas.results import ResultHead

_RUNS = "repeats"
_MOST_CELLS_A_RUN = 20  # Of a table without estimates, which would else bury the table of runs.


def across_runs(head: ResultHead, layout: Layout) -> Layout:
    """A model's layout for a result whose tables all have the first key `run`."""
    runs = head.tables[_RUNS]
    quiet = ("status", "error") if not head.summary.get("n_failed") else ()
    shown = [name for name in runs.columns if name not in (*runs.keys, *quiet)]
    main = _main_table(head, layout)
    column = head.repeat and head.repeat.by
    return replace(
        layout,
        main_tables=[*filter(None, [main]), MainTable(table=_RUNS, columns=shown)],
        words={_for_runs(name): text for name, text in layout.words.items()} | dict(layout.words),
        percent=_also_for_runs(layout.percent),
        coded=[*_also_for_runs(layout.coded), f"{_RUNS}.status"],
        decimals={_for_runs(name): n for name, n in layout.decimals.items()}
        | dict(layout.decimals),
        stands_for={"run": column} if column else {},
    )


def _main_table(head: ResultHead, layout: Layout) -> MainTable | None:
    """The first main table with estimates, or else a small one, pivoted on its last key."""
    given = layout.main_tables or [MainTable(table=name) for name in head.tables if name != _RUNS]
    present = [
        main for main in given if main.table in head.tables and head.tables[main.table].n_rows
    ]
    most = _MOST_CELLS_A_RUN * head.tables[_RUNS].n_rows
    with_estimates = (main for main in present if "estimate" in head.tables[main.table].columns)
    small = (main for main in present[:1] if head.tables[main.table].n_rows <= most)
    main = next(with_estimates, None) or next(small, None)
    if main is None:
        return None
    table = head.tables[main.table]
    # The runs take the place of the groups, so only the undivided sample is shown.
    is_divided = "by" in table.keys and "by" not in main.where
    where = {**main.where, **({"by": ["all"]} if is_divided else {})}
    keys = [k for k in table.keys[1:] if k not in ("by", "group") and len(where.get(k, ())) != 1]
    if "estimate" not in table.columns:
        return replace(main, where=where, split=(), sort_by=None)
    if not keys:
        return MainTable(table=main.table, title=main.title, where=where)
    columns = ["estimate", "std_error"]
    return MainTable(
        table=main.table, title=main.title, where=where, pivot=keys[-1], columns=columns
    )


def _for_runs(name: str) -> str:
    """The table of runs has a column for each key of the model's summary."""
    return f"{_RUNS}.{name.removeprefix('summary.')}" if name.startswith("summary.") else name


def _also_for_runs(names: Collection[str]) -> list[str]:
    return [*names, *map(_for_runs, names)]
