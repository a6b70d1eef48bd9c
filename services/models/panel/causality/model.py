"""`panel.causality`: Dumitrescu and Hurlin's (2012) mean of the entities' Granger tests."""

import itertools

import numpy as np
from scipy import special

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, keyed, stack
from services.models.core.data.observations import Observations
from services.models.core.numerics.arrays import Floats, Integers
from services.models.panel.causality.spec import CausalitySpec
from services.models.panel.series import Series, regress_each, warn_of_lost


def estimate(data: Data, spec: CausalitySpec, context: Context) -> Output:
    """Test every ordered pair of variables."""
    table, k = Observations(data["main"], spec.entity, spec.time), spec.lags
    pairs = list(itertools.permutations(spec.variables, 2))
    context.require("max_result_cells", 5 * len(pairs) * len(table.entities), "cells in the result")
    lags = {
        term: [table.shift(table.values(term), lag) for lag in range(1, k + 1)]
        for term in spec.variables
    }
    rule = f"a series that is constant or has under {2 * k + 6} complete rows"
    overall, by_entity = [], []
    for number, (cause, effect) in enumerate(pairs, start=1):
        columns = [np.ones(len(table)), *lags[effect], *lags[cause], table.values(effect)]
        series, wald = _wald_statistics(table, np.column_stack(columns), k)
        pair = f"{quoted(cause)} to {quoted(effect)}"
        context.progress(number / len(pairs))
        if not len(series):
            context.warn("test_skipped", f"The test from {pair} was skipped: all have {rule}.")
            continue
        warn_of_lost(table, series.entities.labels, f"From {pair}, left out for {rule}", context)
        overall.append({"cause": cause, "effect": effect} | _combine(wald, series.lengths, k))
        own: Columns = {"statistic": wald, "p_value": special.chdtrc(k, wald)}
        by_entity.append(
            keyed({"entity": series.entities.labels} | own, cause=cause, effect=effect)
        )
    if not overall:
        detail = f"Every entity has {rule}. Use fewer `lags`, or bring more periods."
        raise ModelError(detail, code="too_few_rows")
    tables = {"causality": from_rows(overall), "entities": stack(by_entity)}
    return Output({"n_entities": len(table.entities), "lags": k}, tables)


def _wald_statistics(table: Observations, columns: Floats, k: int) -> tuple[Series, Floats]:
    """For each entity that allows it, the classical test of the last k regressors."""
    series = Series.of(table, np.isfinite(columns.sum(axis=1)))
    series = series.keep(series.lengths > 2 * k + 5)
    wald = np.empty(len(series))
    for members, rows in series.batches():
        r, _, independent = regress_each(columns[rows])
        variance = r[:, -1, -1] ** 2 / (rows.shape[1] - 2 * k - 1)
        explained = np.sum(r[:, k + 1 : -1, -1] ** 2, axis=1)
        wald[members] = np.where(independent.all(axis=1), explained / variance, np.nan)
    return series.keep(np.isfinite(wald)), wald[np.isfinite(wald)]


def _combine(wald: Floats, lengths: Integers, k: int) -> dict[str, float]:
    """The mean statistic, standardised by its moments as T grows and by those of K F(K, df)."""
    df, root = lengths - 2.0 * k - 1, np.sqrt(len(wald))
    means = k * df / (df - 2)
    variances = 2 * k * df**2 * (df + k - 2) / ((df - 2) ** 2 * (df - 4))
    z_bar = root * (wald.mean() - k) / np.sqrt(2 * k)
    z_tilde = root * (wald.mean() - means.mean()) / np.sqrt(variances.mean())
    return {
        "w_bar": wald.mean(),
        "z_bar": z_bar,
        "z_bar_p_value": 2 * special.ndtr(-abs(z_bar)),
        "z_tilde": z_tilde,
        "p_value": 2 * special.ndtr(-abs(z_tilde)),
        "n_entities": len(wald),
    }
