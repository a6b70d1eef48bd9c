"""What the report of `welfare.mpi` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.welfare import telling
from services.models.welfare.specs import ALL


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Multidimensional poverty by the method of Alkire and Foster, in {indicators:label}.",
        indicators=[indicator.name for indicator in view.spec.indicators],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    cutoff, confidence = str(view.spec.main_cutoff), view.spec.confidence
    rate, intensity, index = (
        telling.whole(view, measure, cutoff=cutoff) for measure in ("headcount", "intensity", "mpi")
    )
    if rate is None or intensity is None or index is None:
        yield Message(
            "Nobody in the sample is deprived in {cutoff:pct} or more of the weighted indicators.",
            cutoff=view.summary["cutoff"],
        )
        return
    yield Message(
        "The poverty rate is {rate}: that share of {who} is deprived in {cutoff:pct} or more of "
        "the weighted indicators.",
        rate=with_interval(rate, confidence, percent=True),
        who=telling.population(view.spec),
        cutoff=view.summary["cutoff"],
    )
    yield Message(
        "The poor are on average deprived in {intensity:pct} of them, which makes a "
        "multidimensional poverty index of {index}.",
        intensity=intensity["estimate"],
        index=with_interval(index, confidence),
    )
    indicators = view.rows("indicators", by=ALL, cutoff=cutoff)
    if len(indicators) > 1:
        largest = max(indicators, key=lambda row: row["contribution"])
        yield Message(
            "No indicator adds more to the index than {name:label}: {share:pct} of it, with "
            "{weight:pct} of the weight.",
            name=largest["indicator"],
            share=largest["contribution"],
            weight=largest["weight"],
        )
    yield from telling.by_group(view, "mpi", percent=False, cutoff=cutoff)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="measures",
                title="Poverty by measure",
                columns=["estimate", "std_error"],
                pivot="measure",
            ),
            MainTable(
                table="indicators",
                title="Deprivations in the whole sample",
                where={"by": [ALL]},
                columns=["weight", "uncensored_headcount", "censored_headcount", "contribution"],
            ),
        ],
        words=telling.GROUP_WORDS
        | {
            "cutoff": "poverty cutoff",
            "headcount": "poverty rate",
            "headcount_std_error": "standard error of the poverty rate",
            "intensity": "intensity of poverty",
            "intensity_std_error": "standard error of the intensity",
            "mpi": "multidimensional poverty index",
            "mpi_std_error": "standard error of the index",
            "indicator": "indicator",
            "dimension": "dimension",
            "uncensored_headcount": "deprived",
            "censored_headcount": "deprived and poor",
            "censored_headcount_std_error": "standard error of deprived and poor",
            "contribution": "share of the index",
            "contribution_std_error": "standard error of the share",
        },
        percent={"headcount", "intensity", "headcount_std_error", "intensity_std_error", "weight"}
        | {"uncensored_headcount", "censored_headcount", "censored_headcount_std_error"}
        | {"contribution", "contribution_std_error", "summary.cutoff"},
    ),
)
