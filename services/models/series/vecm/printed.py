"""Reading a VECM from the matrices that a study prints."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import fold, quoted
from services.models.core.contract.context import Data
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
    frame = data[role]
    chosen = frame.iloc[
        _places(frame.iloc[:, 0].tolist(), rows, f"The role {role} needs one row"),
        _places(frame.columns.tolist(), columns, f"The role {role} needs one column"),
    ]
    values = np.array(chosen.apply(pd.to_numeric, errors="coerce"), float)
    for i, j in np.argwhere(~(abs(values) < 1e50))[:1]:
        detail = f"The role {role} has no usable number at {quoted(rows[i])}, {quoted(columns[j])}."
        raise ModelError(detail, code="not_numeric")
    return values


def _places(labels: list[object], wanted: Sequence[str], complaint: str) -> list[int]:
    known = [_plain(label) for label in labels]
    for name in wanted:
        if (count := known.count(_plain(name))) != 1:
            raise ModelError(f"{complaint} {quoted(name)}, and has {count}.", code="unknown_label")
    return [known.index(_plain(name)) for name in wanted]


def _plain(label: object) -> str:
    return re.sub(r"[\s`]", "", fold(str(label)))
