"""What the report of `volatility.garch` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import excludes_zero, verdict, with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.volatility import reports


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "{variance:word} model of {series}, with {distribution:word} errors.",
        variance=view.spec.variance,
        series=reports.returns(view, [view.spec.y]),
        distribution=view.spec.distribution,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    yield from _persistence(view)
    yield from _shocks(view)
    yield from _forecast(view)
    yield from _risk(view)
    if rows := view.rows("breaks"):
        yield Message(
            "The variance is allowed to shift after {times:period}.", times=reports.times(rows)
        )
    if view.spec.jumps == "filter":
        yield from reports.jumps(view)
    yield from verdict(
        view.row("tests", test="arch_lm"),
        rejected=Message("the model leaves some clustering of volatility unexplained"),
        not_rejected=Message("no clustering of volatility is seen to remain"),
    )
    yield from verdict(
        view.row("tests", test="ljung_box"),
        rejected=Message("the mean equation may need more lags"),
    )


def _persistence(view: ResultView) -> Iterator[Message]:
    persistence, half_life = view.summary["persistence"], view.summary["half_life"]
    if view.spec.variance == "figarch":
        row = view.row("coefficients", equation="variance", term="d") or {}
        yield Message(
            "The order of long memory in the variance, d, is {d}; 0 would mean none.",
            d=with_interval(row, view.spec.confidence),
        )
    elif half_life is not None:
        yield Message(
            "Persistence is {persistence:.3f}: half of a shock to volatility is gone after "
            "{half_life} periods.",
            persistence=persistence,
            half_life=half_life,
        )
    elif persistence is not None and persistence > 0:
        yield Message(
            "Persistence is {persistence:.3f}, so shocks to volatility do not fade.",
            persistence=persistence,
        )


def _shocks(view: ResultView) -> Iterator[Message]:
    confidence = view.spec.confidence
    alpha = view.row("coefficients", equation="variance", term="alpha1")
    gamma = view.row("coefficients", equation="variance", term="gamma1")
    if alpha and not gamma:
        yield Message(
            "The last squared surprise enters the variance with a weight of {alpha}.",
            alpha=with_interval(alpha, confidence),
        )
    if not gamma or excludes_zero(gamma) is None:
        return
    estimate = with_interval(gamma, confidence)
    # GJR's gamma multiplies the squared falls, but EGARCH's the signed error.
    falls_count_more = (gamma["estimate"] > 0) == (view.spec.variance == "gjr")
    if not excludes_zero(gamma):
        yield Message(
            "Falls and rises are not seen to differ in effect: gamma is {gamma}.", gamma=estimate
        )
    elif falls_count_more:
        yield Message(
            "A fall raises volatility more than a rise: gamma is {gamma}.", gamma=estimate
        )
    else:
        yield Message(
            "A rise raises volatility more than a fall: gamma is {gamma}.", gamma=estimate
        )


def _forecast(view: ResultView) -> Iterator[Message]:
    rows = view.rows("forecast")
    if len(rows) > 1 and None not in (rows[0]["variance"], rows[-1]["variance"]):
        yield Message(
            "The standard deviation is forecast at {first} for the next period, and at {last} "
            "after {steps} periods.",
            first=rows[0]["variance"] ** 0.5,
            last=rows[-1]["variance"] ** 0.5,
            steps=len(rows),
        )


def _risk(view: ResultView) -> Iterator[Message]:
    for row in view.rows("risk_summary")[:2]:
        if row["value_at_risk"] is not None:
            yield Message(
                "In the next period there is a {level:level} chance of losing more than {loss}, "
                "and such a loss would average {shortfall}.",
                level=row["level"],
                loss=row["value_at_risk"],
                shortfall=row["expected_shortfall"],
            )
        yield from verdict(
            view.row("risk_tests", level=row["level"], test="christoffersen"),
            rejected=Message(
                "the {level:level} value at risk has been an unreliable guide", level=row["level"]
            ),
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="coefficients"),
            MainTable(table="tests", columns=["statistic", "p_value", "null_hypothesis"]),
            MainTable(table="risk_summary"),
            MainTable(table="risk_tests", columns=["statistic", "p_value", "null_hypothesis"]),
            MainTable(table="forecast"),
        ],
        words=reports.ONE_SERIES_WORDS
        | {
            "christoffersen": "Christoffersen",
            "exceeded": "exceeded",
            "expected_shortfall": "expected shortfall",
            "figarch": "FIGARCH",
            "fourth_moment": "fourth-moment condition",
            "half_life": "half-life",
            "independence": "independence",
            "kupiec": "Kupiec",
            "level": "tail probability",
            "n_breaks": "breaks",
            "n_exceedances": "exceedances",
            "normal": "normal",
            "skew_t": "skewed t",
            "standardized": "standardized residual",
            "t": "Student's t",
            "unconditional_variance": "unconditional variance",
            "value_at_risk": "value at risk",
        },
        coded=["test", "equation"],
    ),
)
