"""What the report of `panel.regression` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import (
    verdict,
)
from services.models.core.contract.report import Report, ResultView
from services.models.panel import telling


def _subject(view: ResultView) -> Iterator[Message]:
    y = view.spec.y
    yield {
        "fixed": Message("Fixed-effects regression of {y:label}.", y=y),
        "random": Message("Random-effects regression of {y:label}.", y=y),
        "pooled": Message("Least-squares regression of {y:label}.", y=y),
        "between": Message("Regression of {y:label} on the entities' means.", y=y),
        "first_difference": Message("Regression of {y:label} in first differences.", y=y),
    }[view.spec.method]
    yield from telling.effects_and_errors(view)


def _findings(view: ResultView) -> Iterator[Message]:
    yield from telling.slopes(view)
    yield from telling.turning_points(view)
    yield from verdict(
        view.row("tests", test="limer_f"),
        rejected=Message("the effects differ, and a pooled regression would leave them out"),
        not_rejected=Message("a pooled regression may be enough"),
    )
    hausman = "hausman" if view.spec.covariance == "classical" else "hausman_robust"
    yield from verdict(
        view.row("tests", test=hausman),
        rejected=Message("fixed effects should be used and not random effects"),
        not_rejected=Message("there is no evidence against random effects"),
    )
    if view.spec.covariance != "driscoll_kraay":
        yield from verdict(
            view.row("tests", test="pesaran_cd"),
            rejected=Message(
                "the errors are correlated across entities, and standard errors that ignore this "
                "may be too small"
            ),
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="coefficients"),
            *telling.CURVE_TABLES,
            MainTable(table="tests"),
        ],
        words={
            **telling.CURVE_WORDS,
            **telling.EFFECT_WORDS,
            "small_sample_factor": "small-sample factor",
            "sigma_entity": "standard deviation of the effects",
            "wald": "Wald",
            "limer_f": "Limer F",
            "breusch_pagan": "Breusch–Pagan",
            "pesaran_cd": "Pesaran CD",
        },
        coded=("test", "reason", "shape", "at"),
    ),
)
