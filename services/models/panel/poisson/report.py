"""What the report of `panel.poisson` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import (
    excludes_zero,
)
from services.models.core.contract.report import Report, ResultView
from services.models.panel import telling


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Poisson pseudo-maximum-likelihood (PPML) regression of {y:label}.", y=view.spec.y
    )
    yield from telling.effects_and_errors(view)


def _findings(view: ResultView) -> Iterator[Message]:
    yield from telling.slopes(view)
    for row in view.rows("coefficients")[: telling.MOST_TOLD]:
        if row["effect_pct"] is None or not excludes_zero(row):
            continue
        about = {"term": row["term"], "y": view.spec.y, "change": abs(row["effect_pct"]) / 100}
        if row["effect_pct"] > 0:
            yield Message(
                "Other things equal, {y:label} is {change:pct} higher where {term:label} is 1.",
                **about,
            )
        else:
            yield Message(
                "Other things equal, {y:label} is {change:pct} lower where {term:label} is 1.",
                **about,
            )
    if zeros := view.summary["n_zeros"]:
        yield Message(
            "The fit keeps {n} rows whose outcome is zero, which a regression in logs would lose.",
            n=zeros,
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table=name) for name in ("coefficients", "log_linear", "tests")],
        words={
            **telling.EFFECT_WORDS,
            "n_zeros": "zero outcomes",
            "deviance": "deviance",
            "growth_compound": "compound growth of the total",
            "growth_mean": "mean growth of the total",
            "effect_pct": "effect of the dummy",
            "growth": "growth",
            "wald": "Wald",
        },
        percent=("growth", "growth_compound", "growth_mean"),
    ),
)
