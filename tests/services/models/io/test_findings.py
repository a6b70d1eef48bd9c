"""The findings say what the tables show, on either side of each verdict."""

import pandas as pd
import pytest

from schemas.messages import ENGLISH
from services.models.catalogue import find_model
from tests.support.models import run

number = ENGLISH.show


def example(name, spec=None, **roles):
    """A model's own example, with some fields and roles replaced; None removes a role."""
    job = find_model(f"io.{name}").example()
    data = {role: given["columns"] for role, given in job["data"].items()} | roles
    data = {role: table for role, table in data.items() if table is not None}
    result = run(f"io.{name}", job["spec"] | (spec or {}), **data)
    return result, " ".join(result.findings)


def test_leontief():
    result, said = example("leontief")
    output = result["multipliers"].multiplier["output"]
    assert (
        f"highest in {output.idxmax()}, where a unit of final demand calls for {output.max():.2f}"
        in said
    )
    assert f"lowest in {output.idxmin()} ({output.min():.2f})" in said
    assert f"average in {result['linkages']['class'].eq('key').idxmax()}." in said
    falls = result["extraction"].complete_share
    assert f"{falls.idxmax()}, by {falls.max():.1%}" in said
    effect = result["impacts"].effect["boom"][:, "total"]
    assert f"output by {effect.output:.1f} and value added by {effect.value_added:.1f}" in said
    index = result["price_indices"].purchaser_change["pay_rise", "households"]
    assert f"purchases changes by {index:.1%}" in said
    assert "overstated" not in said
    assert "overstated" in example("leontief", {"separate_imports": False})[1]
    alone = run("io.leontief", {}, {"row": ["a"], "a": [1], "demand": [3]})
    assert "No sector has both" in " ".join(alone.findings)


def test_balance():
    result, said = example("balance")
    assert f"moved by {result.summary['relative_change']:.1%}" in said
    assert "row net_taxes, from 7.00 to 9.00" in said


def test_decomposition():
    result, said = example("decomposition")
    value, least, greatest = map(number, result["effects"].loc["technology", "total"])
    assert f"technology accounts for {value} ({least} to {greatest}," in said
    assert "a change of 0." in said
    assert "largest change" not in said
    assert "inflation" not in said
    result, said = example(
        "decomposition", {"y": "productivity", "split_demand": False}, prices=None
    )
    assert f"trade accounts for {number(result['aggregate'].value['trade'])}," in said
    assert "largest change was in industry" in said
    assert "inflation" in said


def test_dynamic():
    result, said = example("dynamic")
    assert "supplier of capital goods is industry (100)" in said
    assert f"specialized in {result['region'].rca.idxmax()}," in said
    assert f"{number(result['projection'].output[2026].sum())} in 2026" in said
    assert f"by {result.summary['balanced_growth']:.1%} a period" in said
    assert "no feasible path" in example("dynamic", {"terminal_growth": 5})[1]


def test_factor_content():
    result, said = example("factor_content")
    factors = result["factors"]
    for factor, net in factors.net_content.items():
        side = "Exports" if net > 0 else "Imports"
        assert f"{side} embody {number(abs(net))} more of {factor}" in said
    first, last = factors.net_ratio.idxmax(), factors.net_ratio.idxmin()
    assert f"{first} to be abundant relative to {last}" in said
    region = result["regions"].predicted_content[:, "workers"].idxmax()
    assert f"{region}: the share of workers exceeds" in said
    main = pd.DataFrame(find_model("io.factor_content").example()["data"]["main"]["columns"])
    importer = main.assign(imports=main.imports + 50, households=main.households + 50)
    assert "Imports embody" in example("factor_content", main=importer)[1]


def test_redistribution():
    result, said = example("redistribution")
    assert f"output by {result['aggregates'].change_pct['to_poor', 3, 'output']:.1f}%" in said
    assert f"rich save {result['groups'].saving_rate['rich']:.1%}" in said


@pytest.mark.parametrize(
    ("method", "column"), [("flq", None), ("charm", "exports"), ("charm_ras", "sales_to_rest")]
)
def test_regionalize(method, column):
    result, said = example("regionalize", {"method": method})
    assert "makes 18.8% of" in said
    assert f"highest in {result['sectors'].output_multiplier.idxmax()}" in said
    assert ("tend to overstate" in said) == (column is None)
    assert column is None or f"sell {number(result['trade'][column].sum())} to" in said


def test_semi_closed():
    result, said = example("semi_closed", {"base_period": 2000})
    mean = result["multipliers"].effect["semi_closed"]["output"].mean()
    assert f"{mean:.2f} in the semi closed model" in said
    state = result["states"].loc["goods", 2000]
    assert f"{state.smoothed:.3f} (95% interval {state.lower:.3f} to {state.upper:.3f})" in said
    assert ("Ljung" in said) == (result["filter"].ljung_box_p_value.item() < 0.05)
    wrong = {"goods": {"persistence": 0, "noise_variance": 1, "drift_variance": 0}}
    assert "Ljung" in example("semi_closed", {"parameters": wrong})[1]
    assert "overstates" not in said
    assert "overstates" in example("semi_closed", {"household_income": 190})[1]
