"""The catalogue entry of `welfare.targeting`."""

from functools import partial

from schemas.catalogue import TableInfo
from schemas.figures import Bars
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.welfare import entries
from services.models.welfare.targeting.report import REPORT
from services.models.welfare.targeting.spec import TargetingSpec

_PLAN = {"trait": "What people are grouped by.", "measure": "The measure that the plan lowers."}
_GROUP = _PLAN | {"group": "A group of the trait."}
_TRAITS = ["area", {"name": "household_size", "variable": "members", "cuts": [3, 5]}]

MODEL = Model(
    name="welfare.targeting",
    title="Targeting transfers by group",
    description="For an agency that sees people's traits but not their incomes: the transfer for "
    "each group that lowers poverty most under a budget, and which trait is the best one to "
    "target on.",
    spec=TargetingSpec,
    example=partial(
        entries.simulated_survey, **entries.SPENDING, line=140, budget=10, traits=_TRAITS
    ),
    report=REPORT,
    roles=entries.ROLES,
    summary={
        "measure": "The first of `measures`, to which the next figures refer.",
        "best_trait": "The trait that lowers it most; null if there is no poverty or no budget.",
        "before": "The measure without transfers.",
        "after": "With the best trait's transfers.",
        "efficiency": "That reduction over the one that knowing every income would allow.",
    }
    | entries.SIZE
    | entries.LINE
    | {"budget": "For each head of the population."},
    tables={
        "performance": TableInfo(
            title="How well each trait targets",
            keys=_PLAN,
            columns={
                "before": "The measure without transfers.",
                "after": "With them.",
                "reduction": "The difference.",
                "exact_reduction": "The most that this trait allows, whatever the method.",
                "perfect_reduction": "The most that knowing every income would allow.",
                "efficiency": "`reduction` over `perfect_reduction`.",
                "rank": "Among the traits, by efficiency.",
                "spent": "For each head of the population.",
                "coverage": "The share of the population that is paid.",
                "inclusion_error": "The share of the population that is paid and was not poor.",
                "exclusion_error": "The share of the population that is poor and is not paid.",
                "error_sum": "The two together.",
                "leakage": "The share of those paid who were not poor.",
                "undercoverage": "The share of the poor who are not paid.",
            },
        ),
        "transfers": TableInfo(
            title="Transfers",
            keys=_GROUP,
            columns={
                "n_obs": "The group's rows.",
                "population_share": "Its share of the population.",
                "before": "Its own measure without transfers.",
                "after": "With them.",
                "transfer": "For each of its members.",
                "cost": "For each head of the whole population.",
            },
        ),
        "curves": TableInfo(
            title="Poverty reduction if one group gets all",
            keys=_GROUP | {"step": "From 0 to 20."},
            columns={
                "cost": "That many twentieths of the budget.",
                "reduction": "In the whole measure.",
            },
        ),
    },
    figures=[
        Bars(
            title="Efficiency of each trait",
            table="performance",
            x="trait",
            y=["efficiency"],
            series=["measure"],
        ),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        small_groups="A group has under 30 rows, so the efficiency is overstated.",
        budget_grid_used="The search for the lowest headcount was thinned, and is not proven.",
    ),
    conventions=[
        "Someone who reaches the line is not poor. The budget is a ceiling, and of equally good "
        "plans the cheapest is taken.",
        "`exact` solves a knapsack for the headcount, a linear programme for the gap, and equal "
        "mean gaps for severity. `greedy` is the study's rule, which it calls optimal but is not.",
        "The knapsack is solved exactly unless that would take over 300 million trials, or 50 "
        "million above 10,000 rows. It comes to that only if many plans are almost equally good, "
        "as with evenly spaced incomes, and `budget_grid_used` then says so.",
        "The errors of inclusion and exclusion are shares of the whole population, as in the "
        "study's table; `leakage` and `undercoverage` are the usual conditional ones.",
        entries.ZERO_WEIGHTS,
    ],
    references=[
        "Darvishi (2023), Targeting under conditions of imperfect information and budget "
        "constraint, The Economic Research (Sustainable Growth and Development) 23(4), 215-246.",
        "Kanbur (1987), Measurement and alleviation of poverty, IMF Staff Papers 34.",
    ],
)
