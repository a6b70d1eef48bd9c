"""Reading prices and spending from a table, and refusing what no budget can hold."""

from collections.abc import Iterable, Sequence

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.specs.fields import columns_of
from services.models.core.data.design import Sample
from services.models.core.numerics.arrays import Floats, Mask
from services.models.demand.specs import Good, GoodsSpec

_SHARES_SLACK = 0.005 + 1e-12


def keep_usable(sample: Sample, spec: GoodsSpec, further: Iterable[str | None] = ()) -> None:
    """Drop the rows that lack something or weigh nothing, and refuse impossible values."""
    terms = [term for good in spec.goods for term in (good.price, good.purchase)]
    optional = [spec.total, spec.weight, spec.classes.variable if spec.classes else None, *further]
    sample.require([*terms, *filter(None, optional)], [*spec.by, *columns_of(spec.cluster)])
    values = sample.rows.values
    if spec.weight:
        _refuse(sample, values(spec.weight) < 0, f"The weight {quoted(spec.weight)} is negative")
        sample.drop(values(spec.weight) == 0, "zero_weight", spec.weight)
    if spec.total:
        require_positive(sample, spec.total, f"The total {quoted(spec.total)}")
    for good in spec.goods:
        require_positive(sample, good.price, f"The price of {quoted(good.name)}")
        _refuse(sample, values(good.purchase) < 0, f"Spending on {quoted(good.name)} is negative")


def require_positive(sample: Sample, term: str, what: str) -> None:
    """Refuse a term that is 0 or less in a row that is used."""
    _refuse(sample, sample.rows.values(term) <= 0, f"{what} is not positive")


def read_prices(sample: Sample, spec: GoodsSpec) -> Floats:
    """The prices (N, n) of the listed goods."""
    return _side_by_side((sample.values(good.price) for good in spec.goods), sample, spec)


def read_spending(sample: Sample, spec: GoodsSpec, *, complete: bool = True) -> Floats:
    """Spending (N, n) on the listed goods. Shares of a `complete` list are scaled to sum to 1."""
    spending = _side_by_side((_purchases(sample, good) for good in spec.goods), sample, spec)
    if spec.goods[0].share:
        sums = spending.sum(axis=1) if complete else np.ones(len(spending))
        wrong = np.zeros_like(sample.used)
        wrong[sample.used] = abs(sums - 1) > _SHARES_SLACK
        _refuse(sample, wrong, "The shares do not add up to 1 within 0.005")
        spending *= (sample.values(str(spec.total)) / sums)[:, None]
    if not np.isfinite(spending.sum()):
        raise ModelError("Spending is too large to add up. Rescale it.")
    return spending


def read_weights(sample: Sample, spec: GoodsSpec) -> Floats:
    """The rows' weights, on a scale at which their sums cannot overflow."""
    if not spec.weight:
        return np.ones(len(sample))
    weights = sample.values(spec.weight)
    return np.asarray(weights / weights.max())


def require_varying_prices(prices: Floats, goods: Sequence[str]) -> None:
    """Refuse a price that is the same in all rows of a fit."""
    for good, column in zip(goods, prices.T, strict=False):
        if _is_constant(column):
            raise ModelError(
                f"The price of {quoted(good)} never varies, so its effect has no estimate. Use "
                "more periods or regions, or merge the good with another.",
                code="constant_series",
            )


def require_varying_demand(amounts: Floats, goods: Sequence[str], what: str) -> None:
    """Refuse a share or a quantity that never varies, since its equation would fit exactly."""
    for good, column in zip(goods, amounts.T, strict=False):
        if not column.any():
            fault = f"Nobody buys {quoted(good)}"
        elif _is_constant(column):
            fault = f"The {what} of {quoted(good)} never varies"
        else:
            continue
        raise ModelError(
            f"{fault}, so there is no demand to explain. Check its terms, or merge the good with "
            "another.",
            code="singular_covariance",
        )


def _is_constant(column: Floats) -> bool:
    return bool(np.ptp(column) <= 1e-12 * column.max())


def _purchases(sample: Sample, good: Good) -> Floats:
    amounts = sample.values(good.purchase)
    return amounts * sample.values(good.price) if good.quantity else amounts


def _side_by_side(columns: Iterable[Floats], sample: Sample, spec: GoodsSpec) -> Floats:
    matrix = np.empty((len(sample), len(spec.goods)), order="F")
    for position, column in enumerate(columns):
        matrix[:, position] = column
    return matrix


def _refuse(sample: Sample, wrong: Mask, fault: str) -> None:
    rows = np.flatnonzero(wrong & sample.used)
    if len(rows):
        raise ModelError(
            f"{fault} in {len(rows):,} of the rows, first in row {rows[0] + 1}. Correct them, or "
            "leave the cells empty to drop them."
        )
