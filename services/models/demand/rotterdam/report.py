"""What the report of `demand.rotterdam` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import verdict, with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.demand import telling
from services.models.demand.rotterdam.spec import REST_LABEL


def _subject(view: ResultView) -> Iterator[Message]:
    form = Message("The Rotterdam model in absolute prices")
    if view.spec.method == "relative":
        form = Message("The Rotterdam model in relative prices")
    yield Message("{form} for {goods:label}.", form=form, goods=view.spec.names)
    yield telling.restrictions(view.spec.impose)


def _findings(view: ResultView) -> Iterator[Message]:
    yield from telling.elasticities(view)
    for row in telling.of_whole(view, "flexibility"):
        yield Message(
            "The income flexibility is {value}.", value=with_interval(row, view.spec.confidence)
        )
    yield from telling.theory(view)
    yield from verdict(
        telling.whole_test(view, "block_independence_lr"),
        rejected=Message("the data contradict these blocks of goods"),
        not_rejected=Message("the data do not contradict these blocks of goods"),
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[*telling.ELASTICITY_TABLES, MainTable(table="flexibility")],
        words=telling.GOODS_WORDS
        | {
            "flexibility": "income flexibility",
            "flexibility_std_error": "standard error of the income flexibility",
            "block_independence_lr": "block independence",
        },
        percent={"mean_share"},
        decimals=telling.ELASTICITY_DECIMALS,
        coded=telling.GOODS_CODED,
        own_labels=[REST_LABEL],
    ),
)
