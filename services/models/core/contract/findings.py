"""Sentences that many models' findings share. Each takes rows of a result, and allows for nulls."""

from collections.abc import Iterator, Sequence

from schemas.messages import Message
from services.models.core.contract.report import Row

SIGNIFICANCE = 0.05


def with_interval(
    row: Row,
    confidence: float,
    *,
    percent: bool = False,
    columns: tuple[str, str, str] = ("estimate", "ci_lower", "ci_upper"),
) -> Message:
    """A number for use inside a sentence, as "0.43 (95% interval 0.21 to 0.65)"."""
    value, lower, upper = (
        Message("{number:pct}", number=row.get(column))
        if percent
        else Message("{number}", number=row.get(column))
        for column in columns
    )
    if row.get(columns[1]) is None or row.get(columns[2]) is None:
        return value
    return Message(
        "{value} ({confidence:level} interval {lower} to {upper})",
        value=value,
        confidence=confidence,
        lower=lower,
        upper=upper,
    )


def excludes_zero(row: Row) -> bool | None:
    """Whether a row's confidence interval lies to one side of zero; None if it has none."""
    lower, upper = row.get("ci_lower"), row.get("ci_upper")
    return None if lower is None or upper is None else bool(lower > 0 or upper < 0)


def coefficient(row: Row, confidence: float) -> Message:
    """A row of `coefficients`: the estimate, its interval, and whether that holds zero."""
    term, estimate = row["term"], with_interval(row, confidence)
    if excludes_zero(row) is False:
        return Message(
            "The coefficient of {term:label} is {estimate}, which cannot be told from zero.",
            term=term,
            estimate=estimate,
        )
    return Message("The coefficient of {term:label} is {estimate}.", term=term, estimate=estimate)


def coefficients(rows: Sequence[Row], confidence: float, most: int = 4) -> Iterator[Message]:
    """The first few coefficients besides the constant, and a count of the others."""
    slopes = [row for row in rows if row["term"] != "const" and row.get("estimate") is not None]
    shown = slopes if len(slopes) <= most + 1 else slopes[:most]
    for row in shown:
        yield coefficient(row, confidence)
    others = [excludes_zero(row) for row in slopes[len(shown) :]]
    if others and None not in others:
        yield Message(
            "The interval excludes zero for {count} of the other {total} coefficients.",
            count=others.count(True),
            total=len(others),
        )


def standard_errors(covariance: str | None, clusters: Sequence[str]) -> Iterator[Message]:
    """How the standard errors were computed, unless they are the classical ones."""
    if clusters:
        yield Message("Standard errors are clustered by {sets:label}.", sets=clusters)
    elif covariance == "robust":
        yield Message("Standard errors are robust to heteroskedasticity.")
    elif covariance == "driscoll_kraay":
        yield Message("Standard errors are those of Driscoll and Kraay.")


def rejects(row: Row | None, significance: float = SIGNIFICANCE) -> bool | None:
    """Whether a row of `tests` rejects its null hypothesis; None if it has no p-value."""
    if row is None or row.get("p_value") is None:
        return None
    return bool(row["p_value"] < significance)


def verdict(
    row: Row | None,
    *,
    rejected: Message,
    not_rejected: Message | None = None,
    significance: float = SIGNIFICANCE,
) -> Iterator[Message]:
    """What a row of `tests` means, as in "The Hansen test rejects (p = 0.012), so {rejected}".

    The meanings are clauses without a capital or a full stop. Nothing is said of a test that has no
    p-value, nor of one that does not reject unless `not_rejected` is given.
    """
    if row is None or rejects(row) is None:
        return
    about = {"test": row["test"], "p": row["p_value"]}
    if rejects(row, significance):
        yield Message(
            "The {test:word} test rejects ({p:p}), so {meaning}.", meaning=rejected, **about
        )
    elif not_rejected is not None:
        yield Message(
            "The {test:word} test does not reject ({p:p}), so {meaning}.",
            meaning=not_rejected,
            **about,
        )
