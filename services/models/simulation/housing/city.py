"""The city: districts by size classes, each pair a segment of the market."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.numerics.arrays import Floats, Labels
from services.models.core.numerics.ratios import ratio, shares
from services.models.simulation.housing.spec import SHARE_PREFIX, SYNTHETIC_DISTRICTS, HousingSpec


@dataclass(frozen=True)
class City:
    """Arrays by district, by size class, or by both in that order."""

    districts: Labels
    positions: Floats
    distances: Floats
    starting_prices: Floats
    areas: Floats
    dwellings: Floats
    """Each segment's share of all dwellings."""
    mix: Floats
    """Each size class's share of its district's floor space."""

    @property
    def space(self) -> Floats:
        """Each segment's share of all floor space."""
        space = self.dwellings * self.areas
        return np.asarray(space / space.sum())

    @property
    def mean_value(self) -> float:
        """Of a dwelling, at starting prices."""
        return float(self.starting_prices @ self.dwellings @ self.areas)

    def by_district(self, prices: Floats) -> Floats:
        """The segments' prices per square metre, averaged over floor space."""
        return np.asarray((prices * self.mix).sum(axis=1))

    def by_size(self, prices: Floats) -> Floats:
        """The same for size classes; not a number for one that the city lacks."""
        return ratio((prices * self.dwellings).sum(axis=0), self.dwellings.sum(axis=0), np.nan)

    def preferences(self, bands: int) -> Floats:
        """Each segment's rank, lowest best, for parents, the childless and childless seniors.

        Parents want larger, then nearer; the childless nearer, then larger; seniors smaller, then
        nearer. Distance counts in rings, or it would always decide before size could.
        """
        ring = np.minimum(ratio(self.distances, self.distances.max()) * bands // 1, bands - 1)
        ring, size = ring[:, None], np.unique(self.areas, return_inverse=True)[1]
        orders = ring - size * bands, ring * len(size) - size, ring + size * bands
        return np.array([order.ravel() for order in orders])


def synthetic_districts() -> pd.DataFrame:
    """An invented city: equal districts on a sunflower spiral, dearer towards the middle."""
    place = np.arange(SYNTHETIC_DISTRICTS)
    radius, angle = 2.5 * np.sqrt(place), place * np.pi * (3 - np.sqrt(5))
    return pd.DataFrame(
        {
            "district": [f"D{number + 1:02}" for number in place],
            "x": (radius * np.cos(angle)).round(2),
            "y": (radius * np.sin(angle)).round(2),
            "dwellings": 1.0,
            "price_per_m2": (3_000 * np.exp(-0.05 * radius)).round(-1),
        }
    )


def read_city(table: pd.DataFrame, spec: HousingSpec) -> City:
    """The city of a table of districts."""
    labels = table["district"]
    if labels.empty or labels.isna().any():
        raise ModelError("`districts` needs at least one row, and a district in every row.")
    if labels.duplicated().any():
        raise ModelError(f"`districts` repeats {listing(labels[labels.duplicated()].unique())}.")
    positions = _numbers(table, ["x", "y"], -1e18)
    counts = _numbers(table, ["dwellings"], 0)
    if not counts.any():
        raise ModelError("The column 'dwellings' of `districts` is 0 in every row.")
    areas, mix = np.array([size.area for size in spec.size_classes]), _size_mix(table, spec)
    centre = spec.centre or (shares(counts) * positions).sum(axis=0)
    return City(
        districts=labels.to_numpy(object),
        positions=positions,
        distances=np.hypot(*(positions - centre).T),
        starting_prices=_numbers(table, ["price_per_m2"], 1e-12)[:, 0],
        areas=areas,
        dwellings=shares(counts) * mix,
        mix=shares(mix * areas, axis=1),
    )


def _size_mix(table: pd.DataFrame, spec: HousingSpec) -> Floats:
    columns = [SHARE_PREFIX + size.name for size in spec.size_classes]
    if columns[0] in table:
        mix = _numbers(table, columns, 0)
    else:
        mix = np.tile([size.share for size in spec.size_classes], (len(table), 1))
    if (empty := ~mix.any(axis=1)).any():
        raise ModelError(f"The size shares are all 0 in {listing(table['district'][empty])}.")
    return shares(mix, axis=1)


def _numbers(table: pd.DataFrame, columns: list[str], least: float) -> Floats:
    for column in columns:
        if (wrong := ~table[column].astype(float).between(least, 1e18)).any():
            raise ModelError(
                f"The column '{column}' of `districts` must be from {least:g} to 1e18, and is "
                f"missing or outside that for {listing(table['district'][wrong])}."
            )
    return np.asarray(table[columns], float)
