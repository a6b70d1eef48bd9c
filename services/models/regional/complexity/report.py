"""What the report of `regional.complexity` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView

_MOST_NAMED = 3


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Economic complexity and the product space, from {y:label} by {entity:label} and "
        "{product:label}.",
        y=view.spec.y,
        entity=view.spec.entity,
        product=view.spec.product,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    period = view.rows("periods")[-1]
    time = period["time"]
    if view.summary["n_periods"] > 1:
        yield Message(
            "These findings are for {time:period}. Each period is scored by itself, so scores "
            "show rank within a period and not growth.",
            time=str(time),
        )
    entities = ranked(view.rows("entities", time=time), "eci")
    if not entities:
        yield Message("The data give no index of complexity; the warnings say why.")
        return
    yield Message(
        "Of the {n} that are scored, {first:label} is the most complex (ECI {highest}) and "
        "{last:label} the least ({lowest}). The index counts standard deviations from the mean.",
        n=len(entities),
        first=str(entities[0]["entity"]),
        highest=entities[0]["eci"],
        last=str(entities[-1]["entity"]),
        lowest=entities[-1]["eci"],
    )
    products = ranked(view.rows("products", time=time), "pci")
    yield Message(
        "The most complex products are {products:label}.",
        products=[str(row["product"]) for row in products[: min(_MOST_NAMED, len(products) // 2)]],
    )
    diverse = ranked(entities, "diversity")[0]
    yield Message(
        "{entity:label} has a comparative advantage in the most products: {count} of {total}.",
        entity=str(diverse["entity"]),
        count=diverse["diversity"],
        total=period["n_products"],
    )
    if "eigenvalue_tied" in view.warnings:
        yield Message("In some period the index is not unique, so its ranking is arbitrary.")


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table="entities", split=["time"], sort_by="eci")],
        words={
            "density": "density",
            "diversity": "diversity",
            "eci": "economic complexity (ECI)",
            "expy": "income level of the basket (EXPY)",
            "in_tree": "in the spanning tree",
            "mean_density": "mean density",
            "mean_rca": "mean advantage",
            "n_close_pairs": "pairs of close products",
            "n_products": "products",
            "path": "sum of proximities",
            "pci": "product complexity (PCI)",
            "present": "has an advantage",
            "prody": "income level of the product (PRODY)",
            "product": "product",
            "proximity": "proximity",
            "rca": "revealed comparative advantage",
            "ubiquity": "ubiquity",
        },
    ),
)
