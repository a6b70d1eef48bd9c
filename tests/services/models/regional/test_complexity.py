import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from tests.support.matrices import close, same_results
from tests.support.models import refusal, run
from tests.support.windows import check_window

MODEL = "regional.complexity"
SPEC = {"entity": "country", "product": "good", "y": "exports"}


def long(matrix):
    country, good = np.indices(np.shape(matrix)).reshape(2, -1)
    return pd.DataFrame({"country": country, "good": good, "exports": np.ravel(matrix)})


def world(seed=0):
    rng = np.random.default_rng(seed)
    able = np.linspace(0.2, 1, 12)[:, None] >= np.linspace(0, 1, 30)
    return long(rng.lognormal(0, 1, (12, 30)) * able)


def presence(result):
    return result["cells"].present["all"].unstack().to_numpy(float)


def test_the_indices_are_the_limit_of_the_method_of_reflections():
    result = run(MODEL, SPEC, world())
    m = presence(result)
    eci = m.sum(axis=1)
    for _ in range(500):
        pci = eci @ m / m.sum(axis=0)
        eci = m @ pci / m.sum(axis=1)
        eci = (eci - eci.mean()) / eci.std()
    close(result["entities"].eci, eci)
    close(result["products"].pci, (pci - pci.mean()) / pci.std())
    assert result["entities"]["rank"].iloc[eci.argmax()] == 1


@pytest.mark.parametrize(
    "spec", [{}, {"proximity": "conditional", "include_self": True, "density_cutoff": 0.5}]
)
def test_density_and_links_follow_their_definitions(spec):
    result = run(MODEL, SPEC | spec, world())
    m = presence(result)
    conditional = m.T @ m / m.sum(axis=0)[:, None]
    phi = (conditional if spec else np.minimum(conditional, conditional.T)) - np.eye(30)
    weights = phi * (phi >= 0.5) + np.eye(30) if spec else phi
    close(result["cells"].density, (m @ weights.T / weights.sum(axis=1)).ravel())
    assert result["periods"].n_close_pairs["all"] == (phi >= 0.5).sum()
    edges = result["product_edges"].loc["all"]
    close(edges.proximity, [phi[pair] for pair in edges.index])
    tree = [min(phi[i, j], phi[j, i]) for i, j in edges.index[edges.in_tree]]
    close(sum(tree) / 2, -minimum_spanning_tree(-np.minimum(phi, phi.T)).sum())


def test_prody_and_expy_by_hand():
    table = long([[3, 1], [1, 3]]).assign(gdp=[10, None, 30, 30])
    result = run(MODEL, SPEC | {"income": "gdp"}, table)
    close(result["products"].prody, [15, 25])
    close(result["entities"].expy, [17.5, 22.5])
    assert "'1'" in refusal(MODEL, SPEC | {"income": "gdp"}, table.assign(gdp=[1, 1, 2, 3])).detail


def test_periods_stand_alone_and_the_order_of_rows_changes_nothing():
    both = pd.concat([world(0).assign(half="early"), world(1)[:-60].assign(half="late")])
    result = run(MODEL, SPEC | {"time": "half"}, both)
    close(result["cells"].loc["late"], run(MODEL, SPEC, world(1)[:-60])["cells"].loc["all"])
    same_results(run(MODEL, SPEC | {"time": "half"}, both.sample(frac=1, random_state=0)), result)


def test_degenerate_networks_give_nulls_and_say_why():
    apart = run(MODEL, SPEC, long([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 0, 5]]))
    assert list(apart["entities"].eci.isna()) == [False, False, True]
    assert "disconnected" in apart.warnings
    alike = run(MODEL, SPEC, long(np.ones((3, 3))))
    assert alike["entities"].eci.isna().all()
    assert "eigenvalue_tied" in alike.warnings
    assert "empty_dropped" in run(MODEL, SPEC | {"threshold": 1e3}, world()).warnings
    assert run(MODEL, SPEC, long([[2]]))["cells"].rca.item() == 1


def test_negative_and_empty_tables_are_refused():
    assert "-2 for '1', '0'" in refusal(MODEL, SPEC, long([[1, 1], [-2, 1]])).detail
    assert "0 or blank" in refusal(MODEL, SPEC, long([[0, 0]])).detail


@pytest.mark.parametrize(
    ("matrix", "spec", "cause"),
    [
        ([[1, 2, 4]], {}, "at least two"),
        ([[1], [5]], {}, "at least two"),
        ([[1, 0], [0, 2]], {}, "in common"),
        ([[1, 1], [3, 3]], {}, "same products"),
        ([[1, 2], [3, 1]], {"threshold": 9}, "`threshold`"),
    ],
)
def test_an_index_that_is_all_null_says_why(matrix, spec, cause):
    result = run(MODEL, SPEC | spec, long(matrix))
    assert result["entities"].eci.isna().all()
    assert cause in result.warnings["index_undefined"]


def test_the_world_and_all_goods_are_totals():
    matrix = world().exports.to_numpy().reshape(12, 30)
    matrix = np.column_stack([matrix, matrix.sum(axis=1)])
    result = run(MODEL, SPEC, long([*matrix, matrix.sum(axis=0)]))
    same_results(result, run(MODEL, SPEC, world()))
    assert "'12'" in result.warnings["totals_dropped"]
    assert len(run(MODEL, SPEC | {"keep": "30"}, long(matrix))["products"]) == 31
    rough = run(MODEL, SPEC, long(matrix * [*[1] * 30, 1.01]))
    assert "'30'" in rough.warnings["possible_total"]


def test_lost_and_repeated_rows_and_missing_incomes_are_reported():
    table = long([[3, 1], [1, 3]]).assign(gdp=[10, 10, None, None])
    table = pd.concat([table, table[:1], table[:2].assign(good=None)])
    result = run(MODEL, SPEC | {"income": "gdp"}, table)
    assert "2 rows" in result.warnings["rows_dropped"]
    assert "1 rows" in result.warnings["rows_summed"]
    assert "'1'" in result.warnings["income_missing"]
    close(result["cells"].rca, np.array([6 / 7, 1 / 7, 1 / 4, 3 / 4]) * 11 / [7, 4, 7, 4])
    close(result["entities"].total, [7, 4])


def test_the_window_picks_the_periods():
    years = pd.concat(world(year).assign(year=year) for year in (2001, 2002, 2003))
    check_window(MODEL, SPEC | {"time": "year"}, years, end=2002)


def test_the_findings_are_of_the_last_period():
    both = pd.concat([world(0).assign(year=2001), world(1).assign(year=2002)])
    result = run(MODEL, SPEC | {"time": "year"}, both)
    said, eci = " ".join(result.findings), result["entities"].eci[2002]
    assert "are for 2002" in said
    assert (
        f"{eci.idxmax()} is the most complex (ECI {eci.max():.2f}) and {eci.idxmin()} the" in said
    )
    assert f"products are {result['products'].pci[2002].idxmax()}," in said
    assert "no index" in run(MODEL, SPEC, long([[1, 2]])).findings[0]


def test_a_ring_of_entities_has_no_one_ranking():
    # By symmetry its second and third eigenvalues are equal, and above 0.
    ring = np.eye(6) + np.roll(np.eye(6), 1, axis=1)
    assert "eigenvalue_tied" in run(MODEL, SPEC, long(ring)).warnings
    assert "eigenvalue_tied" not in run(MODEL, SPEC, world()).warnings
