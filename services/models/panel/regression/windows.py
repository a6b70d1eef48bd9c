"""Least squares on many windows of one series at once, for `repeat`.

With X = QR in a window, b = R^-1 Q'y. The classical covariance is s^2 R^-1 R^-T, and HC1 is
n/(n - k) R^-1 Q' diag(e^2) Q R^-T (MacKinnon and White 1985). NumPy factors a whole stack of
windows in one call, which saves all that a job does round its fit. Anything out of the ordinary is
left to the usual estimator.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from schemas.terms import Call, Name, Node, Number, Operation, parse_term, walk
from schemas.terms.tree import ELEMENTWISE, SHIFTS
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output
from services.models.core.data.design import CONST
from services.models.core.data.reach import reach
from services.models.core.data.windows import Window
from services.models.core.estimation.inference import inference
from services.models.core.numerics.arrays import Floats
from services.models.panel.regression.spec import RegressionSpec

_CELLS_AT_ONCE = 2**20
# Well above the thresholds at which the usual estimator drops a term or warns of a perfect fit.
_SAFE_SHARE = 1e-5


def estimate_windows(
    data: Data, spec: RegressionSpec, windows: Sequence[range], context: Context
) -> list[Output | None] | None:
    """The summary and the coefficients in each window of periods; None where they need care."""
    trees = [parse_term(term) for term in (*spec.x, spec.y)]
    if not _is_plain(spec, trees) or len(data) > 1:
        return None
    table = Window(data["main"], spec, context)
    is_unbroken = len(table.rows) == len(data["main"]) == np.ptp(table.positions) + 1
    back, ahead = np.max([reach(tree) for tree in trees], axis=0).tolist()
    if not is_unbroken or (table.calendar.frequency == "day" and back + ahead):
        return None
    columns = [np.ones(len(table))] * spec.intercept + [table.evaluate(tree) for tree in trees]
    values = np.column_stack(columns)[table.rows]
    if not np.isfinite(values[back : len(values) - ahead]).all():
        return None
    fitted = [range(window.start + back, window.stop - ahead) for window in windows]
    labels = table.labels(table.rows).tolist()
    outputs = [output for stack in _stacks(fitted, values) for output in _fit(stack, spec)]
    for output, rows in zip(outputs, fitted, strict=True):
        if output:
            output.summary |= {"sample_start": labels[rows[0]], "sample_end": labels[rows[-1]]}
    return outputs


def _is_plain(spec: RegressionSpec, trees: Sequence[Node]) -> bool:
    """Whether it is OLS on one series, with terms that are the same in every window."""
    options = (
        spec.entity,
        spec.weight,
        spec.start,
        spec.end,
        spec.marginal_effects,
        spec.describe_by,
    )
    return (
        spec.method == "pooled"
        and spec.covariance in ("classical", "robust")
        and spec.deterministic != "trend"
        and CONST not in spec.x
        and all(option in (None, []) for option in options)
        and all(_is_local(node) for tree in trees for node in walk(tree))
    )


def _is_local(node: Node) -> bool:
    if isinstance(node, Call):
        return node.function in (*ELEMENTWISE, *SHIFTS)
    return isinstance(node, Name | Number | Operation)


def _stacks(fitted: Sequence[range], values: Floats) -> Iterator[Floats]:
    """The windows' rows as arrays (windows, n, k + 1), in order."""
    for n, alike in groupby(fitted, len):
        starts = np.array([rows.start for rows in alike])
        size = max(_CELLS_AT_ONCE // max(n * values.shape[1], 1), 1)
        for first in range(0, len(starts), size):
            yield values[starts[first : first + size, None] + np.arange(n)]


def _fit(stack: Floats, spec: RegressionSpec) -> list[Output | None]:
    count, n, k = stack.shape[0], stack.shape[1], stack.shape[2] - 1
    df = n - k
    if df < 2:
        return [None] * count
    q, r = np.linalg.qr(stack)
    # Each diagonal element is what its column, y's too, has that the columns before it lack.
    left = np.abs(np.diagonal(r, axis1=1, axis2=2))
    is_safe = (left > _SAFE_SHARE * np.linalg.norm(stack, axis=1)).all(axis=1)
    root = np.linalg.inv(np.where(is_safe[:, None, None], r[:, :k, :k], np.eye(k)))
    estimates = (root @ r[:, :k, k:])[:, :, 0]
    y, ssr = stack[:, :, k], left[:, k] ** 2
    if spec.covariance == "robust":
        factor, residuals = n / df, q[:, :, k:] * r[:, k:, k:]
        scores = (q[:, :, :k] * residuals) @ root.transpose(0, 2, 1)
        errors = np.sqrt(factor) * np.linalg.norm(scores, axis=1)
    else:
        factor, errors = 1.0, np.sqrt(ssr / df)[:, None] * np.linalg.norm(root, axis=2)
    unexplained = ssr / ((y - y.mean(axis=1, keepdims=True) * spec.intercept) ** 2).sum(axis=1)
    table = inference(estimates, errors, spec.confidence, df)
    columns = {name: np.asarray(values).tolist() for name, values in table.items()}
    terms = [CONST] * spec.intercept + [str(term) for term in spec.x]

    def output(index: int) -> Output:
        summary = {
            "n_obs": n,
            "n_entities": None,
            "n_clusters": None,
            "df_residual": df,
            "df_inference": df,
            "small_sample_factor": factor,
            "r_squared": float(1 - unexplained[index]),
            "r_squared_adjusted": float(1 - unexplained[index] * (n - spec.intercept) / df),
            "ssr": float(ssr[index]),
            "sigma_error": float(np.sqrt(ssr[index] / df)),
        }
        own = {name: rows[index] for name, rows in columns.items()}
        return Output(summary, {"coefficients": {"term": terms} | own})

    return [output(index) if is_safe[index] else None for index in range(count)]
