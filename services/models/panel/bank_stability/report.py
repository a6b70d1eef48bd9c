"""What the report of `panel.bank_stability` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView, Row


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Z-scores of banks: the standard deviations by which the return on assets would have to "
        "fall to exhaust the equity. Higher is safer."
    )


def _findings(view: ResultView) -> Iterator[Message]:
    periods, banks = _scored(view, "periods"), _scored(view, "entities")
    if not periods:
        yield Message("No score could be computed.")
        return
    first, last = periods[0], periods[-1]
    latest = {"last": last["mean_z_score"], "end": str(last["time"])}
    if first is last:
        yield Message("The mean Z-score is {last} in {end:period}.", **latest)
    else:
        yield Message(
            "The mean Z-score went from {first} in {start:period} to {last} in {end:period}.",
            first=first["mean_z_score"],
            start=str(first["time"]),
            **latest,
        )
    if len(banks) > 1:
        weakest, *_, safest = sorted(banks, key=lambda row: row["mean_z_score"])
        yield Message(
            "Over all periods, bank {safest:label} has the highest mean score ({high}) and bank "
            "{weakest:label} the lowest ({low}).",
            safest=str(safest["entity"]),
            high=safest["mean_z_score"],
            weakest=str(weakest["entity"]),
            low=weakest["mean_z_score"],
        )
    yield Message(
        "In {end:period} the mean return on assets was {roa:pct}, and {losing} of {total} banks "
        "made a loss.",
        end=latest["end"],
        roa=last["mean_roa"],
        losing=last["n_negative_roa"],
        total=last["n_obs"],
    )


def _scored(view: ResultView, table: str) -> list[Row]:
    return [row for row in view.rows(table) if row["mean_z_score"] is not None]


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="entities", sort_by="mean_z_score"),
            MainTable(
                table="periods",
                columns=["n_obs", "mean_z_score", "mean_roa", "n_negative_roa", "n_negative_z"],
            ),
        ],
        words={
            "entity": "bank",
            "n_entities": "banks",
            "periods.n_obs": "banks",
            "n_scores": "scores",
            "roa": "return on assets",
            "equity_ratio": "equity over assets",
            "roa_std_dev": "standard deviation of the return",
            "z_score": "Z-score",
            "roa_rank": "rank by return",
            "z_rank": "rank by Z-score",
            "mean_roa": "mean return on assets",
            "mean_z_score": "mean Z-score",
            "n_above_mean_roa": "above the mean return",
            "n_above_mean_z": "above the mean Z-score",
            "n_negative_roa": "banks with a loss",
            "n_negative_z": "negative Z-scores",
        },
        percent=("roa", "equity_ratio", "roa_std_dev", "mean_roa"),
    ),
)
