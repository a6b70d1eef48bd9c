"""The catalogue entry of `optimization.supply_chain`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, Network, Scatter
from services.models.core.contract.entry import Model
from services.models.optimization.supply_chain.report import REPORT
from services.models.optimization.supply_chain.spec import SupplyChainSpec

_PLAN = {"plan": "`cost`, `emissions`, `utilization`, or `lp_` and an exponent."}
_FIXED_COST = "An optional `fixed_cost` is paid once if it opens, and must agree across its rows."


def _example() -> dict[str, Any]:
    tables = {
        "farms": {"farm": ["bay", "cape"], "capacity": [90, 140], "fixed_cost": [200, 300]},
        "plants": {
            "plant": ["east", "west"],
            "product": ["fillet", "fillet"],
            "capacity": [80, 130],
            "fixed_cost": [400, 250],
        },
        "demand": {"customer": ["city", "town"], "product": ["fillet"] * 2, "demand": [70, 40]},
        "inbound": {
            "farm": ["bay", "bay", "cape", "cape"],
            "plant": ["east", "west"] * 2,
            "distance": [10, 45, 60, 30],
            "unit_cost": [4, 5, 6, 2],
        },
        "outbound": {
            "plant": ["east", "east", "west", "west"],
            "customer": ["city", "town"] * 2,
            "distance": [40, 90, 120, 70],
            "unit_cost": [9, 12, 7, 8],
        },
    }
    return {"data": {role: {"columns": table} for role, table in tables.items()}, "spec": {}}


MODEL = Model(
    name="optimization.supply_chain",
    title="Green supply-chain design",
    description=(
        "Chooses which farms and plants to open, and what to ship from farms to plants and on to "
        "customers, so that all demand is met. Cost and emissions are minimized and utilization is "
        "maximized, each alone at first, which gives its ideal Z*. A plan's gaps are "
        "d = |Z - Z*| / Z*, and the compromise for an exponent P minimizes (sum w d^P)^(1/P), or "
        "max w d for infinity. HiGHS proves each metric to 1e-5, relatively."
    ),
    spec=SupplyChainSpec,
    example=_example,
    report=REPORT,
    roles={
        "farms": Role(
            description=f"A row for each farm and `material` (by default `raw`). {_FIXED_COST}",
            columns={"farm": "label", "capacity": "number"},
        ),
        "plants": Role(
            description=f"A row for each plant and product. {_FIXED_COST}",
            columns={"plant": "label", "product": "label", "capacity": "number"},
        ),
        "demand": Role(
            description="A row for each customer and product. Absent demand is 0.",
            columns={"customer": "label", "product": "label", "demand": "number"},
        ),
        "inbound": Role(
            description="Arcs from farms to plants. One without a `material` carries them all.",
            columns={
                "farm": "label",
                "plant": "label",
                "distance": "number",
                "unit_cost": "number",
            },
        ),
        "outbound": Role(
            description="Arcs from plants to customers. One without a `product` carries them all.",
            columns={
                "plant": "label",
                "customer": "label",
                "distance": "number",
                "unit_cost": "number",
            },
        ),
    },
    summary={
        "n_farms": "Farms.",
        "n_plants": "Plants.",
        "n_customers": "Customers.",
        "n_products": "Products that are made or demanded.",
        "solver_status": "`optimal`, or `time_limit` if the search for some plan was cut short.",
    },
    tables={
        "ideals": TableInfo(
            title="Ideal values",
            keys={"objective": "`cost`, `emissions` or `utilization`."},
            columns={"value": "The best that any plan reaches."},
        ),
        "plans": TableInfo(
            title="Payoff matrix and compromises",
            keys=_PLAN,
            columns={
                "cost": "Of the arcs and the open facilities.",
                "emissions": "`emission_factor` times the sum of distance times flow.",
                "utilization": "The sum over flows of flow / the sender's capacity for the item.",
                "cost_gap": "The distance from the ideal, as a share of it.",
                "emissions_gap": "Likewise.",
                "utilization_gap": "Likewise.",
                "metric": "What a compromise minimizes; null for a single objective.",
                "metric_unrooted": "The metric to the power P; for infinity, the metric.",
                "unused_material": "Bought but not processed.",
                "solver_gap": "How far the plan's objective may be from the best, relatively.",
            },
        ),
        "facilities": TableInfo(
            title="Facilities",
            keys=_PLAN | {"kind": "`farm` or `plant`.", "facility": "Its label."},
            columns={
                "open": "Whether it sends anything.",
                "outflow": "What it sends, of all items.",
                "capacity": "Over all items.",
                "load": "Outflow over capacity.",
            },
        ),
        "flows": TableInfo(
            title="Positive flows",
            keys=_PLAN
            | {
                "stage": "`inbound` or `outbound`.",
                "origin": "A farm or a plant.",
                "destination": "A plant or a customer.",
                "item": "A material or a product.",
            },
            columns={
                "quantity": "What is shipped.",
                "cost": "Of shipping it.",
                "emissions": "From shipping it.",
            },
        ),
        "routes": TableInfo(
            title="Flows of all items together",
            keys=_PLAN | {"from": "Its kind and label, such as `farm 1`.", "to": "Likewise."},
            columns={"quantity": "What is shipped."},
        ),
    },
    figures=[
        Bars(
            title="Gaps from the ideals",
            table="plans",
            x="plan",
            y=["cost_gap", "emissions_gap", "utilization_gap"],
        ),
        Scatter(
            title="Cost against emissions",
            table="plans",
            x="cost",
            y="emissions",
            label="plan",
            colour="utilization",
        ),
        Network(
            title="Flows",
            table="routes",
            source="from",
            target="to",
            weight="quantity",
            directed=True,
            facets=["plan"],
        ),
    ],
    warnings={
        "not_proven_optimal": "The search ended before some plan was proven the best.",
        "unused_material": "A plan buys more than it processes.",
        "item_capacity_exceeded": "Pooling took an item past its own capacity.",
    },
    conventions=[
        "The rules of Avazpur et al. are `capacity: pooled`, `balance: at_least` and `cost_basis: "
        "per_unit_distance`. The defaults, the yield, the metric's formula and the treatment of "
        "ties are ours. Materials are interchangeable, and a plant's balance is summed over "
        "products: as the paper prints it, every product could reuse the same material.",
        "Reproduced from the paper, with the farm capacities that its plans imply: the optimality "
        "of its emissions plan, and its utilization (13.633, printed as 13.623). Not reproduced: "
        "its cost and its metrics. Its emission factor is not printed.",
        "Ties go to the cheapest plan: cost is minimized again with the plan's objective held to "
        "1e-7, relatively, or for an exponent between 1 and infinity with each weighted gap held. "
        "Flows are seldom unique.",
        "If an ideal is 0, its gap is over the objective's range in the payoff matrix, and is "
        "the plain difference if that is 0 too.",
        "Exponents between 1 and infinity are solved last, and each plan but the last may take "
        "half of the time that is left. With 70 facilities that have fixed costs, proving all "
        "plans takes about a minute, so raise `time_limit` for such a network.",
        "A first feasible plan is found whatever the limit. If there is none, the job fails with "
        "the code `infeasible`, the least total shortfall and the demands that one such plan "
        "leaves unmet.",
    ],
    references=[
        "Avazpur, Ghorbanpur, Jalali and Parsa (2023). The Economic Research (Sustainable Growth "
        "and Development) 23(1), 197-219.",
        "Yu (1973). A class of solutions for group decision problems. Management Science 19(8).",
        "Duran and Grossmann (1986). An outer-approximation algorithm for a class of mixed-integer "
        "nonlinear programs. Mathematical Programming 36.",
    ],
)
