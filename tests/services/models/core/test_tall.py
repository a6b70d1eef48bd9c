import numpy as np
import pytest
from numpy.testing import assert_allclose

from services.models.core.estimation import tall
from services.models.core.estimation.linear import least_squares

ROWS = tall.FEWEST_ROWS + 1_234


@pytest.mark.parametrize("design", ["plain", "powers", "collinear", "zero", "exact", "empty"])
def test_many_rows_give_the_fit_that_qr_gives(design):
    rng = np.random.default_rng(0)
    a, b, noise = rng.normal(size=(3, ROWS))
    third = {"powers": (2_000 + a) ** 2, "collinear": 1 - a, "zero": 0 * a}.get(design, 1e5 * b)
    x = np.column_stack([np.ones(ROWS), a, third])[:, : 0 if design == "empty" else 3]
    y, weights = 1 + a + b + noise * (design != "exact"), rng.uniform(0.1, 3, ROWS)
    found, direct = tall.tall_least_squares(x, y), least_squares(x, y)
    assert (found.kept == direct.kept).all()
    assert_allclose(found.coefficients, direct.coefficients, rtol=1e-10)
    assert_allclose(np.diag(found.bread), np.diag(direct.bread), rtol=1e-10)
    assert_allclose(found.residuals, direct.residuals, atol=1e-9)
    assert found.terms_size == pytest.approx(direct.terms_size)
    weighted = tall.reduced_fit(x, y, weights=weights)
    direct = least_squares(x * weights[:, None] ** 0.5, y * weights**0.5)
    assert_allclose(weighted.coefficients, direct.coefficients, rtol=1e-10)
    assert weighted.ssr == pytest.approx(direct.ssr, rel=1e-11, abs=1e-18)
