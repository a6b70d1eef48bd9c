"""The going price per square metre in each district and size class."""

from collections import deque

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers
from services.models.simulation.housing.city import City


class Comparables:
    """The mean price of a segment's recent sales, for a square metre of average quality."""

    def __init__(self, city: City, months: int) -> None:
        self.prices: Floats = np.repeat(city.starting_prices, len(city.areas))
        self._weights = city.space.ravel()
        self._window: deque[tuple[Integers, Floats]] = deque(maxlen=months)

    @property
    def mean(self) -> float:
        """Over the city's starting floor space, so that the mix of sales does not move it."""
        return float(self._weights @ self.prices)

    def record(self, segments: Integers, prices: Floats) -> None:
        """Take in a month's sales. Segments with none in the window move as the others do."""
        self._window.append((segments, prices))
        segments, prices = map(np.concatenate, zip(*self._window, strict=True))
        counts = np.bincount(segments, minlength=len(self.prices))
        traded = np.flatnonzero(counts)
        if len(traded):
            means = np.bincount(segments, prices)[traded] / counts[traded]
            weights = self._weights[traded]
            self.prices = self.prices * (weights @ means) / (weights @ self.prices[traded])
            self.prices[traded] = means
