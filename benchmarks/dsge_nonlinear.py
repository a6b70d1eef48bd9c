"""DSGE models: higher orders and perfect foresight.

The peer is Dynare 5.3 on Octave, and both sides count the best processor time of three runs for
the work alone. Dynare's start-up and preprocessor are left out, as are our reading and symbolic
differentiation of the file. Dynare on MATLAB was not measured.

- A rule includes the steady state and the lower orders, and Dynare's is that of `resol`, which at
  order 3 is compiled code. The risk corrections must agree, and at order 3 those to the slopes too.
- The ring has sectors of four variables, of which three are states, and a shock in each.
- Under perfect foresight one sector's productivity rises by 20%, and the paths must agree.
  Dynare solves it once, at its default tolerance.
- The memory is that of a whole job, with every table.
"""

import time
import timeit
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks.dynare import MODELS, run_dynare
from benchmarks.harness import Line, Timing, faster, job, measure, within_memory
from services.models.dsge.execution.statements import calibrations
from services.models.dsge.higher.derivatives import Derivatives
from services.models.dsge.higher.rule import solve
from services.models.dsge.language.keywords import RUNS
from services.models.dsge.language.parser import parse
from services.models.dsge.paths.foresight import Foresight
from services.models.dsge.solution.economy import Economy
from services.models.dsge.specs import Changes

RING = """
@#for j in 1:n
var c@{j} k@{j} y@{j} a@{j}; varexo e@{j};
@#endfor
model;
@#for j in 1:n
c@{j}^(-2) = 0.98*c@{j}(+1)^(-2)*(0.3*y@{j}(+1)/k@{j} + 0.95);
y@{j} = exp(a@{j})*k@{j}(-1)^0.3*y@{mod(j, n) + 1}(-1)^0.1;
k@{j} = y@{j} - c@{j} + 0.95*k@{j}(-1);
a@{j} = 0.9*a@{j}(-1) + e@{j};
@#endfor
end;
steady_state_model;
ratio = 0.3/(1/0.98 - 0.95);
@#for j in 1:n
a@{j} = 0; y@{j} = ratio^0.5; k@{j} = ratio*y@{j}; c@{j} = y@{j} - 0.05*k@{j};
@#endfor
end;
shocks;
@#for j in 1:n
var e@{j}; stderr 0.02;
@#endfor
end;
"""
RULE = """
answer.seconds = Inf; options_.qz_criterium = 1.000001;
for i = 1:3
    began = cputime; dr = resol(0, M_, options_, oo_);
    answer.seconds = min(answer.seconds, cputime - began);
end
rows = dr.inv_order_var(1:M_.orig_endo_nbr); answer.value = dr.ghs2(rows);
if options_.order == 3, answer.value = answer.value + sum(dr.ghuss(rows, :), 2); end
"""
PATH = """
began = cputime; perfect_foresight_solver; answer.seconds = cputime - began;
answer.value = oo_.endo_simul(1, 2:end - 1);
"""
BOOM = "shocks; var e1; periods 1; values 0.2; end; steady; perfect_foresight_setup(periods={});"


def lines() -> Iterator[Line]:
    """The report."""
    medium = (MODELS / "medium.mod").read_text().partition("stoch_simul")[0]
    yield faster("Order 2, medium-scale model", *rules(medium, 2), 10)
    yield faster("Order 3, ring of 20 variables", *rules(ring(5), 3), 5)
    ours, peer = path(400), run_dynare(ring(10) + BOOM.format(400), PATH)
    peers = {"Dynare": Timing(peer["seconds"], 0, peer["value"])}
    yield faster("Perfect foresight, 40 variables, 400 periods", ours, peers, 5, 1e-5)
    longer = path(1_600)
    yield Line(
        "The same, 1,600 periods", longer, "", f"{longer.seconds / ours.seconds:.2g} times as long"
    )
    whole = job("dsge.solve", {"source": ring(10), "order": 3, "pruning": True})
    timing = measure(lambda: whole().rows("irf_higher")[0], 1)
    yield within_memory("Order 3, ring of 40 variables with 30 states", timing, 2_048)


def ring(sectors: int) -> str:
    """The file of a ring of sectors, each of which gains from the output of the next."""
    return f"@#define n = {sectors}\n{RING}"


def timed(work: Callable[[], Any]) -> Timing:
    """The best processor time of three runs."""
    return Timing(min(timeit.repeat(work, "", time.process_time, 3, 1)), 0, work())


def rules(source: str, order: int) -> tuple[Timing, dict[str, Timing]]:
    """The rule of some order, by us and by Dynare."""
    source += f"\nstoch_simul(order={order}, irf=0, nomoments, noprint);\n"
    economy = Economy(parse(source, {}))
    (calibration,), _ = calibrations(economy, Changes(), RUNS)
    derivatives, covariance = Derivatives(economy, order), calibration.covariance(economy.shocks)

    def work() -> np.ndarray:
        rule = solve(derivatives, economy.solve(*economy.start(calibration)), covariance, order)
        slopes = 0 if order == 2 else rule.risk_slopes[:, len(rule.states) :].sum(axis=1)
        # The offset keeps corrections that are 0 but for rounding from being compared in ratio.
        return 1e-3 + (rule.risk + slopes)[: len(economy.variables)]

    peer = run_dynare(source, RULE)
    return timed(work), {"Dynare": Timing(peer["seconds"], 0, 1e-3 + np.ravel(peer["value"]))}


def path(periods: int) -> Timing:
    """Our path of the first sector's consumption."""
    economy = Economy(parse(ring(10) + BOOM.format(periods) + "perfect_foresight_solver;", {}))
    (calibration,), _ = calibrations(economy, Changes(), RUNS)
    model = Foresight(economy, complementarity=False)
    return timed(lambda: model.path(calibration, periods, 1)[1:, 0])
