"""What the report of `panel.iv` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import verdict
from services.models.core.contract.report import Report, ResultView
from services.models.panel import telling


def _subject(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    yield Message(
        "Regression of {y:label} by {method:word}, with {endogenous:label} instrumented by "
        "{instruments:label}.",
        y=spec.y,
        method=spec.method,
        endogenous=spec.endogenous,
        instruments=spec.instruments,
    )
    yield from telling.effects_and_errors(view)


def _findings(view: ResultView) -> Iterator[Message]:
    yield from telling.slopes(view)
    strength = view.summary["kleibergen_paap_f"]
    if "weak_instruments" in view.warnings:
        yield Message(
            "The instruments are weak (F = {f}), so these intervals cannot be trusted.", f=strength
        )
    elif strength is not None:
        yield Message("The instruments' F is {f}, above the usual threshold of 10.", f=strength)
    yield from _robust_set(view)
    yield from verdict(
        view.row("tests", test="hansen") or view.row("tests", test="sargan"),
        rejected=Message("some instruments appear invalid, and the estimates may be biased"),
        not_rejected=Message("there is no evidence against the instruments"),
    )
    yield from verdict(
        view.row("tests", test="wu_hausman"),
        rejected=Message("least squares appears biased, if the instruments are valid"),
        not_rejected=Message("there is no evidence that least squares is biased"),
    )


def _robust_set(view: ResultView) -> Iterator[Message]:
    shape, pieces = view.summary.get("anderson_rubin_set"), view.rows("anderson_rubin")
    term = view.rows("first_stage_tests")[0]["equation"]
    if shape == "bounded":
        yield Message(
            "Allowing for weak instruments, the coefficient of {term:label} lies between {lower} "
            "and {upper} ({confidence:level} Anderson-Rubin set).",
            term=term,
            lower=pieces[0]["ci_lower"],
            upper=pieces[-1]["ci_upper"],
            confidence=view.spec.confidence,
        )
    elif shape == "unbounded":
        yield Message(
            "Allowing for weak instruments, the data do not bound the coefficient of {term:label}.",
            term=term,
        )
    elif shape == "empty":
        yield Message(
            "The Anderson-Rubin test rejects every value of the coefficient, which suggests that "
            "an instrument is invalid."
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table=name)
            for name in ("coefficients", "first_stage_tests", "anderson_rubin", "tests")
        ],
        words={
            **telling.EFFECT_WORDS,
            "2sls": "two-stage least squares",
            "liml": "limited-information maximum likelihood",
            "gmm": "two-step GMM",
            "kappa": "kappa",
            "kleibergen_paap_f": "Kleibergen–Paap F",
            "anderson_rubin": "Anderson–Rubin",
            "anderson_rubin_set": "Anderson–Rubin set",
            "wu_hausman": "Wu–Hausman",
            "partial_r_squared": "partial R²",
            "piece": "piece",
            "bounded": "bounded",
            "unbounded": "unbounded",
            "empty": "empty",
        },
        coded=("test", "reason", "anderson_rubin_set"),
    ),
)
