"""What the two models share: nests, derivatives and the solver."""

import numpy as np
import pytest

from schemas.limits import Limits
from services.models.catalogue import find_model
from services.models.cge.nests import Nest
from services.models.cge.solver import Solver, System
from services.models.cge.standard import model as standard
from services.models.cge.two_region import model as two_region
from services.models.core.contract.context import Context
from services.models.core.numerics.derivatives import numerical_gradient
from tests.support.economies import ACCOUNTS, COMPLETE, labelled, standard_sam, two_region_sam
from tests.support.matrices import close

STANDARD = {"accounts": ACCOUNTS, "factor_elasticity": 0.7}
TWO_REGION = {"transport": "s0", "increasing_returns": ["s1"], "complete": COMPLETE}
ECONOMIES = [
    (standard, "cge.standard", STANDARD, standard_sam()),
    (
        standard,
        "cge.standard",
        STANDARD | {"government_closure": "fixed_demand", "numeraire": "labour"},
        standard_sam(),
    ),
    (two_region, "cge.two_region", TWO_REGION, two_region_sam()),
]


@pytest.fixture(params=ECONOMIES, ids=["saving_rate", "fixed_demand", "two_region"])
def economy(request):
    module, name, spec, sam = request.param
    checked = find_model(name).read_spec(spec, Limits())
    return module.calibrate({"sam": labelled(sam)}, checked, Context())[0]


def disturbed(economy):
    rng = np.random.default_rng(0)
    return {name: x * rng.uniform(0.9, 1.1, x.shape) for name, x in economy.benchmark.items()}


def test_the_derivatives_are_exact_away_from_the_benchmark(economy):
    system, parameters = System(economy), disturbed(economy)
    point = np.random.default_rng(1).normal(0, 0.03, system.size)
    numerical = numerical_gradient(lambda x: system.residuals(x, parameters), point).T
    close(system.jacobian(point, parameters).toarray(), numerical, 1e-8)


def test_an_equilibrium_meets_the_equation_that_was_left_out(economy):
    solution = Solver(economy).solve(disturbed(economy))
    close(economy.external_gap(economy.payments(solution.variables, solution.parameters)), 0, 1e-8)


@pytest.mark.parametrize("level", [1, 1e9])
def test_a_nest_has_the_textbook_price_and_its_limits(level):
    values, prices = np.array([1.0, 3.0, 0.0]), np.array([2.0, 0.5, 7.0])
    expected = {0: 0.875, 1: 0.5**0.5, 1 + 1e-12: 0.5**0.5, 2: 1 / 1.625, -1: 1.1875**0.5}
    for elasticity, price in expected.items():
        close(Nest(values, elasticity).price(level * prices) / level, price, 0)
