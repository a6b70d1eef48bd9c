"""The findings and the words that the volatility models share."""

from collections.abc import Iterator

from schemas.messages import Message
from services.models.core.contract.report import ResultView, Row

WORDS = {
    "arch_f": "ARCH F",
    "distribution": "distribution",
    "ljung_box_squared": "Ljung–Box on squares",
    "n_starts": "starting points",
    "n_starts_agreeing": "starts that reached the maximum",
}
ONE_SERIES_WORDS = WORDS | {
    "break": "break",
    "d": "fractional order d",
    "egarch": "EGARCH",
    "filtered": "without jumps",
    "fourth_moment_exists": "finite fourth moment",
    "garch": "GARCH",
    "gjr": "GJR-GARCH",
    "igarch": "IGARCH",
    "n_jumps": "jumps",
    "persistence": "persistence",
    "position": "position",
}


def returns(view: ResultView, names: list[str]) -> Message:
    """The series that were modelled, for use inside a sentence."""
    if view.spec.transform == "none":
        return Message("{names:label}", names=names)
    return Message("the percentage returns on {names:label}", names=names)


def jumps(view: ResultView) -> Iterator[Message]:
    """How many jumps were found, and the largest."""
    rows = view.rows("jumps")
    if not rows:
        yield Message("No return is large enough to count as a jump.")
        return
    largest = max(rows, key=lambda row: abs(row["value"]))
    if len(rows) == 1:
        yield Message(
            "One return counts as a jump: {value}, at {time:period}.",
            value=largest["value"],
            time=str(largest["time"]),
        )
        return
    yield Message(
        "Of the returns, {n} count as jumps. The largest is {value}, at {time:period}.",
        n=len(rows),
        value=largest["value"],
        time=str(largest["time"]),
    )


def times(rows: list[Row]) -> list[str]:
    """The periods of some rows, as text so that a year gets no separator."""
    return [str(row["time"]) for row in rows]
