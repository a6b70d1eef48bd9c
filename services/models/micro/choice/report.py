"""What the report of `micro.choice` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import excludes_zero, with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.micro import telling

_MOST_TOLD = 4
_ENDS = ("estimate", "ci_lower", "ci_upper")


def _findings(view: ResultView) -> Iterator[Message]:
    rows = view.rows("marginal_effects")
    # The last level is the yes of two, and the top of a ranking.
    for row in [row for row in rows if row["outcome"] == rows[-1]["outcome"]][:_MOST_TOLD]:
        points = {name: None if row[name] is None else 100 * row[name] for name in _ENDS}
        finding = Message(
            "The average effect of {variable:label} on the probability that {y:label} is "
            "{outcome:quoted} is, in percentage points, {value}",
            variable=row["variable"],
            y=view.spec.y,
            outcome=row["outcome"],
            value=with_interval(points, view.spec.confidence),
        )
        if excludes_zero(row) is False:
            yield Message("{finding}, which cannot be told from zero.", finding=finding)
        else:
            yield Message("{finding}.", finding=finding)
    yield Message("McFadden's pseudo R² is {value}.", value=view.summary["pseudo_r_squared"])


REPORT = Report(
    subject=telling.subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table=name)
            for name in ("marginal_effects", "coefficients", "thresholds", "tests")
        ],
        words={
            "logit": "logit",
            "probit": "probit",
            "ordered_logit": "ordered logit",
            "ordered_probit": "ordered probit",
            "multinomial_logit": "multinomial logit",
            "outcome": "outcome",
            "pseudo_r_squared": "pseudo R²",
            "wald": "Wald",
        },
    ),
)
