"""What each model does with its example: the spec as run, the names emitted and the numbers.

To stay small, the record holds three rows of each table, found again by their keys. A number that
depends on the seed is held as its mean and standard deviation over many seeds, since a later
release may draw it from another stream.
"""

import json
import math
import statistics

from schemas.errors import BaravardError
from schemas.limits import Limits
from tests.releases.interface import forms_of
from tests.support.models import run

_SEEDS = 30
_DRAWN_TOLERANCE = 6  # In standard deviations over the seeds.
_MOST_LABELS = 25  # A key with more labels than this counts rows, and names nothing.


def record(model):
    """A model's behaviour as it is now."""
    spec = json.loads(json.dumps(model.example()["spec"]))
    runs = [_run(model, spec, seed) for seed in range(2)]
    if not _is_same(*runs):
        runs += [_run(model, spec, seed) for seed in range(2, _SEEDS)]
    first, as_run = runs[0], _as_run(model, spec)
    return {
        "spec": spec,
        "as_run": {name: value for name, value in as_run.items() if spec.get(name, ...) != value},
        "variants": list(_variants(model, spec, as_run)),
        "summary": {name: _cell([r.summary.get(name) for r in runs]) for name in first.summary},
        "warnings": sorted(set.intersection(*({w.code for w in r.warnings} for r in runs))),
        "tables": {name: _table(name, runs) for name in first.heads},
        "figures": [figure.table for figure in first.figures],
    }


def departures(model, released):
    """Where a model now departs from its record: a description of each, by its place."""
    found = _run(model, released["spec"], seed=0)
    as_run = _as_run(model, released["spec"])
    drawn = [figure.table for figure in found.figures]
    return dict(
        [
            *_moved("spec", released["spec"] | released["as_run"], as_run),
            *_variant_departures(model, released),
            # A figure is fetched by its number, so new ones come after the released.
            *_moved("figures", released["figures"], drawn[: len(released["figures"])]),
            *_cell_departures("summary", released["summary"], found.summary),
            *(
                (f"warnings/{code}", "is no longer raised")
                for code in set(released["warnings"]) - {w.code for w in found.warnings}
            ),
            *(
                departure
                for name, table in released["tables"].items()
                for departure in _table_departures(name, table, found)
            ),
        ]
    )


def _run(model, spec, seed):
    tables = {role: given["columns"] for role, given in model.example().get("data", {}).items()}
    return run(model.name, spec, seed=seed, **tables).result


def _is_same(first, second):
    return first.summary == second.summary and all(
        name in second.heads and first.rows(name) == second.rows(name) for name in first.heads
    )


def _as_run(model, spec):
    try:
        return model.read_spec(spec, Limits()).model_dump(mode="json")
    except BaravardError:
        return None


def _varied(spec, field, value):
    """The spec with one field changed, or left out if the value is None."""
    others = {name: given for name, given in spec.items() if name != field}
    return others if value is None else others | {field: value}


def _variants(model, spec, as_run):
    """Each other choice of a field that is accepted, with the defaults that it moves."""
    for field, schema in model.spec.model_json_schema()["properties"].items():
        choices = [None] if field in spec else []
        for form in forms_of(schema):
            choices += [True, False] if form.get("type") == "boolean" else form.get("enum", [])
        for value in choices:
            varied = _as_run(model, _varied(spec, field, value))
            if varied and varied != as_run:
                moved = {name: v for name, v in varied.items() if v != as_run[name]}
                yield [field, value, moved]


def _variant_departures(model, released):
    base = released["spec"] | released["as_run"]
    for field, value, moved in released["variants"]:
        place = f"spec with {field}={value}"
        if varied := _as_run(model, _varied(released["spec"], field, value)):
            yield from _moved(place, base | moved, varied)
        else:
            yield place, "is now refused"


def _moved(place, old, new):
    """The values of a spec that differ. Fields that have been added since do not count."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            yield from _moved(f"{place}/{name}", value, new.get(name, "absent"))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from _moved(f"{place}/{position}", *pair)
    elif old != new:
        yield place, f"was {old!r} and is {new!r}"


def _by_key(found, name, keys):
    return {
        tuple(row.get(key) for key in keys) if keys else position: row
        for position, row in enumerate(found.rows(name))
    }


def _table(name, runs):
    head = runs[0].heads[name]
    tables = [_by_key(found, name, head.keys) for found in runs if name in found.heads]
    lasting = [key for key in tables[0] if all(key in table for table in tables)]
    picked = lasting[:1] + lasting[len(lasting) // 2 :][:1] + lasting[-1:] if head.keys else []
    labels = {key: {row[place] for row in lasting} for place, key in enumerate(head.keys)}
    return {
        "keys": head.keys,
        "columns": head.columns,
        "labels": {
            key: sorted(values)
            for key, values in labels.items()
            if len(values) <= _MOST_LABELS and all(isinstance(value, str) for value in values)
        },
        "rows": [
            [
                tables[0][key][column]
                if column in head.keys
                else _cell([table[key].get(column) for table in tables])
                for column in head.columns
            ]
            for key in dict.fromkeys(picked)
        ],
    }


def _table_departures(name, released, found):
    if name not in found.heads:
        yield name, "is no longer emitted"
        return
    keys, columns = released["keys"], released["columns"]
    if found.heads[name].keys != keys:
        yield f"{name}/keys", f"were {keys} and are {found.heads[name].keys}"
    for column in set(columns) - set(found.heads[name].columns):
        yield f"{name}/{column}", "is no longer emitted"
    rows = _by_key(found, name, keys)
    for key, labels in released["labels"].items():
        if gone := set(labels) - {row.get(key) for row in rows.values()}:
            yield f"{name}/{key}", f"no longer has {sorted(gone)}"
    for cells in released["rows"]:
        old = dict(zip(columns, cells, strict=True))
        yield from _cell_departures(name, old, rows.get(tuple(old[key] for key in keys), {}))


def _cell(values):
    """A cell over the seeds: its one value, [mean, standard deviation], or [] if it is not held."""
    if isinstance(values[0], str) and len(values[0].split()) > 3:
        return []  # A sentence is for people, and may be reworded.
    if all(value == values[0] for value in values):
        return _rounded(values[0], 8)
    if not all(type(value) in (int, float) for value in values):
        return []
    mean, spread = statistics.fmean(values), statistics.stdev(values)
    is_fixed = spread <= 1e-7 * abs(mean)
    return _rounded(mean, 8) if is_fixed else [_rounded(mean, 8), _rounded(spread, 2)]


def _rounded(value, digits):
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


def _cell_departures(place, old, new):
    for name, value in old.items():
        if name not in new:
            yield f"{place}/{name}", "is no longer emitted"
        elif not _agrees(value, new[name]):
            yield f"{place}/{name}", f"was {value!r} and is {new[name]!r}"


def _agrees(old, new):
    if old == []:
        return True
    if isinstance(old, list | float) and type(new) in (int, float):
        mean, spread = old if isinstance(old, list) else (old, 0)
        # Searches end within their own tolerance, which differs from one processor to the next.
        return math.isclose(new, mean, rel_tol=1e-5, abs_tol=1e-7 + _DRAWN_TOLERANCE * spread)
    return old == new
