"""What the report of `panel.causality` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import (
    rejects,
)
from services.models.core.contract.report import Report, ResultView, Row

_MOST_PAIRS = 6


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Dumitrescu–Hurlin tests of Granger causality among {variables:label}, of order {lags}.",
        variables=view.spec.variables,
        lags=view.spec.lags,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    rows = sorted(view.rows("causality"), key=lambda row: -row["z_tilde"])
    for row in rows[:_MOST_PAIRS]:
        pair = {"cause": row["cause"], "effect": row["effect"]}
        if _predicts(row):
            yield Message(
                "The past of {cause:label} helps to predict {effect:label} in at least some "
                "entities ({p:p}).",
                p=row["p_value"],
                **pair,
            )
        else:
            yield Message(
                "There is no evidence that the past of {cause:label} helps to predict "
                "{effect:label}.",
                **pair,
            )
    if others := rows[_MOST_PAIRS:]:
        yield Message(
            "There is such evidence for {count} of the other {total} pairs.",
            count=sum(map(_predicts, others)),
            total=len(others),
        )
    yield Message("Granger causality is about prediction, and does not show cause and effect.")


def _predicts(row: Row) -> bool:
    """The p-value is two-sided, but only a statistic above its mean speaks for causality."""
    return bool(rejects(row) and row["z_tilde"] > 0)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table="causality")],
        words={
            "effect": "variable predicted",
            "w_bar": "mean Wald statistic",
            "z_bar": "Z-bar",
            "z_bar_p_value": "p-value of Z-bar",
            "z_tilde": "Z-tilde",
            "causality.p_value": "p-value of Z-tilde",
        },
    ),
)
