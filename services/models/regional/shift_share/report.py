"""What the report of `regional.shift_share` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView, Row


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Shift-share analysis of {y:label} in {n} sectors. It is an accounting split of each "
        "region's growth, not an estimate of causes.",
        y=view.spec.y,
        n=view.summary["n_sectors"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    yield Message(
        "From {start:period} to {end:period}, the nation's total changed by {growth:pct}.",
        start=str(view.summary["start"]),
        end=str(view.summary["end"]),
        growth=view.summary["national_growth"],
    )
    regions = ranked(view.read("entities"), "growth")
    if len(regions) == 1:
        yield Message("The only region is {region}.", region=_split(regions[0]))
    elif regions:
        yield Message("Growth was highest in {region}.", region=_split(regions[0]))
        yield Message("It was lowest in {region}.", region=_split(regions[-1]))
        yield Message(
            "In {count} of the {total} regions, sectors did better on the whole than the same "
            "sectors in the nation.",
            count=sum(row["competitive_rate"] > 1e-12 for row in regions),
            total=len(regions),
        )


def _split(row: Row) -> Message:
    return Message(
        "{entity:label}, at {growth:pct}: its mix of sectors accounts for {mix:.1f} percentage "
        "points of that, and its sectors' own performance for {competitive:.1f}",
        entity=str(row["entity"]),
        growth=row["growth"],
        mix=100 * row["mix_rate"],
        competitive=100 * row["competitive_rate"],
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="entities",
                columns=[
                    "growth",
                    "change",
                    "national",
                    "mix",
                    "competitive",
                    "neighbourhood",
                    "local",
                ],
                sort_by="growth",
            ),
            MainTable(
                table="sectors",
                title="Competitive effects",
                pivot="sector",
                columns=["competitive"],
            ),
        ],
        words={
            "allocation": "allocation effect",
            "basic": "basic activity",
            "competitive": "competitive effect",
            "competitive_rate": "competitive effect, as a rate",
            "end_value": "at the end",
            "entity": "region",
            "growth": "growth",
            "leading": "leading sector",
            "local": "local effect",
            "mix": "industry-mix effect",
            "mix_rate": "industry-mix effect, as a rate",
            "n_entities": "regions",
            "national": "national growth effect",
            "national_growth": "national growth",
            "neighbourhood": "neighbourhood effect",
            "net_shift": "net shift",
            "net_shift_rate": "net shift, as a rate",
            "quotient": "location quotient",
            "start_value": "at the start",
        },
        percent=["growth", "national_growth", "mix_rate", "competitive_rate", "net_shift_rate"],
    ),
)
