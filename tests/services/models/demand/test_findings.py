"""The findings say what the tables show, on both sides of each verdict."""

import pytest

from tests.support.demand import GOODS, households, yearly_budgets
from tests.support.models import run

SURVEY, YEARS = households(), yearly_budgets()


def test_the_range_of_the_elasticities_and_the_rebound_effect():
    classes = {"variable": "size", "cuts": [4]}
    ran = run("demand.aids", {"goods": GOODS, "energy_good": "fuel", "classes": classes}, SURVEY)
    rebound, groups, budget, prices, _ = ran.findings
    assert f"for fuel is {ran.summary['rebound']:.1%} (" in rebound
    by_class = ran["rebound"].estimate["class"]
    assert f"from {by_class.min():.1%} (" in groups
    assert groups.endswith({"1": "where size < 4.", "2": "where size ≥ 4."}[by_class.idxmax()])
    whole = ran["expenditure_elasticities"].estimate["all", "all"]
    assert f"from {whole['food']:.3f} (" in budget
    assert f"for food to {whole['other']:.2f} (" in budget
    table = ran["price_elasticities"].reset_index()
    own = table.query("by == 'all' and kind == 'marshallian' and good == price").estimate
    assert f"from {own.min():.3f} (" in prices
    assert f"to {own.max():.3f} (" in prices


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (SURVEY, {"method": "quadratic"}, ["do not contradict consumer", "Engel curves bend"]),
        (households(30, 0.02), {"method": "quadratic"}, ["without the quadratic term may do"]),
        (SURVEY.assign(p_food=SURVEY.p_food**3), {}, ["that the data contradict"]),
        (SURVEY.assign(p_food=SURVEY.p_food**3), {"impose": "none"}, ["one rational consumer"]),
        (SURVEY, {"by": ["area"], "group_fit": "interacted"}, ["where area = ", "sampling error"]),
        (SURVEY, {"by": ["size"], "group_fit": "interacted"}, ["the groups differ"]),
    ],
)
def test_what_the_tests_of_a_share_system_mean(table, options, words):
    spec = {"goods": GOODS, "x": [] if options.get("by") == ["size"] else ["size"]} | options
    said = " ".join(run("demand.aids", spec, table).findings)
    assert [phrase for phrase in words if phrase not in said] == []


@pytest.mark.parametrize(("power", "words"), [(0, "do not contradict"), (3, "data contradict")])
def test_blocks_are_judged_by_their_test(power, words):
    table = YEARS.assign(x_food=YEARS.x_food * (YEARS.p_fuel / YEARS.p_rent) ** power)
    ran = run("demand.rotterdam", {"goods": GOODS, "time": "year", "method": "relative"}, table)
    assert f"{words} these blocks" in ran.findings[-1]
    assert f"flexibility is {ran['flexibility'].estimate.item():#.3g} (" in ran.findings[2]
    assert ran.summary["flexibility"] == ran["flexibility"].estimate.item()


def test_a_system_of_regressions():
    equations = [{"name": n, "y": f"x_{n}", "x": ["budget", "village"]} for n in ("food", "fuel")]
    spec = {"equations": equations, "restrictions": ["food[village] = 0"]}
    spec["hypotheses"] = {"flat": ["food[budget] = 0"], "idle": ["fuel[village] = 0"]}
    ran = run("demand.sur", spec, SURVEY)
    food, _, village, flat, idle, imposed, _ = ran.findings
    assert food.startswith(
        f"food: The coefficient of budget is {ran['coefficients'].estimate['food', 'budget']:.3f}"
    )
    assert "cannot be told from zero" in village
    assert ("is rejected" in flat, "is not rejected" in idle) == (True, True)
    assert "do not contradict" in imposed
    wide = [equation | {"x": ["budget", "village", "size"]} for equation in equations]
    ran = run("demand.sur", {"equations": wide, "restrictions": ["food[const] = 99"]}, SURVEY)
    count = (ran["coefficients"].drop("const", level="term").p_value < 0.05).sum()
    assert ran.findings[0].startswith(f"Of 6 slopes with errors, {count} have")
    assert "that the data contradict" in ran.findings[1]
