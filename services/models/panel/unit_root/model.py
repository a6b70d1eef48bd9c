"""`panel.unit_root`: from a table and a spec to a labelled result."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, keyed, stack
from services.models.core.data.windows import Window
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    tabulate_tests,
)
from services.models.core.numerics.arrays import Floats
from services.models.panel.series import (
    entities_inside,
    less_period_means,
    unbroken_runs,
    warn_of_lost,
)
from services.models.panel.unit_root import cips, pooled
from services.models.panel.unit_root.entities import entity_statistics
from services.models.panel.unit_root.spec import USUAL_TESTS, UnitRootSpec

_UNUSABLE = Message("constant, fitted exactly, or shorter than 2 lags + 7 periods")


@dataclass(frozen=True)
class _Tested:
    """A variable, in levels or in differences."""

    keys: dict[str, str | int]
    entities: pd.DataFrame
    results: dict[str, HypothesisTest]
    critical: dict[float, float]
    """The critical values of CIPS by significance, if it was run."""

    def is_stationary(self, test: str, significance: float) -> bool:
        result = self.results[test]
        if test == "cips":
            return result.statistic < self.critical[significance]
        return (result.p_value < significance) != (test == "hadri")


def estimate(data: Data, spec: UnitRootSpec, context: Context) -> Output:
    """Test each variable, and its difference."""
    table = Window(data["main"], spec, context, spec.entity)
    tested: list[_Tested] = []
    orders, used = [], np.zeros(len(table), bool)
    for number, variable in enumerate(spec.variables, start=1):
        sample = table.sample()
        sample.require([variable])
        sample.report_losses()
        used |= sample.used
        values = table.values(variable)
        values = less_period_means(table, values) if spec.demean else values
        series = [values, values - table.shift(values, 1)][: spec.max_difference + 1]
        found = [_test(table, v, variable, d, spec, context) for d, v in enumerate(series)]
        orders += list(_integration(found, spec.significance))
        tested += [one for one in found if one.results]
        context.progress(number / len(spec.variables))
    if not tested:
        raise ModelError(
            f"Every entity's series of {listing(spec.variables)} is {_UNUSABLE}. Use fewer `lags`, "
            "or bring more periods." + table.step_advice,
            code="too_few_rows",
        )
    _warn_of_size(tested, spec, context)
    tables = {
        "unit_root": stack(keyed(_results_table(one), **one.keys) for one in tested),
        "integration": from_rows(orders),
        "entities": stack(keyed(_entity_table(one, spec), **one.keys) for one in tested),
    }
    return Output({"n_entities": len(entities_inside(table))} | table.dates(used), tables)


def _test(
    table: Window,
    values: Floats,
    variable: str,
    difference: int,
    spec: UnitRootSpec,
    context: Context,
) -> _Tested:
    what = Message("{variable:quoted}", variable=variable)
    if difference:
        what = Message("the difference of {what}", what=what)
    known = np.isfinite(values) & table.inside
    entities = entity_statistics(unbroken_runs(table, known, what, context), values, spec)
    if len(entities):
        why = Message(
            "Left out of the tests of {what}, being {unusable}", what=what, unusable=_UNUSABLE
        )
        warn_of_lost(table, entities.entity.to_numpy(), why, context)
    results: dict[str, HypothesisTest] = {}
    critical: dict[float, float] = {}
    for test in spec.tests or USUAL_TESTS:
        try:
            if test == "cips" and len(entities):
                y = cips.balanced(table, values, known, what)[
                    np.isin(entities_inside(table), entities.entity)
                ]
                entities["cadf"] = cips.cadf(y, spec.deterministic, int(spec.lags))
                results[test] = cips.cips(entities.cadf.to_numpy())
                critical = cips.critical_values(y.shape, spec.deterministic, context)
                continue
            results |= _run(test, entities, spec.deterministic)
        except NotApplicableError as reason:
            if spec.tests and not difference:
                detail = f"The test {test} does not apply to {what}: {reason}. Change `tests`."
                raise ModelError(detail, code="test_not_applicable") from None
            context.warn(
                "test_skipped",
                Message(
                    "The test {test:word} of {what} was skipped: {reason}.",
                    test=test,
                    what=what,
                    reason=reason.args[0],
                ),
            )
    return _Tested({"variable": variable, "difference": difference}, entities, results, critical)


def _run(test: str, entities: pd.DataFrame, deterministic: str) -> dict[str, HypothesisTest]:
    if not len(entities):
        raise NotApplicableError(Message("every entity's series is {unusable}", unusable=_UNUSABLE))
    if test.startswith("fisher_"):
        kind = test.removeprefix("fisher_")
        return {
            test: pooled.fisher(entities[kind], deterministic),
            f"choi_{kind}": pooled.choi(entities[kind], deterministic),
        }
    compute = {"llc": pooled.llc, "ips": pooled.ips, "hadri": pooled.hadri}[test]
    return {test: compute(entities, deterministic)}


def _integration(found: list[_Tested], significance: float) -> Iterator[dict[str, object]]:
    """For each test of the levels, the first difference that it finds stationary."""
    for test in found[0].results:
        stationary = (
            difference
            for difference, one in enumerate(found)
            if test in one.results and one.is_stationary(test, significance)
        )
        yield {"variable": found[0].keys["variable"], "test": test, "order": next(stationary, None)}


def _warn_of_size(tested: list[_Tested], spec: UnitRootSpec, context: Context) -> None:
    for test in ("llc", "ips"):
        used = [one.entities for one in tested if test in one.results]
        if any(pooled.is_below_table(test, entities, spec.deterministic) for entities in used):
            detail = Message(
                "The series are shorter than the table of {test:word}, whose first row was used.",
                test=test,
            )
            context.warn("short_panel", detail)
    if spec.deterministic != "none" and any("llc" in one.results for one in tested):
        context.warn(
            "over_rejection",
            Message(
                "LLC rejects a true unit root too often in samples of ordinary length, most with "
                "a trend. Trust its rejection only where `ips` agrees."
            ),
            routine=True,
        )
    if any("hadri" in one.results for one in tested):
        context.warn(
            "over_rejection",
            Message(
                "Hadri's test rejects stationarity too often in series that are short or "
                "persistent."
            ),
            routine=True,
        )


def _results_table(one: _Tested) -> Columns:
    table = tabulate_tests(one.results) | {"n_entities": [len(one.entities)] * len(one.results)}
    for level, value in one.critical.items():
        table[cips.COLUMNS[level]] = [value if test == "cips" else None for test in one.results]
    return table


def _entity_table(one: _Tested, spec: UnitRootSpec) -> Columns:
    p_values = special.ndtr(pooled.normal_scores(one.entities.adf, spec.deterministic))
    table = one.entities.assign(adf_p_value=p_values)
    names = ("entity", "n_obs", "lags", "adf", "adf_p_value", "pp", "kpss", "cadf")
    return {name: table[name].to_numpy() for name in names if name in table}
