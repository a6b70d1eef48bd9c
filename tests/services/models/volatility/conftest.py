import numpy as np
import pytest

from tests.support.models import public_data


@pytest.fixture
def stocks():
    """Daily closes of the DAX, SMI, CAC and FTSE, 1991-1998, from R's datasets."""
    return public_data("datasets", "EuStockMarkets")


@pytest.fixture
def simulate_garch():
    def simulate(rng, n, omega=0.1, alpha=0.1, beta=0.8):
        y, h = rng.normal(size=n), omega / (1 - alpha - beta)
        for t in range(n):
            y[t] *= np.sqrt(h)
            h = omega + alpha * y[t] ** 2 + beta * h
        return y

    return simulate
