import numpy as np
import pandas as pd
import pytest

from schemas.errors import ModelError
from schemas.specs.neighbours import NeighboursSpec
from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups
from services.models.core.data.neighbours import read_neighbours

CHAIN = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


def read(main, table=None, **spec):
    data, context = {"main": pd.DataFrame(main)}, Context()
    data |= {} if table is None else {"neighbours": pd.DataFrame(table)}
    found = read_neighbours(
        data, NeighboursSpec(entity="id", **spec), Groups.of(data["main"].id), context
    )
    return found.matrix.toarray(), {warning.code for warning in context.warnings}


def test_a_matrix_is_matched_by_label_in_any_order():
    table = {"": [9, 7, 8], "8": [1, 1, None], "9": [0, 0, 1], "7": [0, 0, 1]}
    matrix, warnings = read({"id": [8, 9, 7]}, table)
    assert (matrix.tolist(), warnings) == (CHAIN, set())


def test_a_border_given_once_is_filled_in_or_warned_of():
    main, table = {"id": list("abc")}, {"id": list("abb"), "neighbour": list("bcc")}
    assert read(main, table)[1] == {"asymmetric_neighbours", "islands"}
    matrix, warnings = read(main, table, symmetric=True)
    assert (matrix.tolist(), warnings) == (CHAIN, set())


def test_islands_are_declared_and_strangers_removed():
    table = {"id": [1, 2, 3, 4], "neighbour": [2, 1, None, 1], "weight": [2, 2, None, 5]}
    matrix, warnings = read({"id": [1, 2, 3]}, table)
    assert matrix.tolist() == [[0, 2, 0], [2, 0, 0], [0, 0, 0]]
    assert warnings == {"islands", "neighbours_dropped"}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"id": ["a"], "neighbour": ["B"]}, "lacks 'b'. It has 'B'"),
        ({"id": ["a"], "neighbour": ["b"], "weight": [-1]}, "negative weight from 'a' to 'b'"),
        ({"id": ["a"], "neighbour": ["b"], "weight": ["far"]}, "'far'"),
        ({"id": ["a", "b"], "neighbour": ["a", "a"]}, "diagonal from 'a'"),
        ({"id": ["a", "a"], "neighbour": ["b", "b"], "weight": [1, 2]}, "two different"),
        ({"id": ["a", "b"], "a": [0, 1]}, "'b' must then label both"),
        ({"id": ["a", "b"]}, "first column"),
    ],
)
def test_a_bad_table_is_refused_by_name(table, words):
    with pytest.raises(ModelError, match=words):
        read({"id": ["a", "b"]}, table)


def test_nearest_keeps_ties_despite_rounding():
    main = {"id": [1, 2, 3], "east": [0.1, 0.2, 0.3], "north": [0, 0, 0]}
    assert read(main, coordinates=["east", "north"], nearest=1)[0].tolist() == CHAIN


def test_distances_on_the_globe_are_great_circles():
    main = {"id": [1, 2, 3], "lon": [179.5, -179.5, 0], "lat": [0, 0, 90]}
    degree = 6371 * np.pi / 180
    matrix, _ = read(main, longitude="lon", latitude="lat")
    assert 1 / matrix[0, 1:] == pytest.approx([degree, 90 * degree])
    matrix, warnings = read(main, longitude="lon", latitude="lat", max_distance=112)
    assert (matrix.sum(axis=1).tolist(), warnings) == ([1, 1, 0], {"islands"})


def test_an_entity_has_one_place():
    main = {"id": [1, 1, 2], "east": [0, 1, 2], "north": [0, 0, 0]}
    with pytest.raises(ModelError, match="'east' changes between rows for '1'"):
        read(main, coordinates=["east", "north"])
