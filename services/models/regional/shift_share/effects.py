"""The parts of the change in each region's sector, from one period to the next."""

import numpy as np
from scipy import sparse

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio, shares


def location_quotients(regions: Floats, nation: Floats) -> Floats:
    """A sector's share in (period, region) over its share in the nation; NaN if there is none."""
    own = ratio(regions, regions.sum(axis=2, keepdims=True), np.nan)
    return ratio(own, shares(nation, axis=1)[:, None], np.nan)


def split(regions: Floats, nation: Floats, weights: sparse.csr_array | None) -> dict[str, Floats]:
    """The effects by (step, region, sector), from amounts by period.

    e1 - e0 = e0 g + e0 (g_i - g) + (e1 - e0 (1 + g_i)), for the growth g of the nation and g_i of
    its sector. With weights, the neighbours' growth also takes the place of g_i (Nazara and
    Hewings 2004).
    """
    before, after = regions[:-1], regions[1:]
    overall = (nation[1:].sum(axis=1) / nation[:-1].sum(axis=1))[:, None, None]
    sectoral = ratio(nation[1:], nation[:-1])[:, None]
    mix, competitive = before * (sectoral - overall), after - before * sectoral
    specialized = 1 - 1 / location_quotients(regions, nation)[:-1]
    effects = {
        "change": after - before,
        "national": before * (overall - 1),
        "mix": mix,
        "competitive": competitive,
        "net_shift": mix + competitive,
        "allocation": np.where(before > 0, competitive * specialized, np.nan),
    }
    if weights is not None:
        nearby = np.array([weights @ period for period in regions])
        local = np.where(nearby[:-1] > 0, ratio(nearby[1:], nearby[:-1]), sectoral)
        effects |= {"neighbourhood": before * (local - overall), "local": after - before * local}
    return effects
