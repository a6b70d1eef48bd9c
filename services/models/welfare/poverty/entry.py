"""The catalogue entry of `welfare.poverty`."""

from functools import partial

from schemas.figures import Estimates
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.welfare import entries
from services.models.welfare.poverty.report import REPORT
from services.models.welfare.poverty.spec import PovertySpec

MODEL = Model(
    name="welfare.poverty",
    title="Poverty by income or spending",
    description="The headcount, gap and severity of Foster, Greer and Thorbecke, and the Watts "
    "index, against an absolute, relative or calorie line, by group and with the errors of the "
    "survey's design.",
    spec=PovertySpec,
    example=partial(
        entries.simulated_survey, **entries.SPENDING, line={"method": "relative"}, **entries.SAMPLED
    ),
    report=REPORT,
    roles=entries.MAPPED_ROLES,
    summary=entries.headline(
        headcount="The whole sample's poverty rate.", gap="Its poverty gap, as a share of the line."
    )
    | entries.DESIGN
    | entries.LINE,
    tables=entries.measure_tables({"measure": "`headcount`, `gap`, `severity` or `watts`."})
    | {"outlines": entries.GROUP_OUTLINES},
    figures=[
        Estimates(
            title="Poverty rate by group",
            table="measures",
            where={"measure": ["headcount"]},
            label=["by", "group"],
        ),
        Estimates(
            title="Depth of poverty by group",
            table="measures",
            where={"measure": ["gap", "severity"]},
            label=["by", "group"],
            facets=["measure"],
        ),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "test_skipped",
        **entries.DESIGN_WARNINGS,
        nonpositive_excluded="The Watts index leaves out rows with y at or below 0.",
        line_treated_as_fixed="The linearized errors take a calorie line as known.",
    ),
    conventions=[
        "Poor means strictly below the line. The gap of a negative y is not capped at 1.",
        "An estimated line comes from the whole sample and serves every group. The errors allow "
        "for a relative line being estimated, through a Gaussian kernel density with Silverman's "
        "bandwidth; R's `convey` uses another bandwidth.",
        entries.QUANTILE,
        *entries.CONVENTIONS,
    ],
    references=[
        "Foster, Greer and Thorbecke (1984), A class of decomposable poverty measures, "
        "Econometrica 52.",
        "Greer and Thorbecke (1986), A methodology for measuring food poverty applied to Kenya, "
        "Journal of Development Economics 24.",
        entries.RAO_WU,
    ],
)
