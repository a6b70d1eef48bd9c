"""The catalogue entry of `io.leontief`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, HeatMap, Network, Scatter
from services.models.core.contract.entry import Model
from services.models.io import entries
from services.models.io.leontief.report import REPORT
from services.models.io.leontief.spec import LeontiefSpec

_STRENGTH = "(L + G)/2 - I."
_PRICE_SCENARIO = {"scenario": "One of `price_scenarios`."}


def _example() -> dict[str, Any]:
    return {
        "data": {"main": entries.small_table(), "shocks": entries.by_sector(boom=[0, 50, 0])},
        "spec": {
            "layout": entries.LAYOUT,
            "price_scenarios": [{"name": "pay_rise", "inputs": {"wages": 0.1}}],
        },
    }


MODEL = Model(
    name="io.leontief",
    title="Input-output multipliers and linkages",
    description="The open input-output model: type I multipliers, backward and forward linkages, "
    "key sectors, hypothetical extraction, propagation lengths and production chains, and the "
    "effects of shocks to demand and to prices.",
    spec=LeontiefSpec,
    example=_example,
    report=REPORT,
    roles={
        "main": entries.TABLE,
        "shocks": Role(
            description="A column for each scenario, with the changes in final demand for "
            "domestic output. Unlisted sectors are 0.",
            required=False,
        ),
        **entries.PREPARATION,
    },
    summary=entries.SUMMARY
    | {
        "threshold": "The strength above which a link is in `chains`.",
        "n_direct_links": "The links in `chains` of one step.",
        "n_indirect_links": "Those of more.",
    },
    tables={
        "multipliers": TableInfo(
            title="Type I multipliers",
            keys=entries.MEASURE | entries.SECTOR,
            columns=entries.MULTIPLIER | {"rank": "Of `multiplier`; ties share the better rank."},
        ),
        "linkages": TableInfo(
            title="Linkages",
            keys=entries.SECTOR,
            columns={
                "backward_direct": "The column sum of A.",
                "backward_total": "The column sum of L.",
                "forward_direct": "The row sum of B, or of A if `forward` is `leontief`.",
                "forward_total": "The row sum of G, or of L.",
                **entries.INDICES,
                "backward_rank": "1 for the strongest.",
                "forward_rank": "Likewise.",
                "backward_spread": "The `spread` of the sector's column of L.",
                "forward_spread": "That of its row of the forward inverse.",
                "class": "`key` if both indices exceed 1, `backward` or `forward` if only that "
                "one does, else `weak`.",
                "key_sector": "The class is `key`, and both spreads are below their means.",
                "backward_length": "The column mean of the propagation lengths, zeros included.",
                "forward_length": "Their row mean.",
                "n_links_in": "The links of `chains` that end here.",
                "n_links_out": "Those that start here.",
            },
        ),
        "extraction": TableInfo(
            title="Hypothetical extraction",
            keys=entries.SECTOR,
            columns={
                "backward": "The fall in total output if the sector's column of A is zeroed.",
                "forward": "That if its row of B is zeroed, with primary inputs fixed.",
                "complete": "That if its row and column of A and its final demand are zeroed.",
                "backward_share": "`backward` over total output.",
                "forward_share": "`forward` over total output.",
                "complete_share": "`complete` over total output.",
            },
        ),
        "matrices": TableInfo(
            title="Matrices",
            keys=entries.PAIR,
            columns={
                "flow": "Z.",
                "coefficient": "A.",
                "allocation": "B.",
                "leontief": "L.",
                "ghosh": "G.",
                "strength": _STRENGTH,
                "propagation_length": "The mean number of steps, [G(G - I)]_ij / (G - I)_ij, or 0 "
                "where the divisor is at most 1e-12.",
            },
        ),
        "chains": TableInfo(
            title="Production chains",
            keys=entries.PAIR,
            columns={"steps": "The propagation length, with halves up.", "strength": _STRENGTH},
        ),
        "impacts": TableInfo(
            title="Effects of demand shocks",
            keys=entries.SCENARIO | entries.MEASURE | entries.SECTOR_OR_TOTAL,
            columns=entries.IMPACT,
        ),
        "prices": TableInfo(
            title="Price changes",
            keys=_PRICE_SCENARIO | entries.SECTOR,
            columns={"change": "From a base price of 1."},
        ),
        "price_indices": TableInfo(
            title="Price indices of final demand",
            keys=_PRICE_SCENARIO | {"column": "A column of final demand."},
            columns={
                "change": "The sectors' changes, weighted by the column's domestic cells.",
                "purchaser_change": "The change in all that the column pays, with its own imports "
                "and product taxes. For households it is the change in the cost of living.",
            },
        ),
    },
    figures=[
        Scatter(
            title="Key sectors",
            table="linkages",
            x="backward_index",
            y="forward_index",
            label="sector",
            series=["class"],
            x_rule=1,
            y_rule=1,
        ),
        Network(
            title="Production chains",
            table="chains",
            source="from",
            target="to",
            weight="strength",
            directed=True,
        ),
        HeatMap(
            title="Leontief inverse", table="matrices", row="from", column="to", value="leontief"
        ),
        Bars(
            title="Effects on output",
            table="impacts",
            x="sector",
            y=["direct", "indirect"],
            stacked=True,
            facets=["scenario"],
            where={"measure": ["output"]},
            unless={"sector": ["total"]},
        ),
        Bars(title="Price changes", table="prices", x="sector", y=["change"], series=["scenario"]),
    ],
    warnings=entries.WARNINGS
    | {
        "imports_not_repriced": "`prices` sets the price of a product that is mostly imported, and "
        "`import_prices` leaves those imports as they were.",
        "final_imports_excluded": "Final demand buys imports whose price moved. `change` leaves "
        "them out, and `purchaser_change` has them.",
    },
    conventions=[
        entries.NOTATION,
        entries.READING,
        entries.TOTALS,
        entries.SEPARATION,
        "A total table is made domestic by default, since imports in the flows overstate every "
        "multiplier. pymrio takes a table as it is.",
        "Forward linkages come from the Ghosh inverse by default; Rasmussen's own come from L. "
        "Forward extraction and propagation lengths always use G.",
        "`effect` is per unit of final demand and `multiplier` per unit of the direct effect, as "
        "the UK's Office for National Statistics uses the words. pymrio's M is our `effect`.",
        "Prices follow dp_j = sum_i dp_i A_ij + r_j, where r_j sums each input's rate times its "
        "direct coefficient, and each of `import_prices` times the imports that were separated "
        "from that product's cell, per unit of output. Costs are passed on in full, and "
        "quantities do not react.",
    ],
    references=[
        entries.MILLER_BLAIR,
        "Rasmussen (1956), Studies in Inter-Sectoral Relations, North-Holland.",
        "Dietzenbacher, Romero Luna and Bosma (2005), Using average propagation lengths to "
        "identify production chains in the Andalusian economy, Estudios de Economía Aplicada 23.",
    ],
)
