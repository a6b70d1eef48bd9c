"""What the report of `io.factor_content` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView, Row
from services.models.io import reports

_MOST_FACTORS = 4


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "The factors of production embodied in the trade of {n} sectors. Imports are valued as if "
        "they were made at home.",
        n=view.summary["n_sectors"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    factors = ranked(view.read("factors"), "net_ratio")
    for row in factors[:_MOST_FACTORS]:
        yield _content(row)
    if len(factors) > 1 and factors[0]["rank"] != factors[-1]["rank"]:
        yield Message(
            "By Leamer's measure, trade reveals {first:label} to be abundant relative to "
            "{last:label}.",
            first=factors[0]["factor"],
            last=factors[-1]["factor"],
        )
    for row in factors[:_MOST_FACTORS]:
        regions = view.rows("regions", factor=row["factor"], abundant=True)
        if regions := ranked(regions, "predicted_content"):
            yield Message(
                "{regions:label}: the share of {factor:label} exceeds the share of GDP, so theory "
                "predicts net exports of it.",
                regions=[region["region"] for region in regions],
                factor=row["factor"],
            )


def _content(row: Row) -> Message:
    about = {
        "factor": row["factor"],
        "amount": abs(row["net_content"]),
        "share": abs(row["net_ratio"]),
    }
    if row["abundant"]:
        return Message(
            "Exports embody {amount} more of {factor:label} than imports do, which is {share:pct} "
            "of what domestic demand takes.",
            **about,
        )
    return Message(
        "Imports embody {amount} more of {factor:label} than exports do, which is {share:pct} of "
        "what domestic demand takes.",
        **about,
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="factors",
                columns=[
                    "endowment",
                    "export_content",
                    "import_content",
                    "net_content",
                    "net_ratio",
                ],
                sort_by="net_ratio",
            ),
            MainTable(
                table="regions",
                title="Predicted content",
                pivot="factor",
                columns=["predicted_content"],
            ),
            MainTable(
                table="requirements",
                title="Net content by sector",
                pivot="factor",
                columns=["content"],
            ),
        ],
        words=reports.WORDS
        | {
            "abundant": "abundant",
            "content": "net content",
            "domestic_content": "in domestic demand",
            "endowment": "endowment",
            "endowment_share": "share of the endowment",
            "export_content": "in exports",
            "gdp_share": "share of GDP",
            "import_content": "in imports",
            "net_content": "in net exports",
            "net_ratio": "net exports over domestic demand",
            "net_trade": "net exports",
            "predicted_content": "predicted net exports",
            "requirements.effect": "direct and indirect",
        },
        percent=["net_ratio", "endowment_share", "gdp_share"],
        coded=reports.CODED,
    ),
)
