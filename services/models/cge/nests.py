"""CES and CET functions in calibrated share form (Rutherford 2002)."""

import numpy as np

from services.models.cge.dual import Quantity, value_of
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import shares


class Nest:
    """Inputs along the first axis, combined with a constant elasticity of substitution s.

    Prices and quantities are relative to the benchmark, so its values are all the calibration there
    is. A negative s makes it a CET function, whose inputs are outputs.
    """

    def __init__(self, values: Floats, elasticity: Floats | float) -> None:
        self.shares = shares(values)
        # A nest that nobody uses carries no weight anywhere, but it needs some price.
        self.shares[0] += ~self.shares.any(axis=0)
        self.elasticity = elasticity
        # At s = 1 a tiny exponent gives Cobb-Douglas to the last digit, thanks to expm1 and log1p.
        self._exponent = np.where(np.equal(elasticity, 1), 1e-30, np.subtract(1, elasticity))

    def price(self, prices: Quantity) -> Quantity:
        """The unit cost P = (sum share p^(1-s))^(1/(1-s))."""
        logs = np.log(value_of(prices))
        gaps = logs - (self.shares * logs).sum(axis=0)
        bend = np.log1p((self.shares * np.expm1(self._exponent * gaps)).sum(axis=0))
        inputs = self.shares * np.exp(self.elasticity * (bend / self._exponent - gaps))
        # The cost of the cheapest inputs, held fixed, has P's value and (by Shephard) its slopes.
        return (inputs * prices).sum(axis=0)

    def demand(self, amount: Quantity, price: Quantity, input_prices: Quantity) -> Quantity:
        """The inputs x = Z (P / p)^s behind an amount Z of the composite."""
        return amount * (price / input_prices) ** self.elasticity
