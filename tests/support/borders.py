"""Invented borders."""

import pandas as pd
import shapely


def squares(labels, across, column="region"):
    """Unit squares, row by row, as the role `borders`."""
    corners = (divmod(place, across) for place in range(len(labels)))
    shapes = [shapely.box(x, y, x + 1, y + 1).wkt for y, x in corners]
    return pd.DataFrame({column: list(labels), "geometry": shapes})
