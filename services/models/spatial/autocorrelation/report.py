"""What the report of `spatial.autocorrelation` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView, Row

_MOST_TOLD = 3


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Whether neighbours are alike in {variables:label}, by Moran's I and related measures.",
        variables=view.spec.variables,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    for variable in view.spec.variables[:_MOST_TOLD]:
        series = view.rows("global", variable=variable, measure="moran")
        if not series:
            continue
        yield _moran(series[-1], view.spec.significance)
        yield from _clusters(view, variable, series[-1]["time"])
        if len(series) > 1:
            yield Message(
                "Neighbours are significantly alike in {count} of the {total} periods.",
                count=sum(_side(row, view.spec.significance) > 0 for row in series),
                total=len(series),
            )


def _side(row: Row, significance: float) -> int:
    """1 if neighbours are significantly alike, -1 if they are unlike, and else 0."""
    p_value = row["p_value"]
    if p_value is None or p_value >= significance:
        return 0
    return 1 if row["value"] > row["expected"] else -1


def _moran(row: Row, significance: float) -> Message:
    name = Message("{variable:label}", variable=row["variable"])
    if row["time"] != "all":
        name = Message("{group} in {time:period}", group=name, time=row["time"])
    if row["statistic"] is None:
        return Message("Moran's I of {name} cannot vary with these neighbours.", name=name)
    meaning = {
        1: Message("neighbours are more alike than chance would make them"),
        -1: Message("neighbours differ more than chance would make them"),
        0: Message("the pattern cannot be told from chance"),
    }[_side(row, significance)]
    return Message(
        "Moran's I of {name} is {value} ({p:p}): {meaning}.",
        name=name,
        value=row["value"],
        p=row["p_value"],
        meaning=meaning,
    )


def _clusters(view: ResultView, variable: str, time: object) -> Iterator[Message]:
    rows = view.rows("local", variable=variable, time=time, significant=True)
    high, low = (
        [str(row["entity"]) for row in rows if row["quadrant"] == quadrant]
        for quadrant in ("high_high", "low_low")
    )
    if high:
        yield Message("High values cluster round {places:label}.", places=high)
    if low:
        yield Message("Low values cluster round {places:label}.", places=low)
    if not rows:
        yield Message("No single place stands out once the many tests are allowed for.")


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="global", columns=["value", "p_value"], pivot="measure", split=["variable"]
            ),
            MainTable(
                table="local",
                title="Places that stand out",
                where={"significant": [True]},
                columns=["value", "spatial_lag", "quadrant", "adjusted_p_value"],
                split=["variable"],
            ),
        ],
        words={
            "moran_i": "Moran's I",
            "moran_p_value": "p-value of Moran's I",
            "n_links": "links between neighbours",
            "moran": "Moran's I",
            "geary": "Geary's C",
            "getis_ord": "Getis–Ord G",
            "expected": "expected by chance",
            "permutation_p_value": "permutation p-value",
            "spatial_lag": "spatial lag",
            "centred_value": "value less the mean",
            "centred_lag": "spatial lag of the centred value",
            "adjusted_p_value": "adjusted p-value",
            "quadrant": "pattern",
            "significant": "significant",
            "high_high": "high among high",
            "high_low": "high among low",
            "low_high": "low among high",
            "low_low": "low among low",
        },
        coded=("measure", "quadrant"),
    ),
)
