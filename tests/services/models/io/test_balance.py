import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy.optimize import minimize

from tests.support.economies import labelled, shuffled, standard_sam
from tests.support.matrices import FEW, SEEDS, analyse, close, refused, same_results
from tests.support.models import refusal, run

MODEL = "io.balance"


def roles(seed, rows, columns):
    seed = pd.DataFrame(seed).rename(index=lambda i: f"r{i}", columns=lambda j: f"c{j}")
    return {
        "main": seed,
        "row_totals": pd.DataFrame({"target": rows}, seed.index),
        "column_totals": pd.DataFrame({"target": columns}, seed.columns),
    }


def test_gras_minimizes_its_loss_of_information():
    """The example of Junius and Oosterhaven (2003)."""
    seed = np.array([[7, 3, 5, -3], [2, 9, 8, 1], [-2, 0, 2, 1.0]])
    rows, columns = [15, 26, -1], [9, 16, 17, -2]

    def gaps(z):
        cells = seed * z.reshape(3, 4)
        return np.append(cells.sum(axis=1) - rows, cells.sum(axis=0) - columns)[1:]

    best = minimize(
        lambda z: np.abs(seed).ravel() @ (z * np.log(z / np.e)),
        np.ones(12),
        bounds=[(0.01, None)] * 12,
        constraints={"type": "eq", "fun": gaps},
        tol=1e-14,
    )
    result = analyse(MODEL, {}, **roles(seed, rows, columns))
    close(result["table"], seed * best.x.reshape(3, 4), 1e-5)
    close(np.log(result["margins"].multiplier["row"]).mean(), 0)


@FEW
@given(SEEDS)
def test_a_scaled_matrix_is_recovered_whatever_the_order(seed):
    rng = np.random.default_rng(seed)
    start = rng.uniform(1, 5, (4, 5)) * [1, 1, 1, 1, -0.2]
    start[0, 1] = 0
    factors = np.outer(rng.uniform(0.5, 2, 4), rng.uniform(0.5, 2, 5))
    for method, end in {"ras": start * factors, "gras": start * factors ** np.sign(start)}.items():
        data, spec = roles(start, end.sum(axis=1), end.sum(axis=0)), {"method": method}
        result = analyse(MODEL, spec, **data)
        close(result["table"], end, 1e-7)
        assert ("negative_cells" in result.warnings) == (method == "ras")
        same_results(analyse(MODEL, spec, **{k: shuffled(v) for k, v in data.items()}), result)


def test_a_sam_balances_round_its_fixed_cells():
    sam = shuffled(standard_sam().round())
    fixed = {"row": ["s0", "s1"], "column": ["world", "s2"], "value": [20, 0]}
    table = run(MODEL, {"sam": True}, labelled(sam), fixed=fixed)["table"]
    close(table.sum(axis=1), table.sum(axis=0))
    close(table.sum(axis=0), (sam.sum(axis=0) + sam.sum(axis=1)) / 2)
    assert (table.loc["s0", "world"], table.loc["s1", "s2"]) == (20, 0)


def test_rescaling_zero_targets_and_sums_that_differ_by_rounding():
    ones = np.ones((2, 2))
    close(
        analyse(MODEL, {"rescale": "rows"}, **roles(ones, [0, 1], [3, 5]))["table"],
        [[0, 0], [3, 5]],
    )
    close(analyse(MODEL, {"rescale": "columns"}, **roles(ones, [1, 1], [3, 3]))["table"], 0.5)
    assert analyse(MODEL, {}, **roles(ones, [1, 1], [1, 1 + 1.5e-9])).summary["max_gap"] < 1e-9


@pytest.mark.parametrize(
    ("seed", "rows", "columns", "word"),
    [
        ([[1, 1], [1, 1]], [1, 1], [1, 2], "add up to 2 "),
        ([[1, 1], [0, 0]], [1, 1], [1, 1], "'r1' cannot reach"),
        ([[1, 1], [1, 1]], [3, 1], [5, -1], "'c1' cannot reach"),
        ([[1, 0], [0, 1]], [1, 2], [2, 1], "still miss"),
        ([[1, 0], [1, 1]], [5, 1], [2, 4], "still miss"),
    ],
)
def test_targets_that_cannot_be_reached_are_refused(seed, rows, columns, word):
    assert word in refused(MODEL, {}, **roles(seed, rows, columns))


def test_only_the_same_fixed_cell_counts_as_given_twice():
    data = {
        role: labelled(frame) for role, frame in roles(np.ones((3, 2)), [2] * 3, [3] * 2).items()
    }
    fixed = {"row": ["r2", "r0"], "column": ["c0", "c1"], "value": [0.5, 0.5]}
    close(run(MODEL, {}, **data, fixed=fixed)["table"], [[1.5, 0.5], [1, 1], [0.5, 1.5]])
    twice = {name: values[:1] * 2 for name, values in fixed.items()}
    assert "('r2', 'c0') twice" in refusal(MODEL, {}, **data, fixed=twice).detail
