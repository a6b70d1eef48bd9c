"""`simulation.housing` as callers meet it."""

import numpy as np
import pandas as pd
import pytest

from services.models.simulation.housing.spec import HousingSpec
from tests.support.models import refusal, run

MODEL = "simulation.housing"
SMALL = {"households": 300, "periods": 24, "replications": 2}
TOWN = pd.DataFrame(
    {
        "district": ["centre", "edge", "empty"],
        "x": [0, 4, 9],
        "y": [0, 3, 0],
        "dwellings": [3, 1, 0],
        "price_per_m2": [20, 10, 5],
    }
)
CHANGES = {
    "households": 320,
    "distance_bands": 1,
    "dwellings_per_household": 1.2,
    "quality_std_dev": 0.3,
    "ownership_rate": 0.8,
    "age_groups": [{"from_age": 30, "to_age": 39}, {"from_age": 70, "to_age": 74, "share": 2}],
    "birth_rate": 0.9,
    "child_leaving_age": 2,
    "senior_age": 20,
    "retirement_age": 50,
    "exit_age": 80,
    "entry_ages": [60, 70],
    "income_mean": 30,
    "income_gini": 0.2,
    "parent_income_ratio": 2,
    "career_growth_pct": {"20": 4, "50": 0},
    "transitory_std_dev": 0.3,
    "permanent_std_dev": 0.05,
    "income_floor": 0.8,
    "unemployment_months": 3,
    "wealth_mean": 5000,
    "wealth_gini": 0.2,
    "wealth_income_correlation": -0.5,
    "saving_rate": {"20": 0.1, "40": 0.3},
    "parent_saving_rate": 0.01,
    "housing_shares": [0.1],
    "loan_to_value": 0.7,
    "loan_ceiling": 0,
    "loan_months": 24,
    "loan_request": "annuity",
    "moving_probability": 0.3,
    "search_size": 1,
    "valuation_width": 0.1,
    "price_cut": 0.05,
    "price_floor": 1,
    "comparable_months": 1,
    "rental_yield_pct": 2,
    "initial_appreciation_pct": 90,
    "interest_rate_pct": [6, 0],
    "income_growth_pct": 20,
    "unemployment_pct": 0,
    "population_growth_pct": 10,
    "dwelling_growth_pct": 0,
    "alternative_return_pct": 1000,
}


def scenarios(**changes):
    return [{"name": "baseline"}, *({"name": name} | own for name, own in changes.items())]


def test_the_default_city_is_synthetic_and_stays_alive():
    result = run(MODEL, {"replications": 1})
    paths = result["paths"]["mean"].sort_index()["baseline"]
    assert result.summary["city"] == "synthetic"
    assert set(result.warnings) == {"synthetic_city"}
    assert result.summary["max_accounting_error"] < 1e-12
    assert paths["price_index", 0] == 1
    assert paths["price_index"].between(0.7, 4).all()
    assert paths["sales"][1:].min() > 0
    assert paths["vacancy_rate"].max() < 0.2
    assert paths["households", 132] == round(5000 * 1.015**11)
    assert paths["dwellings", 132] == round(5000 * 1.01**11)
    assert paths["unemployment_rate"].mean() == pytest.approx(0.1, abs=0.005)
    assert "synthetic" in result.told.subject[1]
    growth = paths["price_index", 132] ** (1 / 11) - 1
    assert (
        f"{paths['price_index', 132]:.2f} times their start, a nominal change of {growth:.1%}"
        in result.findings[0]
    )
    assert result.findings[1].startswith("A single run")


def test_the_outcomes_and_the_tables_of_prices_follow_from_the_paths():
    spec = SMALL | {"replications": 1, "moving_average": 3}
    result = run(MODEL, spec, districts=TOWN[:2])
    paths = result["paths"]["mean"]["baseline"].unstack(0)
    final = "price_index ownership_rate investor_share unhoused rent debt"
    expected = {f"final_{name}": paths[name][24] for name in final.split()}
    expected["price_growth_pct"] = 100 * (paths["price_index"][24] ** 0.5 - 1)
    expected["mean_sales"] = paths["sales"][1:].mean()
    assert result["outcomes"]["mean"]["baseline"].to_dict() == pytest.approx(expected)

    smoothed, city = paths["price_per_m2"].rolling(3, 1).mean(), result["city_price"]
    np.testing.assert_allclose(city["simulated"], smoothed)
    np.testing.assert_allclose(city["simulated_growth_pct"], 100 * smoothed.pct_change(12))
    years = [1, smoothed[13:].mean() / smoothed[1:13].mean()]
    assert result["yearly_index"]["simulated"].tolist() == pytest.approx(years)

    by_district = result["district_prices"].loc["baseline"]
    prices = by_district["mean"].unstack(0)
    np.testing.assert_allclose(prices @ [0.75, 0.25], paths["price_per_m2"])
    assert by_district.loc[("edge", 7), ["x", "y"]].tolist() == [4, 3]
    growth = 100 * (prices.iloc[-1] / [20, 10] - 1)
    for column in ("growth_pct", "lower", "upper"):
        assert result["districts"][column].tolist() == pytest.approx(growth.tolist())
    assert len(result.told.subject) == 1


def test_every_field_that_a_scenario_may_override_has_an_effect():
    assert set(CHANGES) == set(HousingSpec.model_fields) - HousingSpec.FIXED
    spec = SMALL | {"replications": 1, "moving_probability": 0.5, "loan_to_value": 0.8}
    spec |= {"periods": 12, "dwelling_growth_pct": 100}  # A glut, so that some listings go unsold.
    spec["scenarios"] = scenarios(**{name: {name: value} for name, value in CHANGES.items()})
    paths = run(MODEL, spec, districts=TOWN)["paths"]["mean"].unstack(0)
    assert [name for name in CHANGES if paths[name].equals(paths["baseline"])] == []


def test_a_seed_fixes_the_paths_whatever_else_is_run():
    def paths(spec, seed=3):
        return run(MODEL, SMALL | spec, seed=seed, districts=TOWN)["paths"].loc["baseline"]

    more = {"scenarios": scenarios(other={"households": 100})[::-1]}
    pd.testing.assert_frame_equal(paths({}), paths(more))
    assert not paths({}).equals(paths({}, seed=4))
    first = paths({"replications": 1}).loc["price_per_m2", "mean"]
    both = run(MODEL, SMALL | {"moving_average": 1}, seed=3, districts=TOWN)["city_price"]
    assert np.isclose(both[["min", "max"]], first.to_numpy()[:, None]).any(axis=1).all()


def test_prices_and_debt_move_as_theory_says():
    experiments = scenarios(
        credit={"loan_to_value": 0.7},
        building={"dwelling_growth_pct": 8},
        people={"population_growth_pct": 8},
        investors={"alternative_return_pct": 0},
        same={},
    )
    spec = {"households": 1500, "periods": 36, "replications": 5, "scenarios": experiments}
    result = run(MODEL, spec, districts=TOWN)
    changes = result["differences"]
    for rise in [
        ("credit", "final_price_index"),
        ("credit", "final_debt"),
        ("people", "final_price_index"),
        ("investors", "final_price_index"),
        ("investors", "final_investor_share"),
    ]:
        assert changes.loc[rise, "ci_lower"] > 0, rise
    assert changes.loc[("building", "final_price_index"), "ci_upper"] < 0
    assert (changes.loc["same", "estimate"] == 0).all()
    means = result["outcomes"]["mean"][:, "final_price_index"]
    gaps = (means - means["baseline"]).drop("baseline")
    assert changes["estimate"][:, "final_price_index"].to_dict() == pytest.approx(gaps.to_dict())
    largest = gaps.abs().idxmax()
    assert (
        f"'{largest}' changes the final price index by {gaps[largest]:#.3g}" in result.findings[2]
    )
    assert result.findings[-2].endswith("do not tell 'same' from 'baseline'.")


def test_a_callers_city_keeps_its_labels_prices_and_size_mix():
    sizes = [{"name": "flat", "area": 50, "share": 1}, {"name": "villa", "area": 150, "share": 1}]
    town = TOWN.assign(share_flat=[1, 0, 1], share_villa=[0, 1, 1])
    result = run(MODEL, SMALL | {"size_classes": sizes, "centre": [0, 0]}, districts=town)
    assert set(result.warnings) == {"assumed_means"}
    assert result["districts"]["distance"].tolist() == [0, 5, 9]
    assert result["paths"].loc[("baseline", "price_per_m2", 0), "mean"] == pytest.approx(15)
    assert result["size_prices"].xs(0, level="period")["mean"].tolist() == pytest.approx([20, 10])
    assert result["segments"]["final_price"].notna().tolist() == [1, 0, 0, 1, 0, 0]


def test_series_drive_the_city_unless_a_scenario_says_otherwise():
    rates = np.linspace(2, 20, 24)
    series = {"period": range(1, 25), "interest_rate_pct": rates, "return_gold": 2 * rates}
    spec = SMALL | {"scenarios": scenarios(listed={"interest_rate_pct": list(rates)})}
    spec["scenarios"].append({"name": "fixed", "interest_rate_pct": 3})
    result = run(MODEL, spec, districts=TOWN, series=pd.DataFrame(series)[::-1])
    drivers, paths = result["drivers"], result["paths"]
    assert drivers.loc["baseline", "alternative_return_pct"].tolist() == pytest.approx(2 * rates)
    assert set(drivers.loc["fixed", "interest_rate_pct"]) == {3}
    pd.testing.assert_frame_equal(paths.loc["baseline"], paths.loc["listed"])


def test_the_scenario_that_made_the_observed_prices_fits_them_best():
    spec = SMALL | {"replications": 1, "scenarios": scenarios(wide={"valuation_width": 0.2})}
    made = run(MODEL, spec, districts=TOWN)["city_price"].loc["baseline", "simulated"]
    observed = pd.DataFrame({"period": [*made.index[::3], 99], "price_per_m2": [*made[::3], 1]})
    result = run(MODEL, spec, districts=TOWN, observed=observed)
    fit = result["fit"]
    assert result.summary["theil"] == pytest.approx(0, abs=1e-12)
    assert fit.loc["baseline", "theil"].max() < 1e-12 < 1e-3 < fit.loc["wide", "theil"].min()
    assert fit.loc["wide", "n_obs"].tolist() == [9, 5, 2]
    assert "observations_unused" in result.warnings
    assert "given prices is that of 'baseline': Theil's coefficient is 0.000" in result.findings[-2]


@pytest.mark.parametrize(
    "spec",
    [
        {"income_mean": 1e-6, "loan_to_value": 0, "wealth_gini": 0.95, "price_cut": 0.9},
        {"age_groups": [{"from_age": 74, "to_age": 74}], "population_growth_pct": -90},
    ],
)
def test_a_collapse_is_a_result_with_a_warning(spec):
    result = run(MODEL, SMALL | {"households": 20, "periods": 48} | spec, districts=TOWN)
    assert "market_collapsed" in result.warnings


def test_rents_beyond_most_budgets_bring_a_warning():
    assert "many_unhoused" in run(MODEL, SMALL | {"rental_yield_pct": 90}, districts=TOWN).warnings


@pytest.mark.parametrize(
    ("spec", "tables", "named"),
    [
        ({"loan_to_value": 1}, {}, "loan_to_value"),
        ({"scenarios": [{"name": "a", "serch_size": 5}]}, {}, "search_size"),
        ({"scenarios": [{"name": "a", "periods": 5}]}, {}, "periods"),
        ({"households": 10**8}, {}, "max_cells"),
        ({"population_growth_pct": 1000, "periods": 4000}, {}, "max_cells"),
        ({"income_growth_pct": 1000, "periods": 1000}, {}, "income_growth_pct"),
        ({"exit_age": 70}, {}, "age_groups"),
        ({"wealth_mean": 1}, {}, "wealth_mean"),
        ({}, {"districts": TOWN.assign(district="a")}, "repeats 'a'"),
        ({}, {"districts": TOWN.assign(price_per_m2=[1, None, 1])}, "'edge'"),
        ({}, {"districts": TOWN.assign(dwellings=0)}, "dwellings"),
        ({}, {"districts": TOWN.assign(share_smal=1)}, "share_small"),
        ({}, {"series": {"period": [1], "interest_rate": [1]}}, "interest_rate_pct"),
        ({}, {"series": {"period": [1], "interest_rate_pct": [1]}}, "period '2'"),
        ({"periods": 2}, {"series": {"period": [1, 2], "unemployment_pct": [1, 99]}}, "period 2"),
        ({}, {"observed": {"period": [1.5], "price_per_m2": [1]}}, "'1.5'"),
        ({}, {"observed": {"period": [1], "price_per_m2": [0]}}, "prices of `observed`"),
        ({}, {"observed": {"period": [99], "price_per_m2": [1]}}, "no price"),
    ],
)
def test_bad_input_is_refused_by_name(spec, tables, named):
    assert named in refusal(MODEL, SMALL | spec, **tables).detail
