import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from tests.support.economies import (
    LAYOUT,
    national_table,
    regional_accounts,
    sector_names,
    shuffled,
)
from tests.support.matrices import FEW, SEEDS, analyse, close, refused, same_results

MODEL, S = "io.dynamic", sector_names(5)


def roles(seed=0):
    rng, table = np.random.default_rng(seed), national_table(seed=seed)

    def changes(low, high):
        return dict(
            zip(
                ["output_change", "acquisition_change"], rng.uniform(low, high, (2, 5)), strict=True
            )
        )

    return {
        "main": table,
        "capital": pd.DataFrame(rng.uniform(50, 200, (2, 5)), ["s1", "s3"], S),
        "nation": pd.DataFrame(changes(20, 40) | {"inventories": [9, 0, 0, 0, 5]}, S),
        "region": regional_accounts(table, seed).assign(**changes(2, 4)),
        "demand": pd.DataFrame(rng.uniform(90, 110, (5, 3)), S, [2021, 2022, 2020]),
    }


def dynamic(data, **spec):
    return analyse(MODEL, {"layout": LAYOUT} | spec, **data)


@FEW
@given(SEEDS)
@pytest.mark.parametrize("spec", [{}, {"method": "average", "allocation": "output"}])
def test_investment_is_all_allocated_and_the_areas_sum_to_the_nation(spec, seed):
    data = roles(seed)
    result = dynamic(data, **spec)
    capital, sectors = result["capital"], result["sectors"]
    close(capital.stock.sum(), data["capital"].sum(axis=None) + 14)
    close(sectors.capital_sales["nation"], data["main"].investment[S])
    close(capital.region_flow + capital.rest_flow, capital.flow)
    purchases = sectors.capital_purchases
    close(purchases["region"] + purchases["rest"], purchases["nation"])
    assert sectors.williamson.between(0, 2).all()
    same_results(dynamic({role: shuffled(data[role]) for role in data}, **spec), result)


@FEW
@given(SEEDS)
def test_the_projection_solves_its_equation(seed):
    data = roles(seed)
    result, table = dynamic(data, terminal_growth=0.03), data["main"]
    a, d = table.loc[S, S] / table.loc["output", S], result["capital"].coefficient.unstack()
    x = result["projection"].output.unstack(0)
    following = x.shift(-1, axis=1).fillna(1.03 * x)
    close(x, a @ x + d @ (following - x) + data["demand"])
    close(result["projection"].investment.unstack(0), d @ (following - x))


def test_constant_demand_returns_the_table_without_investment():
    data = roles()
    output = data["main"].loc["output", S]
    net = output - data["main"].loc[S, S].sum(axis=1)
    path = dynamic(data | {"demand": pd.DataFrame({1: net, 2: net})})["projection"]
    close(path.output[1], output)
    close(path.investment, 0)


def test_stocks_flows_and_coefficients_describe_one_economy():
    data = roles()
    expected = dynamic(data)
    for kind, column in {"flow": "flow", "coefficients": "coefficient"}.items():
        result = dynamic(
            data | {"capital": expected["capital"][column].unstack()}, capital_kind=kind
        )
        close(result["capital"], expected["capital"].drop(columns="stock"))
        close(result.summary["balanced_growth"], expected.summary["balanced_growth"])


def test_a_region_like_the_nation_has_no_advantage():
    data = roles()
    nation = data["nation"].assign(output=data["main"].loc["output"], exports=data["main"].exports)
    result = dynamic(data | {"region": nation / 4})
    close(result["region"][["investment_quotient", "rca"]], 1)
    close(result["capital"].region_flow, result["capital"].flow / 4)


def test_what_gives_no_capital_is_refused_or_warned_of():
    data, spec = roles(), {"layout": LAYOUT}

    def falling(role, column):
        frame = data[role].copy()
        frame.loc["s2", column] = -1
        return data | {role: frame}

    assert "'s2'" in refused(MODEL, spec, **falling("nation", "output_change"))
    assert "'s2'" in refused(MODEL, spec, **falling("region", "output_change"))
    assert "'s2'" in refused(MODEL, spec, **falling("region", "acquisition_change"))
    by_output = dynamic(falling("region", "output_change"), allocation="output")["capital"]
    assert by_output.region_coefficient[:, "s2"].isna().all()
    assert "consecutive" in refused(MODEL, spec, **data | {"demand": data["demand"][[2020, 2022]]})
    no_inventories = data | {"nation": data["nation"].drop(columns="inventories")}
    assert "'s0'" in dynamic(no_inventories).warnings["unallocated_investment"]
    assert "negative_output" in dynamic(data, terminal_growth=0.9).warnings


def test_the_ratios_follow_their_definitions():
    data = roles()
    result, table, region = dynamic(data), data["main"], data["region"]
    flow, rest = (result["capital"][name].unstack() for name in ("region_flow", "rest_flow"))
    sectors, bought = result["sectors"].loc["region"], flow.sum()
    close(sectors.output_productivity, region.output / bought)
    close(sectors.value_added_productivity, region.value_added / bought)
    close(sectors.labour_productivity, region.output / region.employment)
    close(sectors.williamson, flow.std(axis=1, ddof=0) / flow.mean(axis=1))
    output, change = table.loc["output", S], data["nation"].output_change
    close(result["capital"].rest_coefficient.unstack(), rest / (change - region.output_change))
    rca = region.output / output * output.sum() / region.output.sum()
    close(result["region"][["rca", "symmetric_rca"]].T, [rca, (rca - 1) / (rca + 1)])
    close(result["region"].output_to_rest_capital, region.output / rest.sum())
    close(result["region"].value_added_to_rest_capital, region.value_added / rest.sum())
    final = table.households + table.government + table.exports - table.imports
    uses = [table.loc[S, S].sum(axis=1), table.investment[S], final[S]]
    close(result["structure"].T, [use / output for use in uses])
    a, d = table.loc[S, S] / output, result["capital"].coefficient.unstack()
    close(np.linalg.det(np.eye(5) - a - result.summary["balanced_growth"] * d), 0)


def test_a_region_that_invests_more_than_the_nation_warns():
    data = roles()
    data["region"].loc["s2", "output_change"] = 500
    assert "'s2'" in dynamic(data).warnings["negative_cells"]
