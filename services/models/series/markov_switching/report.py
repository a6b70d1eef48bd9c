"""What the report of `series.markov_switching` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.series import equation_reports as shared


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A Markov-switching model of {y:label} with {n} regimes.",
        y=view.spec.y,
        n=view.spec.regimes,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    for row in view.rows("regimes"):
        about = {"regime": row["regime"], "duration": row["duration"], "share": row["share"]}
        if const := view.row("coefficients", regime=row["regime"], term="const"):
            yield Message(
                "Regime {regime} has a constant of {const}. It lasts {duration} periods on "
                "average, and covers {share:pct} of the sample.",
                const=with_interval(const, view.spec.confidence),
                **about,
            )
        else:
            yield Message(
                "Regime {regime} has errors with a standard deviation of {sigma}. It lasts "
                "{duration} periods on average, and covers {share:pct} of the sample.",
                sigma=row["sigma_error"],
                **about,
            )
    latest = view.rows("probabilities", time=view.summary["sample_end"])
    likeliest = max(latest, key=lambda row: row["filtered"] or 0)
    yield Message(
        "In {time:period}, regime {regime} is the likeliest, with a probability of {value:pct}.",
        time=str(likeliest["time"]),
        regime=likeliest["regime"],
        value=likeliest["filtered"],
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            shared.COEFFICIENTS,
            MainTable(table="regimes"),
            MainTable(table="transitions", columns=["probability"], pivot="to"),
        ],
        words={
            "filtered": "filtered probability",
            "n_starts_agreeing": "starts that agree",
            "probability": "probability",
            "smoothed": "smoothed probability",
        },
        percent=["filtered", "smoothed", "probability"],
    ),
)
