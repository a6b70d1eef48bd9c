"""What the report of `spatial.regression` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import (
    coefficients,
    excludes_zero,
    verdict,
    with_interval,
)
from services.models.core.contract.report import Report, ResultView

_MOST_TOLD = 3
_METHODS = {
    "ols": Message("A regression without spatial terms"),
    "slx": Message("A regression with spatially lagged regressors (SLX)"),
    "sar": Message("A spatial lag model (SAR)"),
    "sem": Message("A spatial error model (SEM)"),
    "sdm": Message("A spatial Durbin model (SDM)"),
    "sdem": Message("A spatial Durbin error model (SDEM)"),
    "sac": Message("A model with a spatial lag and a spatial error (SAC)"),
    "gspre": Message("A generalized spatial error model (GSPRE)"),
    "kkp": Message("The spatial error model of Kapoor, Kelejian and Prucha"),
}


def _subject(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    effects = ""
    if spec.random_effects:
        effects = Message(", with random effects for {columns:label}", columns=spec.effects)
    elif spec.effects:
        effects = Message(", with fixed effects for {columns:label}", columns=spec.effects)
    yield Message(
        "{method}, explaining {y:label}{effects}.",
        method=_METHODS[spec.method],
        y=spec.y,
        effects=effects,
    )
    if spec.dynamic != "none":
        yield Message("The model is dynamic: the last period's outcomes carry over.")


def _findings(view: ResultView) -> Iterator[Message]:
    if {"rho", "theta"} & set(view.spec.parameters):
        yield from _impacts(view)
    else:
        terms = {row["term"] for row in view.rows("impacts")}
        slopes = [row for row in view.rows("coefficients") if row["term"] in terms]
        yield from coefficients(slopes, view.spec.confidence)
    yield from _dependence(view)
    yield from _diagnostics(view)


def _impacts(view: ResultView) -> Iterator[Message]:
    confidence = view.spec.confidence
    for direct in view.rows("impacts", run="short", part="direct")[:_MOST_TOLD]:
        term = direct["term"]
        (indirect,) = view.rows("impacts", term=term, run="short", part="indirect")
        long_run, later = view.row("impacts", term=term, run="long", part="total"), ""
        if long_run and long_run["estimate"] is not None:
            later = Message(
                " In the long run the two sum to {total}.",
                total=with_interval(long_run, confidence),
            )
        yield Message(
            "A rise of 1 in {term:label} goes with a change in {y:label} of {direct} in the place "
            "itself, and of {indirect} in all other places together.{later}",
            term=term,
            y=view.spec.y,
            direct=with_interval(direct, confidence),
            indirect=with_interval(indirect, confidence),
            later=later,
        )


def _dependence(view: ResultView) -> Iterator[Message]:
    for name, what in (("rho", Message("outcomes")), ("lambda", Message("disturbances"))):
        row = view.row("coefficients", term=name)
        if row is None or name not in view.spec.parameters:
            continue
        meaning = ""
        if excludes_zero(row) is False:
            meaning = Message(", which cannot be told from zero")
        elif excludes_zero(row) and row["estimate"] > 0:
            meaning = Message(": neighbours' {what} move together", what=what)
        elif excludes_zero(row):
            meaning = Message(": neighbours' {what} move in opposite directions", what=what)
        yield Message(
            "The {name:word} is {value}{meaning}.",
            name=name,
            value=with_interval(row, view.spec.confidence),
            meaning=meaning,
        )


def _diagnostics(view: ResultView) -> Iterator[Message]:
    if not {"rho", "lambda"} & set(view.spec.parameters):
        yield from verdict(
            view.row("tests", test="moran"),
            rejected=Message("the residuals are spatially correlated, which this model ignores"),
            not_rejected=Message("the residuals show no sign of spatial correlation"),
        )
    yield from verdict(
        view.row("tests", test="sar_wald"),
        rejected=Message("a spatial lag model would be too simple"),
        not_rejected=Message("the simpler spatial lag model may do"),
    )
    yield from verdict(
        view.row("tests", test="sem_wald"),
        rejected=Message("a spatial error model would be too simple"),
        not_rejected=Message("the simpler spatial error model may do"),
    )
    yield from verdict(
        view.row("tests", test="hausman_lr"),
        rejected=Message("fixed effects are needed, and random effects would be biased"),
        not_rejected=Message("the data do not speak against random effects"),
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="impacts", columns=["estimate", "std_error"], pivot="part", split=["run"]
            ),
            MainTable(table="coefficients"),
            MainTable(table="tests", columns=["statistic", "p_value", "df", "null_hypothesis"]),
        ],
        words={
            "rho": "spatial lag coefficient (ρ)",
            "rho_std_error": "standard error of ρ",
            "lambda": "spatial error coefficient (λ)",
            "lambda_std_error": "standard error of λ",
            "phi": "spatial coefficient of the effects (φ)",
            "tau": "own past outcome (τ)",
            "eta": "neighbours' past outcomes (η)",
            "sigma_entity_squared": "variance of the random effects",
            "moran_i": "Moran's I of the least-squares residuals",
            "run": "horizon",
            "short": "short run",
            "long": "long run",
            "part": "impact",
            "moran": "Moran",
            "lm_lag": "LM lag",
            "lm_error": "LM error",
            "robust_lm_lag": "robust LM lag",
            "robust_lm_error": "robust LM error",
            "entity_f": "entity effects (F)",
            "time_f": "time effects (F)",
            "wald": "all slopes (Wald)",
            "spatial_lr": "spatial terms (likelihood ratio)",
            "sar_wald": "lagged regressors (Wald)",
            "sar_lr": "lagged regressors (likelihood ratio)",
            "sem_wald": "common factor (Wald)",
            "sem_lr": "common factor (likelihood ratio)",
        },
        coded=("test", "reason", "run", "part", "coefficients.term"),
    ),
)
