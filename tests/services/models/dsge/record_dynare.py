"""Write `dynare.json`, the answers of Dynare to the files in `models/`. Run it from the root."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.dynare import MODELS, run_dynare

SOLVED = ("two_countries", "money", "backward", "forward", "sectors", "rbc", "medium", "growing")
SOLUTION = """
shown = var_list_; if isempty(shown), shown = M_.endo_names(1:M_.orig_endo_nbr); end
answer.variables = shown; answer.mean = oo_.mean; answer.std_dev = sqrt(diag(oo_.var));
answer.irf = structfun(@(path) path([1 2 5 12]), oo_.irfs, 'UniformOutput', false);
answer.correlation = oo_.var(:, 1) ./ answer.std_dev / answer.std_dev(1);
answer.autocorrelation_2 = diag(oo_.autocorr{2});
answer.share = oo_.variance_decomposition(:, 1) / 100;
answer.n_forward = M_.nsfwrd;
"""
LIKELIHOOD = """
bounds = prior_bounds(bayestopt_, options_.prior_trunc); options_.qz_criterium = 1.000001;
point = get_all_parameters(estim_params_, M_);
answer.log_posterior = -dsge_likelihood(point, dataset_, dataset_info, options_, M_, ...
    estim_params_, bayestopt_, bounds, oo_);
answer.log_prior = priordens(point, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, ...
    bayestopt_.p3, bayestopt_.p4, 1);
answer.u = oo_.SmoothedShocks.u; answer.k = oo_.SmoothedVariables.k;
"""


def rounded(text):
    return float(f"{float(text):.10g}")


def main():
    answers = {name: run_dynare(for_dynare(name), SOLUTION) for name in SOLVED}
    levels = [2.9, 2.2, 0.67] * np.exp(np.random.default_rng(1).normal(0, 0.02, (40, 3)))
    data = pd.DataFrame(levels.round(4), columns=["y", "c", "x"])
    data.loc[[6, 7, 20], "c"] = data.loc[20, "x"] = np.nan
    answers["measured"] = run_dynare((MODELS / "measured.mod").read_text(), LIKELIHOOD, data)
    answers["measured"]["data"] = json.loads(data.to_json(orient="values"))
    answers = json.loads(json.dumps(answers), parse_float=rounded)
    lines = (f'"{name}": {json.dumps(answer)}' for name, answer in answers.items())
    Path(__file__).with_name("dynare.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def for_dynare(name):
    """The file without its plots, at first order, and with a precise steady state."""
    text = (MODELS / f"{name}.mod").read_text().partition("\nfigure(")[0]
    text = text.replace("stoch_simul(hp_filter", "stoch_simul(order=1, hp_filter")
    return text.replace("close all", "").replace("steady;", "steady(tolf=1e-12);")


if __name__ == "__main__":
    main()
