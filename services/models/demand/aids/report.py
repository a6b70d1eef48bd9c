"""What the report of `demand.aids` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import verdict, with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.demand import telling
from services.models.demand.specs import ALL


def _subject(view: ResultView) -> Iterator[Message]:
    form = {
        "linear": Message("A linear almost ideal demand system"),
        "translog": Message("An almost ideal demand system"),
        "quadratic": Message("A quadratic almost ideal demand system (QUAIDS)"),
    }[view.spec.method]
    yield Message("{form} for {goods:label}.", form=form, goods=view.spec.names)
    yield telling.restrictions(view.spec.impose)


def _findings(view: ResultView) -> Iterator[Message]:
    yield from _rebound(view)
    yield from _compensation(view)
    yield from telling.elasticities(view)
    yield from telling.theory(view)
    yield from verdict(
        telling.whole_test(view, "no_quadratic"),
        rejected=Message("the Engel curves bend, and the quadratic term is needed"),
        not_rejected=Message("the simpler system without the quadratic term may do"),
    )
    yield from verdict(
        telling.whole_test(view, "equal_groups"),
        rejected=Message("the groups differ in their demands"),
        not_rejected=Message("the differences between the groups may be sampling error"),
    )


def _compensation(view: ResultView) -> Iterator[Message]:
    for row in telling.of_whole(view, "compensating_variation")[:3]:
        yield Message(
            "To stay as well off in the scenario {scenario:label}, the average household's budget "
            "would have to change by {change}.",
            scenario=row["scenario"],
            change=with_interval(row, view.spec.confidence, percent=True),
        )


def _rebound(view: ResultView) -> Iterator[Message]:
    good, confidence = view.spec.energy_good, view.spec.confidence
    for row in telling.of_whole(view, "rebound"):
        yield Message(
            "The direct rebound effect for {good:label} is {rebound}: that share of the saving "
            "from a gain in efficiency would be lost to greater use.",
            good=good,
            rebound=with_interval(row, confidence, percent=True),
        )
    groups = [row for row in view.rows("rebound") if row.get("by", ALL) != ALL]
    if ends := telling.extremes(groups):
        yield Message(
            "The rebound effect for {good:label}, which is the share of an efficiency gain that is "
            "lost to greater use, runs from {low} where {first} to {high} where {last}.",
            good=good,
            low=with_interval(ends[0], confidence, percent=True),
            first=telling.group_of(view, ends[0]),
            high=with_interval(ends[1], confidence, percent=True),
            last=telling.group_of(view, ends[1]),
        )


_REBOUND = ["estimate", "std_error", "ci_lower", "ci_upper", "energy_saving"]

REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="rebound", columns=_REBOUND),
            MainTable(table="compensating_variation"),
            *telling.ELASTICITY_TABLES,
        ],
        words=telling.GOODS_WORDS
        | {
            "price_index": "price index",
            "amount": "amount at the mean budget",
            "first_order": "if nobody substitutes",
            "laspeyres": "Laspeyres",
            "stone": "Stone",
            "tornqvist": "Törnqvist",
            "alpha0": "constant of the translog index",
            "rebound": "direct rebound effect",
            "rebound_std_error": "standard error of the rebound effect",
            "efficiency_elasticity": "efficiency elasticity of energy use",
            "energy_saving": "share of the gain saved",
            "zero_share": "non-buyers",
            "expenditure_squared": "square of real spending",
            "no_quadratic": "linearity",
            "equal_groups": "equal coefficients",
            "without a purchase": "without a purchase",
            "without any spending": "without any spending",
        },
        percent={"mean_share", "zero_share", "rebound", "rebound_std_error"}
        | {f"rebound.{column}" for column in _REBOUND}
        | {f"compensating_variation.{column}" for column in (*_REBOUND[:4], "first_order")}
        | {f"shares.{column}" for column in ("mean", "median", "min", "max", "std_dev")},
        decimals=telling.ELASTICITY_DECIMALS,
        coded=(*telling.GOODS_CODED, "price_index"),
    ),
)
