import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from tests.support.economies import LAYOUT, national_table, sector_names
from tests.support.matrices import FEW, SEEDS, analyse, close
from tests.support.stack import ROOT

S = sector_names(5)


def leontief(table, spec=None, **roles):
    return analyse("io.leontief", {"layout": LAYOUT} | (spec or {}), main=table, **roles)


def matrix(result, name):
    return result["matrices"][name].unstack().to_numpy()


def test_linkages_and_chains_of_iran_in_1375():
    """The indices are those of R's ioanalysis 0.3.4; the lengths, of a second implementation."""
    table = pd.read_csv(ROOT / "examples/io-redistribution/table_1375.csv", index_col=0)
    result = analyse("io.leontief", {"layout": {"output": "total"}}, main=table)
    linkages = result["linkages"]
    close(linkages.backward_index, [1.037, 0.688, 1.298, 1.032, 1.185, 0.903, 0.856], 5e-4)
    close(linkages.forward_index, [1.479, 0.761, 1.016, 1.310, 0.664, 1.062, 0.708], 5e-4)
    close(linkages.forward_length, [2.623, 1.969, 1.702, 1.892, 1.887, 1.608, 1.655], 5e-4)
    assert list(linkages["class"]) == ["key", "weak", "key", "key", "backward", "forward", "weak"]
    assert result.summary["threshold"] == pytest.approx(0.130805198)
    assert (result.summary["n_direct_links"], result.summary["n_indirect_links"]) == (3, 8)
    assert result["chains"].steps["AGR", "MAN"] == 2


@FEW
@given(SEEDS)
def test_the_extraction_shortcuts_equal_inverting_again(seed):
    table = national_table(seed=seed)
    result, x = leontief(table), table.loc["output", S].to_numpy()
    a, b, z = (matrix(result, name) for name in ("coefficient", "allocation", "flow"))

    def fall(coefficients, demand):
        return x.sum() - np.linalg.solve(np.eye(5) - coefficients, demand).sum()

    for sector, kept in zip(S, 1 - np.eye(5), strict=True):
        expected = [
            fall(a * kept, x - z.sum(axis=1)),
            fall(b.T * kept, x - z.sum(axis=0)),
            fall(a * np.outer(kept, kept), (x - z.sum(axis=1)) * kept),
        ]
        close(result["extraction"].loc[sector, ["backward", "forward", "complete"]], expected)
        shares = ["backward_share", "forward_share", "complete_share"]
        close(result["extraction"].loc[sector, shares], np.array(expected) / x.sum())
    close(matrix(result, "ghosh"), np.linalg.inv(np.eye(5) - b))


def test_a_propagation_length_is_the_mean_number_of_rounds():
    result = leontief(national_table())
    rounds = np.array(
        [np.linalg.matrix_power(matrix(result, "coefficient"), k) for k in range(1, 80)]
    )
    close(
        matrix(result, "propagation_length"), np.tensordot(range(1, 80), rounds, 1) / rounds.sum(0)
    )


def test_the_options_of_linkages():
    spec = {"forward": "leontief", "spread": "std_dev", "threshold": 0.1}
    result = leontief(national_table(), spec)
    close(result["linkages"].forward_total, matrix(result, "leontief").sum(axis=1))
    close(result["linkages"].forward_spread, matrix(result, "leontief").std(axis=1, ddof=1))
    assert len(result["chains"]) == (matrix(result, "strength") > 0.1).sum()
    lean = leontief(national_table(), {"propagation": False, "matrices": False})
    assert set(lean.result.heads) == {"multipliers", "linkages", "extraction"}


def test_shocks_add_up_and_a_zero_shock_does_nothing():
    shocks = pd.DataFrame({"a": [10, 0], "b": [0, -4], "both": [10, -4], "none": 0}, ["s3", "s0"])
    result = leontief(national_table(), shocks=shocks)
    effect = result["impacts"].effect
    close(effect["both"], effect["a"] + effect["b"])
    close(effect["none"], 0)
    close(effect["a", "co2", "total"], 10 * result["multipliers"].effect["co2", "s3"])


def test_prices_follow_costs_unless_they_are_set():
    everything = dict.fromkeys(["value_added", "taxes", "imported_inputs"], 0.1)
    scenarios = [
        {"name": "all", "inputs": everything},
        {"name": "set", "inputs": {"wages": 0.2}, "prices": {"s1": 0.5, "s4": 0}},
    ]
    result = leontief(national_table(), {"price_scenarios": scenarios})
    close(result["prices"].change["all"], 0.1)
    close(result["price_indices"].change["all"], 0.1)
    change = result["prices"].change["set"].to_numpy()
    costs = change @ matrix(result, "coefficient") + 0.2 * result["multipliers"].direct["income"]
    close(change, [costs["s0"], 0.5, costs["s2"], costs["s3"], 0])


def test_a_large_table_has_the_exact_radius_and_no_matrices():
    table, names = national_table(230), sector_names(230)
    result = leontief(table, {"separate_imports": False})
    roots = np.linalg.eigvals(table.loc[names, names] / table.loc["output", names])
    close(result.summary["spectral_radius"], np.abs(roots).max())
    assert "matrices" not in result


def test_equal_sectors_tie_and_none_is_key():
    table = pd.DataFrame(np.full((3, 3), 0.7), [*"abc"], [*"abc"]).assign(demand=1.3)
    linkages = analyse("io.leontief", {}, main=table)["linkages"]
    assert set(linkages.backward_rank) == {1}
    assert set(linkages["class"]) == {"weak"}
