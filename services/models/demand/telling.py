"""The sentences, words and tables that the reports of the demand systems share."""

from collections.abc import Iterator, Sequence

from schemas.layouts import MainTable
from schemas.messages import Message
from services.models.core.contract.findings import verdict, with_interval
from services.models.core.contract.report import ResultView, Row
from services.models.demand.specs import ALL

_ESTIMATE = ["estimate", "std_error", "ci_lower", "ci_upper"]

SYSTEM_WORDS = {"diagonal_covariance": "Breusch–Pagan"}
GOODS_WORDS = SYSTEM_WORDS | {
    "n_goods": "goods",
    "class": "class",
    "mean_share": "mean budget share",
    "type": "type",
    "luxury": "luxury",
    "necessity": "necessity",
    "inferior": "inferior",
    "elastic": "elastic",
    "inelastic": "inelastic",
    "substitute": "substitute",
    "complement": "complement",
    "marshallian": "Marshallian",
    "hicksian": "Hicksian",
    "expenditure": "real spending",
    "homogeneity": "homogeneity",
    "symmetry": "symmetry",
    "homogeneity_and_symmetry": "joint homogeneity and symmetry",
    "homogeneity_lr": "homogeneity (likelihood ratio)",
    "symmetry_lr": "symmetry (likelihood ratio)",
    "price_elasticities.price": "good whose price changes",
}
GOODS_CODED = ("test", "by", "kind", "type", "term")
ELASTICITY_DECIMALS = {
    f"{table}.{column}": 3
    for table in ("expenditure_elasticities", "price_elasticities")
    for column in _ESTIMATE
}
ELASTICITY_TABLES = [
    MainTable(
        table="expenditure_elasticities", columns=[*_ESTIMATE, "mean_share", "type"], pivot="group"
    ),
    MainTable(
        table="price_elasticities",
        title="Marshallian price elasticities: each row's demand, by each column's price",
        where={"kind": ["marshallian"]},
        columns=_ESTIMATE[:2],
        pivot="price",
        split=["by", "group"],
    ),
    MainTable(
        table="price_elasticities",
        title="Hicksian price elasticities in the whole sample",
        where={"kind": ["hicksian"], "by": [ALL]},
        columns=_ESTIMATE[:2],
        pivot="price",
    ),
    MainTable(table="tests", where={"by": [ALL]}),
]


def restrictions(impose: str) -> Message:
    """What of consumer theory was imposed."""
    if impose == "none":
        return Message("Neither homogeneity nor symmetry is imposed.")
    if impose == "homogeneity":
        return Message("Homogeneity is imposed.")
    return Message("Homogeneity and symmetry are imposed.")


def of_whole(view: ResultView, table: str, **keys: str) -> list[Row]:
    """A table's rows for the whole sample."""
    return [row for row in view.rows(table, **keys) if row.get("by", ALL) == ALL]


def extremes(rows: Sequence[Row]) -> tuple[Row, Row] | None:
    """The rows with the least and the greatest estimate, if two have one."""
    known = sorted(
        (row for row in rows if row["estimate"] is not None), key=lambda r: r["estimate"]
    )
    return (known[0], known[-1]) if len(known) > 1 else None


def group_of(view: ResultView, row: Row) -> Message:
    """A row's group as a condition, such as "area = rural" or "litres < 60"."""
    if view.spec.classes and (label := view.spec.classes.labels.get(f"{row['by']}:{row['group']}")):
        return Message("{label}", label=label)
    return Message("{by:label} = {group:label}", by=row["by"], group=row["group"])


def elasticities(view: ResultView) -> Iterator[Message]:
    """The range of the elasticities: in the whole sample, or over the groups if it has none."""
    budget = of_whole(view, "expenditure_elasticities") or view.rows("expenditure_elasticities")
    prices = of_whole(view, "price_elasticities", kind="marshallian") or view.rows(
        "price_elasticities", kind="marshallian"
    )
    if ends := extremes(budget):
        yield Message(
            "Expenditure elasticities run from {low} to {high}. Above 1, a good takes a larger "
            "share as the budget grows.",
            low=_for_good(view, ends[0]),
            high=_for_good(view, ends[1]),
        )
    if ends := extremes([row for row in prices if row["good"] == row["price"]]):
        yield Message(
            "Own-price elasticities run from {low} to {high}. Each is the per cent change in "
            "demand that goes with a price 1% higher.",
            low=_for_good(view, ends[0]),
            high=_for_good(view, ends[1]),
        )


def theory(view: ResultView) -> Iterator[Message]:
    """What the test of the imposed restrictions, or of both, means for the estimates."""
    impose = view.spec.impose
    rejected = Message("the elasticities rest on restrictions that the data contradict")
    if impose == "none":
        rejected = Message("these demands do not behave like those of one rational consumer")
    # With two goods, symmetry follows from homogeneity, and the joint test is that of the latter.
    name = "homogeneity" if impose == "homogeneity" else "homogeneity_and_symmetry"
    yield from verdict(
        whole_test(view, name),
        rejected=rejected,
        not_rejected=Message("the data do not contradict consumer theory on this point"),
    )


def whole_test(view: ResultView, name: str) -> Row | None:
    """A test on the whole sample, if it could be computed."""
    return next(iter(of_whole(view, "tests", test=name)), None)


def _for_good(view: ResultView, row: Row) -> Message:
    value = with_interval(row, view.spec.confidence)
    if row.get("by", ALL) == ALL:
        return Message("{value} for {good:label}", value=value, good=row["good"])
    return Message(
        "{value} for {good:label} where {group}",
        value=value,
        good=row["good"],
        group=group_of(view, row),
    )
