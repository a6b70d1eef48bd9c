import numpy as np
import pytest

from services.models.core.numerics.quantiles import weighted_median


@pytest.mark.parametrize("weights", [[1, 1, 1, 1], [2, 1, 0, 3], [1, 4, 1, 1], [0, 0, 2, 0]])
def test_a_weighted_median_is_that_of_the_repeated_values(weights):
    values = np.array([7.0, 1, 4, 2])
    assert weighted_median(values, 0.1 * np.array(weights)) == np.median(values.repeat(weights))
