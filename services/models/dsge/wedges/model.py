"""`dsge.wedges`: measure the wedges, and feed them back one at a time."""

import numpy as np

from schemas.errors import ModelError
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.kept import keep_estimates
from services.models.core.numerics.arrays import Floats
from services.models.dsge.solution.perturbation import UnsolvedError
from services.models.dsge.wedges import exchange, measurement, tables
from services.models.dsge.wedges.likelihood import log_likelihood
from services.models.dsge.wedges.process import (
    Layout,
    estimate_process,
    process_table,
    read_process,
)
from services.models.dsge.wedges.prototype import Process, Prototype
from services.models.dsge.wedges.sample import Sample, read_sample
from services.models.dsge.wedges.spec import WedgesSpec


def estimate(data: Data, spec: WedgesSpec, context: Context) -> Output:
    """Account for the movements of output, hours, investment and any imports."""
    sample = read_sample(data["main"], spec, context)
    context.require("max_result_cells", 260 * len(sample.time), "cells in the result")
    parameters = spec.parameters.model_copy(update={"import_share": sample.import_share})
    model = Prototype(spec.wedges, parameters)
    output = Output({"n_obs": len(sample.time), "n_wedges": len(spec.wedges)} | sample.dates)
    try:
        if "process" in data:
            process = read_process(data["process"], spec.wedges)
            output.summary |= {"n_parameters": 0, "converged": None}
        else:
            process = _estimated(model, sample, spec, output, context)
        _account(model, process, sample, spec, output, context)
    except UnsolvedError as error:
        raise ModelError(
            "The growth model has no steady state, or no unique solution, at the wedges' means. "
            "Check `parameters` against the data's frequency, and the means of a given process.",
            code=error.code,
        ) from None
    output.summary |= {
        "import_share": sample.import_share,
        "log_likelihood": log_likelihood(model, process, sample.logs),
        "spectral_radius": process.spectral_radius,
    }
    return output


def _estimated(
    model: Prototype, sample: Sample, spec: WedgesSpec, output: Output, context: Context
) -> Process:
    layout = Layout(spec)
    if sample.logs.size < 2 * len(layout.terms):
        raise ModelError(
            f"{len(sample.time)} periods are too few for {len(layout.terms)} parameters. Choose a "
            "diagonal process, or give one.",
            code="too_few_rows",
        )
    peak = estimate_process(model, layout, sample.logs, context)
    peak.warn(layout.terms, context)
    output.summary |= {"n_parameters": len(layout.terms), "converged": peak.converged}
    estimates = Estimates(layout.terms, peak.point, peak.covariance)
    output.tables["coefficients"] = estimates.table(spec.confidence)
    output.kept = keep_estimates(estimates)
    return layout.unpack(peak.point)


def _account(
    model: Prototype,
    process: Process,
    sample: Sample,
    spec: WedgesSpec,
    output: Output,
    context: Context,
) -> None:
    rules = model.rules(process, model.wedges)
    moves = measurement.linear_states(model, rules, sample.logs)
    states = process.mean + moves
    levels = measurement.levels(model, rules, sample.logs, states[:, 2])
    observed = np.delete(measurement.deviations(model, rules, sample.logs), 3, axis=1)
    economies = {wedge: [wedge] for wedge in model.wedges}
    economies |= {f"no_{w}": [other for other in model.wedges if other != w] for w in model.wedges}

    def path(active: list[str], fed: Floats) -> Floats:
        return model.rules(process, active).simulate(model.variables, fed)

    paths = {tables.DATA: observed} | {name: path(on, moves) for name, on in economies.items()}
    output.tables |= {
        "process": process_table(process, model.wedges),
        **tables.solution(model, rules),
        "wedges": tables.wedges(model, sample, states, levels),
        "moments": tables.moments(model, levels, paths, spec.hp_lambda),
    }
    if spec.exchange_rates:
        regression, residuals = exchange.regress(levels[:, 4], sample.log_rates, spec, context)
        unexplained = np.column_stack([moves[:, :4], process.mean[4] * np.expm1(residuals)])
        paths["trade_residual"] = path(["trade"], unexplained)
        output.tables |= regression
    output.tables["counterfactuals"] = tables.counterfactuals(model, sample, paths)
    output.tables |= tables.episodes(model, sample, paths)
