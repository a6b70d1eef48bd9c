"""What the report of `series.describe` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView

_MOST_SERIES = 3


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message("Moments and autocorrelations of {names:label}.", names=view.spec.variables)


def _findings(view: ResultView) -> Iterator[Message]:
    for row in view.rows("descriptives")[:_MOST_SERIES]:
        first = view.row("autocorrelations", variable=row["variable"], lag=1) or {}
        yield Message(
            "The mean of {name:label} is {mean}, its standard deviation {std_dev} and its first "
            "autocorrelation {acf:.2f}.",
            name=row["variable"],
            mean=row["mean"],
            std_dev=row["std_dev"],
            acf=first.get("acf"),
        )
    yield from _cycles(view) if view.spec.hp_lambda else _correlation(view)
    yield from _tests(view)


def _cycles(view: ResultView) -> Iterator[Message]:
    for row in view.rows("cycle_moments")[1 : _MOST_SERIES + 1]:
        yield Message(
            "The cycle of {name:label} is {ratio:.2f} times as volatile as that of {first:label}, "
            "and their correlation is {correlation:.2f}.",
            name=row["variable"],
            ratio=row["relative_std_dev"],
            first=view.spec.variables[0],
            correlation=row["correlation"],
        )


def _correlation(view: ResultView) -> Iterator[Message]:
    pairs = [
        r for r in view.rows("correlations") if r["variable"] != r["other"] and r["correlation"]
    ]
    if pairs:
        row = max(pairs, key=lambda pair: abs(pair["correlation"]))
        yield Message(
            "The strongest correlation is {correlation:.2f}, between {name:label} and "
            "{other:label}. Series with trends can be correlated without being related.",
            correlation=row["correlation"],
            name=row["variable"],
            other=row["other"],
        )


def _tests(view: ResultView) -> Iterator[Message]:
    def rejected(test: str) -> list[str]:
        return [row["variable"] for row in view.rows("variable_tests", test=test, reject=True)]

    autocorrelated = rejected("ljung_box")
    if autocorrelated:
        yield Message(
            "There is significant autocorrelation in {names:label}.", names=autocorrelated
        )
    elif view.row("variable_tests", test="ljung_box"):
        yield Message("The Ljung–Box test finds no autocorrelation.")
    # The other two tests assume that a series is not autocorrelated.
    if names := [name for name in rejected("arch_lm") if name not in autocorrelated]:
        yield Message("Large changes in {names:label} come in clusters (ARCH).", names=names)
    if names := [name for name in rejected("jarque_bera") if name not in autocorrelated]:
        yield Message("A normal distribution is rejected for {names:label}.", names=names)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="descriptives"),
            MainTable(table="cycle_moments"),
            MainTable(table="correlations", columns=["correlation"], pivot="other"),
            MainTable(table="variable_tests", columns=["statistic", "p_value"], pivot="test"),
        ],
        words={
            "acf": "autocorrelation",
            "arch_f": "ARCH F",
            "cycle": "cycle",
            "ljung_box_squared": "Ljung–Box on squares",
            "margin": "white-noise margin",
            "pacf": "partial autocorrelation",
            "relative_std_dev": "relative standard deviation",
            "summary.n_obs": "observations of the longest series",
            "trend": "trend",
        },
    ),
)
