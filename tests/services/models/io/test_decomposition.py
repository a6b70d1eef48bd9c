import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from services.models.io.decomposition.orders import decompose
from tests.support.economies import LAYOUT, national_table, sector_names, shuffled
from tests.support.matrices import FEW, SEEDS, analyse, close, refused

MODEL, S = "io.decomposition", sector_names(5)
TRADE = {"layout": {"exports": "e", "imports": "m", "employment": "jobs"}, "y": "productivity"}


def trading(a, d, e, m, jobs):
    x = np.linalg.solve(np.eye(2) - a, np.add(d, e) - m)
    table = pd.DataFrame(a * x, [*"ab"], [*"ab"]).assign(d=d, e=e, m=m)
    return pd.concat([table, pd.DataFrame([jobs], ["jobs"], [*"ab"])])


START = trading([[0.2, 0.3], [0.1, 0.25]], [40, 120], [60, 20], [10, 40], [10, 20])
END = trading([[0.25, 0.25], [0.15, 0.2]], [55, 130], [70, 40], [20, 50], [8, 25])


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("polar", [1.524123, -0.282466, 1.024425, -1.547723, 0.125940, 1.962719]),
        ("shapley", [1.546941, -0.292332, 1.042987, -1.609779, 0.129232, 1.989969]),
    ],
)
def test_the_trade_effects_of_a_second_implementation(method, expected):
    result = analyse(MODEL, TRADE | {"method": method}, start=START, end=END)
    close(result["effects"].value[:, "a"].iloc[:6], expected, 1e-6)
    aggregate = result["aggregate"].value
    close(aggregate["total"], result["levels"].change["productivity", "total"])
    close(aggregate[["trade", "domestic_demand", "reallocation"]].sum(), aggregate["total"])
    assert "reconstructed_method" in result.warnings


def test_shapley_and_the_range_are_those_of_walking_every_order():
    start, end = (
        dict(zip("abcd", x, strict=True)) for x in np.random.default_rng(0).normal(size=(2, 4, 3))
    )

    def product(a, b, c, d):
        return a * b * c * d

    steps = []
    for order in itertools.permutations("abcd"):
        before = start | {name: end[name] for name in order[: order.index("c")]}
        steps.append(product(**before | {"c": end["c"]}) - product(**before))
    effect = decompose(product, start, end, "shapley")["c"]
    close(
        [effect.value, effect.least, effect.greatest],
        [f(steps, 0) for f in (np.mean, np.min, np.max)],
    )


@FEW
@given(SEEDS)
@pytest.mark.parametrize(
    "spec", [{}, {"y": "co2", "split_demand": True, "method": "polar", "separate_imports": True}]
)
def test_effects_add_up_and_change_sign_with_the_years(spec, seed):
    first, second = national_table(seed=seed), shuffled(national_table(seed=seed + 1))
    result = analyse(MODEL, {"layout": LAYOUT} | spec, start=first, end=second)
    effects = result["effects"].value.unstack()
    close(effects.drop("total").sum(), result["levels"].change[spec.get("y", "output")])
    reverse = analyse(MODEL, {"layout": LAYOUT} | spec, start=second, end=first)
    close(reverse["effects"].value, -result["effects"].value)
    if not spec:
        close(result["by_demand"].value.unstack().sum(), effects.loc["final_demand"])


@pytest.mark.parametrize("base", ["start", "end"])
def test_a_change_in_prices_alone_has_no_effect(base):
    start, index = national_table(), pd.Series([1.1, 1.3, 0.9, 1.2, 1.0, 1.5], [*S, "taxes"])
    end = start.mul(index.reindex(start.index, fill_value=1), axis=0)
    end.loc["output"] *= index[S]
    added = end.loc["output"] - end.loc[index.index].sum()
    end.loc[["wages", "surplus"]] *= added / start.loc[["wages", "surplus"]].sum()
    prices = pd.DataFrame({"start": 100, "end": 100 * index})
    spec = {"layout": LAYOUT, "y": "income", "price_base": base}
    result = analyse(MODEL, spec, start=start, end=end, prices=prices)
    close(result["effects"].value, 0)
    close(result["levels"].start["output"], {"start": start, "end": end}[base].loc["output", S])
    assert not result.warnings


def test_tables_that_cannot_be_compared_are_refused():
    five, spec = national_table(), {"layout": LAYOUT}
    assert "'s5'" in refused(MODEL, spec, start=five, end=national_table(6))
    assert "'co2'" in refused(MODEL, spec | {"y": "c02"}, start=five, end=five)
    prices = pd.DataFrame({"start": 1, "end": [1, 1, 0, 1, 1]}, S)
    assert "'s2'" in refused(MODEL, spec, start=five, end=five, prices=prices)
    assert "add up to 0" in refused(MODEL, TRADE, start=START, end=END.assign(m=END.e))
    deficit = END.assign(m=END.e, e=END.m)
    assert "unstable_trade_balance" in analyse(MODEL, TRADE, start=START, end=deficit).warnings
