"""The sentences, tables and words that the reports of several panel models share."""

from collections.abc import Iterator

from schemas.layouts import MainTable
from schemas.messages import Message
from schemas.specs.fields import set_name
from services.models.core.contract.findings import coefficients, standard_errors, with_interval
from services.models.core.contract.report import ResultView

MOST_TOLD = 4
"""Findings name so many terms, variables or pairs. The tables have the rest."""

CURVE_TABLES = (MainTable(table="marginal_effects"), MainTable(table="turning_points"))
CURVE_WORDS = {
    "at": "at",
    "shape": "shape",
    "inside_sample": "within the data",
    "u": "U",
    "inverted_u": "inverted U",
}
EFFECT_WORDS = {"effect": "set of effects", "level": "level"}
INSTRUMENT_WORDS = {
    "first_lag": "first lag",
    "last_lag": "last lag",
    "n_columns": "columns",
    "transformed": "transformed",
    "level": "in levels",
    "both": "both",
}


def effects_and_errors(view: ResultView) -> Iterator[Message]:
    """What a model with an `EffectsSpec` absorbed, and how its errors are clustered."""
    spec = view.spec
    if spec.effects and getattr(spec, "method", None) != "random":
        yield Message("Fixed effects: {sets:label}.", sets=list(map(set_name, spec.effects)))
    yield from standard_errors(spec.covariance, list(map(set_name, spec.cluster or [])))


def slopes(view: ResultView) -> Iterator[Message]:
    """The first coefficients. Dummies come after the other terms, which are usually the point."""
    rows = sorted(view.rows("coefficients"), key=lambda row: row["term"].endswith("]"))
    plain = [row for row in rows if row["term"] != "const" and not row["term"].endswith("]")]
    if "perfect_fit" in view.warnings:
        yield Message("The fit is exact, so the coefficients have no standard errors.")
    elif len(rows) == 1 and rows[0]["term"] == "const":
        value = with_interval(rows[0], view.spec.confidence)
        yield Message("The constant is {value}.", value=value)
    yield from coefficients(rows, view.spec.confidence, min(len(plain), MOST_TOLD) or MOST_TOLD)


def turning_points(view: ResultView) -> Iterator[Message]:
    """Where a fitted quadratic turns, and whether the data reach that far."""
    for row in view.rows("turning_points", at="observed")[:MOST_TOLD]:
        if row["estimate"] is None:
            continue
        about = {"variable": row["variable"], "at": with_interval(row, view.spec.confidence)}
        if not row["inside_sample"]:
            yield Message(
                "The fitted curve in {variable:label} would turn at {at}, which lies outside the "
                "data.",
                **about,
            )
        elif row["shape"] == "u":
            yield Message("The fitted curve is lowest where {variable:label} is {at}.", **about)
        else:
            yield Message("The fitted curve peaks where {variable:label} is {at}.", **about)
