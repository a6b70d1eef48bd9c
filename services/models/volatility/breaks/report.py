"""What the report of `volatility.breaks` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.volatility import reports


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A search of {series} for jumps, breaks in the variance and long memory.",
        series=reports.returns(view, [view.spec.y]),
    )


def _findings(view: ResultView) -> Iterator[Message]:
    yield from reports.jumps(view)
    yield from _breaks(view)
    yield from _memory(view)
    for version in ("raw", "filtered_breaks"):
        best = view.row("comparison", version=version, preferred=True)
        if best and len(view.spec.compare_models) > 1:
            yield Message(
                "On the {version:word}, BIC prefers {model:word}.",
                version=version,
                model=best["model"],
            )


def _breaks(view: ResultView) -> Iterator[Message]:
    rows = view.rows("breaks", series="filtered")
    if rows:
        variances = [row["variance"] for row in view.rows("regimes", series="filtered")]
        yield Message(
            "Without jumps, the variance shifts after {times:period}. It ranges from {low} to "
            "{high} over the regimes.",
            times=reports.times(rows),
            low=min(variances),
            high=max(variances),
        )
    elif view.row("tests", series="filtered"):
        yield Message("Without jumps, no break in the variance is found.")


def _memory(view: ResultView) -> Iterator[Message]:
    row = view.row("long_memory", series="filtered", measure="absolute", method="local_whittle")
    if not row or row["ci_lower"] is None:
        return
    d = with_interval(row, view.spec.confidence)
    if row["ci_lower"] <= 0:
        yield Message("The size of returns shows no significant long memory: d is {d}.", d=d)
    elif view.summary["n_breaks_filtered"]:
        yield Message(
            "The size of returns seems to have long memory, with d of {d}, but breaks alone can "
            "give that appearance.",
            d=d,
        )
    else:
        yield Message("The size of returns shows long memory: d is {d}.", d=d)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="regimes"),
            MainTable(table="jumps", columns=["value", "statistic"]),
            MainTable(table="long_memory", columns=["estimate", "std_error"], pivot="method"),
            MainTable(
                table="comparison",
                columns=["log_likelihood", "bic", "persistence", "d", "d_std_error", "preferred"],
                split=["version"],
            ),
        ],
        words=reports.ONE_SERIES_WORDS
        | {
            "absolute": "absolute returns",
            "arch_f_p_value": "p-value of ARCH F",
            "arch_lm_p_value": "p-value of ARCH LM",
            "breaks": "raw returns with breaks",
            "d_std_error": "standard error of d",
            "figarch_0d1": "FIGARCH(0,d,1)",
            "figarch_1d0": "FIGARCH(1,d,0)",
            "figarch_1d1": "FIGARCH(1,d,1)",
            "filtered_breaks": "returns without jumps and with breaks",
            "gph": "Geweke–Porter-Hudak",
            "inclan_tiao": "Inclán–Tiao",
            "jarque_bera_p_value": "p-value of Jarque–Bera",
            "jump_critical_value": "critical value of a jump",
            "kappa1": "κ₁",
            "kappa2": "κ₂",
            "level": "returns",
            "ljung_box_p_value": "p-value of Ljung–Box",
            "ljung_box_squared_p_value": "p-value of Ljung–Box on squares",
            "local_whittle": "local Whittle",
            "method": "method",
            "model": "model",
            "n_breaks_filtered": "breaks once jumps are removed",
            "n_breaks_raw": "breaks in the raw returns",
            "n_frequencies": "frequencies",
            "preferred": "preferred",
            "raw": "raw returns",
            "squared": "squared returns",
            "version": "version",
        },
        coded=["test", "measure", "series", "method", "version", "model", "equation"],
    ),
)
