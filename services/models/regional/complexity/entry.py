"""The catalogue entry of `regional.complexity`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, Network, Scatter
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.core.contract.output import grid
from services.models.regional.complexity.report import REPORT
from services.models.regional.complexity.spec import ComplexitySpec

_TIME = {"time": "The period, or `all` without `time`."}
_ENTITY, _PRODUCT = {"entity": "An entity."}, {"product": "A product."}
_IN_TREE = {"in_tree": "Whether the link is in a maximum spanning tree, which ties may vary."}


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(0)
    skill, difficulty = np.linspace(0.2, 1, 8), np.linspace(0, 1, 14)
    exports = rng.lognormal(3, 0.5, (8, 14)) * (skill[:, None] >= difficulty)
    keys = grid(region=list("ABCDEFGH"), product=[f"good{n:02}" for n in range(14)])
    return {
        "data": {"main": vocabulary.inline(**keys, exports=exports, gdp=(40 * skill).repeat(14))},
        "spec": {"entity": "region", "product": "product", "y": "exports", "income": "gdp"},
    }


MODEL = Model(
    name="regional.complexity",
    title="Economic complexity and the product space",
    description="Revealed comparative advantage, the complexity of economies (ECI) and products "
    "(PCI), the network of related products, how near each new product lies, and PRODY and EXPY.",
    spec=ComplexitySpec,
    example=_example,
    report=REPORT,
    roles={
        "main": Role(description="A row for each entity and product, and perhaps period."),
        "borders": vocabulary.BORDERS_ROLE,
    },
    summary={"n_periods": "The periods that have any amount."} | vocabulary.SAMPLE_DATES,
    tables={
        "periods": TableInfo(
            title="Periods",
            keys=_TIME,
            columns={
                "n_entities": "Those with a positive total.",
                "n_products": "Likewise.",
                "eigenvalue": "The one behind `eci`.",
                "n_close_pairs": "Ordered pairs of different products from `edge_cutoff` up.",
            },
        ),
        "entities": TableInfo(
            title="Entities",
            keys=_TIME | _ENTITY,
            columns={
                "total": "Of `y`.",
                "diversity": "The products present.",
                "eci": "The economic complexity index.",
                "rank": "Of `eci`; 1 is the highest.",
                "expy": "The mean of `prody`, weighted by the entity's `y`.",
            },
        ),
        "products": TableInfo(
            title="Products",
            keys=_TIME | _PRODUCT,
            columns={
                "total": "Of `y`.",
                "ubiquity": "The entities where it is present.",
                "pci": "The product complexity index: their mean `eci`, standardized.",
                "rank": "Of `pci`; 1 is the highest.",
                "prody": "The mean of `income`, weighted by `rca`.",
                "path": "The sum of the proximities that count towards density.",
                "mean_rca": "Over the entities.",
                "mean_density": "Likewise.",
            },
        ),
        "cells": TableInfo(
            title="Advantage and density",
            keys=_TIME | _ENTITY | _PRODUCT,
            columns={
                "value": "`y`. Zero cells are listed too, since those are the opportunities.",
                "rca": "The product's share in the entity over its share in the whole table.",
                "present": "Whether `rca` reaches the `threshold`.",
                "density": "The proximities to the products that the entity has, over `path`.",
            },
        ),
        "product_edges": TableInfo(
            title="The product space",
            keys=_TIME | _PRODUCT | {"other": "A close product, or a neighbour in the tree."},
            columns={"proximity": "From `product` to `other`."} | _IN_TREE,
        ),
        "entity_edges": TableInfo(
            title="Similar entities",
            keys=_TIME | _ENTITY | {"other": "A close entity, or a neighbour in the tree."},
            columns={"proximity": "Shared products over the larger diversity."} | _IN_TREE,
        ),
        "outlines": vocabulary.OUTLINES,
    },
    figures=[
        Network(
            title="The product space",
            table="product_edges",
            source="product",
            target="other",
            weight="proximity",
            facets=["time"],
        ),
        Network(
            title="Similar entities",
            table="entity_edges",
            source="entity",
            target="other",
            weight="proximity",
            facets=["time"],
        ),
        Scatter(
            title="Complexity and diversity",
            table="entities",
            x="diversity",
            y="eci",
            label="entity",
            facets=["time"],
        ),
        Bars(
            title="Economic complexity",
            table="entities",
            x="entity",
            y=["eci"],
            facets=["time"],
            prominence=1,
        ),
    ],
    warnings=vocabulary.TOTAL_WARNINGS
    | vocabulary.warnings(
        "rows_dropped",
        "bound_outside_data",
        rows_summed="Rows with the same keys were added up.",
        empty_dropped="Entities or products never reach the threshold, and have no index.",
        disconnected="Some entities share no product with the others, and have no index.",
        eigenvalue_tied="The second and third eigenvalues coincide, so the indices are not unique.",
        index_undefined="No entity has an index in a period; the detail says why.",
        income_missing="Entities without an income are left out of PRODY.",
    ),
    conventions=[
        "With M the products present, `eci` is the eigenvector of diag(1/diversity) M "
        "diag(1/ubiquity) M' for the second eigenvalue, signed to rise with diversity.",
        "Each index is standardized over its own members, with divisor n. `ecomplexity` scales PCI "
        "by the mean and deviation of ECI, and counts a product in its own density.",
        "An absent or blank cell is 0. Entities and products whose total is 0 are left out of that "
        "period. A value within 1e-12 of a threshold or cutoff passes it.",
        "The networks list both directions of a link if either reaches `edge_cutoff`.",
        vocabulary.TOTALS,
    ],
    references=[
        "Hidalgo, Klinger, Barabási and Hausmann (2007), The product space conditions the "
        "development of nations, Science 317.",
        "Hidalgo and Hausmann (2009), The building blocks of economic complexity, Proceedings of "
        "the National Academy of Sciences 106.",
        "Hausmann, Hwang and Rodrik (2007), What you export matters, Journal of Economic "
        "Growth 12.",
    ],
)
