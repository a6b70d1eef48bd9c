"""What the report of `demand.sur` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import coefficient, excludes_zero, rejects, verdict
from services.models.core.contract.report import Report, ResultView
from services.models.demand import telling

_MOST_TOLD = 4


def _subject(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    method = {
        "sur": Message("Seemingly unrelated regressions"),
        "wls": Message("A system fitted by weighted least squares"),
        "ols": Message("A system fitted by least squares"),
    }[spec.method]
    if spec.equations:
        outcomes = [equation.y for equation in spec.equations]
        yield Message("{method}, explaining {y:label}.", method=method, y=outcomes)
    else:
        yield Message(
            "{method}, explaining {y:label} with an equation for each {entity:label}.",
            method=method,
            y=spec.y,
            entity=spec.entity,
        )


def _findings(view: ResultView) -> Iterator[Message]:
    yield from _slopes(view)
    for name in list(view.spec.hypotheses)[:_MOST_TOLD]:
        row = view.row("tests", test=name)
        if row and rejects(row):
            yield Message(
                "The hypothesis {name:quoted} is rejected ({p:p}).", name=name, p=row["p_value"]
            )
        elif row:
            yield Message(
                "The hypothesis {name:quoted} is not rejected ({p:p}).", name=name, p=row["p_value"]
            )
    yield from verdict(
        view.row("tests", test="restrictions"),
        rejected=Message("the estimates rest on restrictions that the data contradict"),
        not_rejected=Message("the data do not contradict what was imposed"),
    )
    yield from verdict(
        view.row("tests", test="diagonal_covariance"),
        rejected=Message("the equations' errors are correlated, which a joint fit can use"),
        not_rejected=Message("a joint fit may gain little over separate ones"),
    )


def _slopes(view: ResultView) -> Iterator[Message]:
    """A few slopes one by one; of many, how many are told from zero."""
    # A coefficient that a restriction fixes has no test, and is no finding.
    slopes = [r for r in view.rows("coefficients") if r["term"] != "const" and r["std_error"] != 0]
    if len(slopes) <= _MOST_TOLD:
        for row in slopes:
            yield Message(
                "{equation:label}: {sentence}",
                equation=row["equation"],
                sentence=coefficient(row, view.spec.confidence),
            )
        return
    verdicts = [known for row in slopes if (known := excludes_zero(row)) is not None]
    if verdicts:
        yield Message(
            "Of {total} slopes with errors, {count} have a {confidence:level} interval that "
            "excludes zero.",
            total=len(verdicts),
            count=sum(verdicts),
            confidence=view.spec.confidence,
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="coefficients", columns=["estimate", "std_error"], pivot="equation"),
            MainTable(table="tests"),
            MainTable(table="equations"),
        ],
        words=telling.SYSTEM_WORDS
        | {
            "n_equations": "equations",
            "restrictions": "restrictions",
            "restrictions_lr": "restrictions (likelihood ratio)",
            "in periods that some entity lacks": "in periods that some entity lacks",
        },
    ),
)
