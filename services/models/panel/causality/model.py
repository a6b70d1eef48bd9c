"""`panel.causality`: Dumitrescu and Hurlin's (2012) mean of the entities' Granger tests."""

import itertools

import numpy as np
from scipy import special

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, keyed, stack
from services.models.core.data.windows import Window
from services.models.core.numerics.arrays import Floats, Integers
from services.models.panel.causality.spec import CausalitySpec
from services.models.panel.series import Series, entities_inside, regress_each, warn_of_lost


def estimate(data: Data, spec: CausalitySpec, context: Context) -> Output:
    """Test every ordered pair of variables."""
    table, k = Window(data["main"], spec, context, spec.entity), spec.lags
    pairs = list(itertools.permutations(spec.variables, 2))
    context.require("max_result_cells", 5 * len(pairs) * len(table.entities), "cells in the result")
    lags = {term: [f"lag({term}, {lag})" for lag in range(1, k + 1)] for term in spec.variables}
    sample = table.sample()
    sample.require([*spec.variables, *itertools.chain(*lags.values())])
    advice = Message("Each test keeps all the rows that are complete for its own pair.")
    dropped_rows = sample.report_losses(advice if len(spec.variables) > 2 else "")
    rule = Message(
        "a series that is constant, is fitted exactly or has under {n} complete rows", n=2 * k + 6
    )
    overall, by_entity, used = [], [], np.zeros(len(table), bool)
    for number, (cause, effect) in enumerate(pairs, start=1):
        columns = [np.ones(len(table)), *map(table.values, [*lags[effect], *lags[cause], effect])]
        series, wald = _wald_statistics(table, np.column_stack(columns), k)
        pair = Message("from {cause:quoted} to {effect:quoted}", cause=cause, effect=effect)
        context.progress(number / len(pairs))
        if not len(series):
            detail = Message("The test {pair} was skipped: all have {rule}.", pair=pair, rule=rule)
            context.warn("test_skipped", detail)
            continue
        why = Message("Left out of the test {pair} for {rule}", pair=pair, rule=rule)
        warn_of_lost(table, series.entities.labels, why, context)
        used[series.rows] = True
        overall.append({"cause": cause, "effect": effect} | _combine(wald, series.lengths, k))
        own: Columns = {"statistic": wald, "p_value": special.chdtrc(k, wald)}
        by_entity.append(
            keyed({"entity": series.entities.labels} | own, cause=cause, effect=effect)
        )
    if not overall:
        cause = f"Every entity has {rule}. Use fewer `lags`, or bring more periods."
        raise ModelError(cause + table.step_advice, code="too_few_rows")
    tables = {
        "causality": from_rows(overall),
        "entities": stack(by_entity),
        "dropped_rows": dropped_rows,
    }
    return Output(
        {"n_entities": len(entities_inside(table)), "lags": k} | table.dates(used), tables
    )


def _wald_statistics(table: Window, columns: Floats, k: int) -> tuple[Series, Floats]:
    """For each entity that allows it, the classical test of the last k regressors."""
    series = Series.of(table, np.isfinite(columns.sum(axis=1)) & table.inside)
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
