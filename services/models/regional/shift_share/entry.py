"""The catalogue entry of `regional.shift_share`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, HeatMap, Scatter
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.core.contract.output import grid
from services.models.regional.shift_share.report import REPORT
from services.models.regional.shift_share.spec import ShiftShareSpec

_ENTITY, _SECTOR = {"entity": "A region."}, {"sector": "A sector."}
_EFFECTS = {
    "start_value": "e0, in the unit of `y`, as are the effects.",
    "end_value": "e1.",
    "change": "e1 - e0 = national + mix + competitive.",
    "national": "e0 g, for the nation's growth g.",
    "mix": "e0 (g_i - g), for the growth g_i of the nation's sector.",
    "competitive": "e1 - e0 (1 + g_i).",
    "net_shift": "mix + competitive.",
    "allocation": "The part of `competitive` that is due to specialization: that times "
    "(1 - 1/quotient) at the step's start. Null for a sector that starts from 0.",
    "neighbourhood": "With neighbours: e0 (gW - g), for the growth gW of their weighted sum.",
    "local": "e1 - e0 (1 + gW), so that change = national + neighbourhood + local.",
}
_RATES = {"growth": "`change` over `start_value`."} | {
    f"{name}_rate": f"`{name}` over `start_value`." for name in ("mix", "competitive", "net_shift")
}


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(0)
    regions = ["north", "centre", "south", "coast"]
    keys = grid(region=regions, sector=["farming", "industry", "services"], year=[2015, 2020])
    start = rng.uniform(20, 200, (4, 3))
    jobs = np.stack([start, start * rng.normal([0.9, 1.05, 1.2], 0.08, (4, 3))], axis=-1)
    return {
        "data": {
            "main": vocabulary.inline(**keys, jobs=jobs.round()),
            "neighbours": vocabulary.inline(region=regions[:-1], neighbour=regions[1:]),
        },
        "spec": {
            "entity": "region",
            "sector": "sector",
            "time": "year",
            "y": "jobs",
            "symmetric": True,
        },
    }


MODEL = Model(
    name="regional.shift_share",
    title="Shift-share analysis",
    description="Why a region grew faster or slower than its nation: by its mix of sectors, or by "
    "how its own sectors did. Classic, dynamic or spatial, with location quotients.",
    spec=ShiftShareSpec,
    example=_example,
    report=REPORT,
    roles={
        "main": Role(description="A row for each region, sector and period."),
        "neighbours": vocabulary.NEIGHBOURS_ROLE,
        "borders": vocabulary.BORDERS_ROLE,
    },
    summary={
        "n_entities": "The regions.",
        "n_sectors": "The sectors.",
        "start": "The first period used.",
        "end": "The last.",
        "national_growth": "From the one to the other.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "entities": TableInfo(title="Shifts by region", keys=_ENTITY, columns=_EFFECTS | _RATES),
        "sectors": TableInfo(title="Shifts by sector", keys=_ENTITY | _SECTOR, columns=_EFFECTS),
        "steps": TableInfo(
            title="Shifts by step",
            keys=_ENTITY | {"time": "The period in which the step ends."},
            columns=_EFFECTS | _RATES,
        ),
        "location_quotients": TableInfo(
            title="Location quotients",
            keys=_ENTITY | _SECTOR | {"time": "Each period used."},
            columns={
                "quotient": "The sector's share in the region over its share in the nation.",
                "leading": "Whether that exceeds 1.",
                "basic": "e (1 - 1/quotient) if it does, else 0: what serves other regions.",
            },
        ),
        "outlines": vocabulary.OUTLINES,
    },
    figures=[
        Bars(
            title="Change by region",
            table="entities",
            x="entity",
            y=["national", "mix", "competitive"],
            stacked=True,
        ),
        Scatter(
            title="Mix and competitiveness",
            table="entities",
            x="mix_rate",
            y="competitive_rate",
            label="entity",
            x_rule=0,
            y_rule=0,
        ),
        HeatMap(
            title="Competitive effects",
            table="sectors",
            row="entity",
            column="sector",
            value="competitive",
        ),
    ],
    warnings=vocabulary.NEIGHBOUR_WARNINGS
    | vocabulary.TOTAL_WARNINGS
    | vocabulary.warnings(
        "rows_dropped",
        rows_summed="Rows with the same keys were added up.",
        cells_filled="Absent or blank cells of the periods used count as 0.",
        zero_base="A sector starts from 0, so all its change is competitive, and local.",
    ),
    conventions=[
        "Effects are amounts, and rates are fractions. Under `dynamic` each step has its own base, "
        "and a step joins two successive periods of the data, however far apart.",
        "Where the neighbours start from 0, as for an island, gW is g_i. A region's weights need "
        "not add up to 1, since only their ratios count.",
        vocabulary.TOTALS,
    ],
    references=[
        "Dunn (1960), A statistical and analytical technique for regional analysis, Papers of the "
        "Regional Science Association 6.",
        "Esteban-Marquillas (1972), A reinterpretation of shift-share analysis, Regional and Urban "
        "Economics 2.",
        "Barff and Knight (1988), Dynamic shift-share analysis, Growth and Change 19.",
        "Nazara and Hewings (2004), Spatial structure and taxonomy of decomposition in shift-share "
        "analysis, Growth and Change 35.",
    ],
)
