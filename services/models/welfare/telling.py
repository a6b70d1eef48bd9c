"""The sentences and words that the reports of the survey models share."""

from collections.abc import Iterator
from typing import Any

from schemas.messages import Message
from services.models.core.contract.findings import rejects, with_interval
from services.models.core.contract.report import ResultView, Row
from services.models.welfare.specs import ALL, CalorieLine, RelativeLine

_MOST_GROUPINGS = 3

LINE_WORDS = {
    "line": "poverty line",
    "calorie_intercept": "intercept of the calorie regression",
    "calorie_slope": "slope of the calorie regression",
    "calorie_requirement": "calorie requirement",
}
POVERTY_WORDS = {
    "headcount": "poverty rate",
    "gap": "poverty gap",
    "severity": "squared poverty gap",
}
GROUP_WORDS = {
    "n_poor": "poor observations",
    "reference": "compared with",
    "measures.contribution": "share of all poverty",
}


def amount(spec: Any, what: Message) -> Message:
    """What is measured, with the equivalence scale by which it is divided."""
    if spec.equivalence_scale == "none":
        return what
    if spec.equivalence_scale == "per_capita":
        return Message("{what} per person", what=what)
    return Message("{what} per equivalent adult", what=what)


def poverty_line(view: ResultView) -> Message:
    """The line, and where it comes from."""
    line, level = view.spec.line, view.summary["line"]
    if isinstance(line, str):
        return Message("each row's own line, {term:label}", term=line)
    if isinstance(line, RelativeLine):
        return Message(
            "a line of {level}, which is {share:level} of the {base:word}",
            level=level,
            share=line.share,
            base=line.of,
        )
    if isinstance(line, CalorieLine):
        return Message("a line of {level}, at which the need for calories is met", level=level)
    return Message("a line of {level:,.10g}", level=level)


def population(spec: Any) -> Message:
    """Who is counted: people if rows have a size, and else whatever the rows are."""
    return Message("people") if spec.size else Message("the units surveyed")


def by_group(view: ResultView, measure: str, *, percent: bool, **keys: Any) -> Iterator[Message]:
    """For each grouping, where a measure is highest and lowest, and whether two groups differ."""
    for column in view.spec.by[:_MOST_GROUPINGS]:
        rows = view.rows("measures", by=column, measure=measure, **keys)
        known = sorted((row for row in rows if row["estimate"] is not None), key=_estimate)
        if len(known) < 2 or _estimate(known[0]) == _estimate(known[-1]):
            continue
        yield Message(
            "The {measure:word} is highest where {first}, at {high}, and lowest where {last}, at "
            "{low}.{test}",
            measure=measure,
            first=_group(known[-1]),
            high=with_interval(known[-1], view.spec.confidence, percent=percent),
            last=_group(known[0]),
            low=with_interval(known[0], view.spec.confidence, percent=percent),
            # The extremes of many groups were picked for being far apart, so they get no test.
            test=_test(view.row("differences", by=column, measure=measure, **keys))
            if len(rows) == 2
            else "",
        )


def whole(view: ResultView, measure: str, **keys: Any) -> Row | None:
    """The whole sample's row of `measures`, if it has an estimate."""
    row = view.row("measures", by=ALL, measure=measure, **keys)
    return row if row and row["estimate"] is not None else None


def _estimate(row: Row) -> float:
    return float(row["estimate"])


def _group(row: Row) -> Message:
    return Message("{by:label} = {group:label}", by=row["by"], group=row["group"])


def _test(difference: Row | None) -> str:
    if difference is None or rejects(difference) is None:
        return ""
    if rejects(difference):
        return Message(" The difference is beyond sampling error ({p:p}).", p=difference["p_value"])
    return Message(" The difference may be sampling error ({p:p}).", p=difference["p_value"])
