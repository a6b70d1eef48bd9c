"""Maps with their neighbours: public ones from libpysal, and simulated ones."""

from functools import cache

import numpy as np
import pandas as pd
from libpysal import examples, io

from tests.support.models import public_data


def _links(file, label):
    links = io.open(examples.get_path(file)).read().neighbors
    pairs = [(label(one), label(other)) for one in links for other in links[one]]
    return pd.DataFrame(pairs, columns=["place", "neighbour"])


@cache
def columbus():
    """Anselin's crime data for 49 districts of Columbus, Ohio, as the roles of a job."""
    table = io.open(examples.get_path("columbus.dbf"))
    names = {"id": "POLYID", "crime": "CRIME", "income": "INC", "house_value": "HOVAL"}
    names |= {"east": "X", "north": "Y"}
    main = pd.DataFrame({name: table.by_col(column) for name, column in names.items()})
    return {"main": main, "neighbours": _links("columbus.gal", int)}


@cache
def states():
    """Munnell's production data for 48 American states, and their borders."""
    main = public_data("plm", "Produc")
    return {
        "main": main,
        "neighbours": _links("states48.gal", lambda i: main.state.unique()[int(i)]),
    }


def chessboard(side):
    """W for a square of cells that border along their edges, with rows that sum to 1."""
    places = np.indices((side, side)).reshape(2, -1).T
    borders = np.abs(places[:, None] - places).sum(axis=2) == 1
    return borders / borders.sum(axis=1, keepdims=True)


def edge_list(w):
    place, neighbour = np.nonzero(w)
    return pd.DataFrame({"place": place, "neighbour": neighbour, "weight": w[place, neighbour]})
