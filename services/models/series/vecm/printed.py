"""Reading a VECM from the matrices that a study prints."""

import re
from collections.abc import Sequence

import numpy as np

from schemas.errors import ModelError
from services.models.core.contract.context import Data
from services.models.core.data.matrix import Sheet, term_key
from services.models.core.numerics.arrays import Floats
from services.models.series.vecm.estimator import difference_names, relation_names
from services.models.series.vecm.spec import VecmSpec


def read(data: Data, spec: VecmSpec) -> tuple[Floats, Floats, Floats, Floats]:
    """Alpha, beta, the coefficients of the lagged differences, and the residual covariance."""
    names = spec.variables
    rank = sum(bool(re.fullmatch(r"ec\d+", column)) for column in data["beta"].columns[1:])
    if not 0 < rank <= len(names) or (isinstance(spec.rank, int) and spec.rank != rank):
        raise ModelError(
            f"The role beta has {rank} columns named ec1, ec2 and so on, which does not agree "
            "with `rank` and `variables`."
        )
    relations = relation_names(rank)
    terms = relations + difference_names(names, int(spec.lags))
    coefficients = _matrix(data, "coefficients", terms, names)
    covariance = _matrix(data, "residual_covariance", names, names)
    scale = np.sqrt(abs(np.diag(covariance)))
    if (abs(covariance - covariance.T) > 1e-4 * np.outer(scale, scale)).any():
        raise ModelError("The role residual_covariance is not symmetric. Check its cells.")
    beta = _matrix(data, "beta", names, relations)
    return coefficients[:rank].T, beta, coefficients[rank:], (covariance + covariance.T) / 2


def _matrix(data: Data, role: str, rows: Sequence[str], columns: Sequence[str]) -> Floats:
    return Sheet(data[role], role, term_key).block(rows, columns, blank=None)
