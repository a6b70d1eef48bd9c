"""The mixed-integer programme of one metric, held in HiGHS."""

import time

import highspy
import numpy as np
from scipy import sparse

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats, Mask
from services.models.optimization.supply_chain.constraints import Constraints
from services.models.optimization.supply_chain.metric import Metric
from services.models.optimization.supply_chain.network import SIGNS, Network

COST, METRIC = 0, 3
"""Places among the levels, which are the three gaps and then the metric."""

_SCALE = 1e3  # Levels are in thousandths, well clear of the solver's absolute tolerances.
_NO_FLOW = 1e-9
_BROKEN = 1e-4  # A link that is exceeded by less, in typical demands, is not worth a row.
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 1e-8,
    "mip_abs_gap": 1e-8,
    "mip_feasibility_tolerance": 1e-7,
    "small_matrix_value": 1e-12,
    # With few switches and many flows, branching costs less than these searches for a first plan.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    # A node is cheap beside strong branching or a round of cuts.
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}


def load(matrix: sparse.csr_array, lower: Floats, upper: Floats) -> highspy.Highs:
    """A solver that holds these rows, over columns that are not negative."""
    highs = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    n_columns = matrix.shape[1]
    highs.addVars(n_columns, np.zeros(n_columns), np.full(n_columns, np.inf))
    _add_rows(highs, matrix, lower, upper)
    return highs


def _add_rows(highs: highspy.Highs, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
    status = highs.addRows(
        len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    )
    if status == highspy.HighsStatus.kError:
        raise badly_scaled()


def badly_scaled() -> ModelError:
    """The error for numbers that the solver cannot work with."""
    return ModelError(
        "The solver failed, as the network's numbers span too many orders of magnitude. Leave out "
        "negligible demands and capacities, and drop an arc rather than give it a vast cost.",
        code="badly_scaled",
    )


class Programme:
    """Columns are the flows, the facilities' switches and the levels. Planes bound the metric."""

    def __init__(
        self, network: Network, rows: Constraints, metric: Metric, deadline: float
    ) -> None:
        n_flows, n_columns = len(network.flows), rows.matrix.shape[1]
        self._network, self._deadline = network, deadline
        self._units = np.where(np.arange(n_columns) < n_flows, rows.unit, 1)
        self._switches = np.arange(n_flows, n_columns, dtype=np.int32)
        self._levels = np.arange(n_columns, n_columns + 4, dtype=np.int32)
        self._metric, self._spare_links = metric, rows.links
        per_unit = _SCALE * SIGNS / metric.unit
        gaps = sparse.csr_array(per_unit[:, None] * network.objectives * self._units)
        matrix = sparse.block_array([[rows.matrix, None], [gaps, -sparse.eye_array(3, 4)]])
        origin = per_unit * metric.origin
        self._highs = load(
            matrix.tocsr(), np.append(rows.lower, origin), np.append(rows.upper, origin)
        )
        self.hold(np.full(4, np.inf))
        for plane in metric.planes():
            self.add_plane(plane)

    def add_plane(self, slopes: Floats) -> None:
        """Require metric >= slopes' gaps."""
        self._highs.addRow(-np.inf, 0, 4, self._levels, np.append(slopes, -1))

    def hold(self, ceilings: Floats) -> None:
        """Keep the levels at or below these."""
        self._highs.changeColsBounds(4, self._levels, np.full(4, -np.inf), _SCALE * ceilings)

    def route(self, level: int, opened: Mask) -> tuple[Floats | None, float]:
        """The flows that minimize a level with these facilities open, and that minimum."""
        self._set_switches(opened, opened, integer=False)
        plan = self._run(level)
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None, -np.inf
        return plan, self._highs.getInfo().objective_function_value / _SCALE

    def choose(self, level: int, start: Floats) -> tuple[Floats | None, float]:
        """The best plan found with any facilities, and a bound on the level's minimum."""
        free = self._network.facilities["fixed_cost"].to_numpy() == 0
        if free.all():
            return self.route(level, free)
        self._set_switches(free, np.ones_like(free), integer=False)
        self._tighten(level)
        self._set_switches(free, np.ones_like(free), integer=True)
        plan = self._run(level, self._columns(start, free))
        return plan, -np.inf if plan is None else self._highs.getInfo().mip_dual_bound / _SCALE

    def _tighten(self, level: int) -> None:
        """Add the links that the relaxation breaks. All of them would double its size."""
        while self._run(level) is not None:
            columns = np.array(self._highs.getSolution().col_value[: len(self._units)])
            broken = self._spare_links @ columns > _BROKEN
            if not (n := int(broken.sum())):
                return
            _add_rows(self._highs, self._spare_links[broken], np.full(n, -np.inf), np.zeros(n))
            self._spare_links = self._spare_links[~broken]

    def _columns(self, plan: Floats, free: Mask) -> Floats:
        values, opened = self._network.values(plan), free | (self._network.outflow(plan) > 0)
        levels = np.append(self._metric.gaps(values), self._metric(values))
        return np.append(np.append(plan, opened) / self._units, _SCALE * levels)

    def _set_switches(self, lower: Mask, upper: Mask, *, integer: bool) -> None:
        n = len(self._switches)
        self._highs.changeColsBounds(n, self._switches, 1.0 * lower, 1.0 * upper)
        self._highs.changeColsIntegrality(n, self._switches, np.full(n, integer, np.uint8))

    def _run(self, level: int, start: Floats | None = None) -> Floats | None:
        highs, left = self._highs, self._deadline - time.monotonic()
        highs.changeColsCost(4, self._levels, np.eye(4)[level])
        if left <= 0:
            highs.clearSolver()
            return None
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        # HiGHS times a linear programme from its first run, and an integer one from this run.
        highs.setOptionValue("time_limit", left + (highs.getRunTime() if start is None else 0))
        highs.run()
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        columns = np.array(highs.getSolution().col_value[: len(self._units)])
        return (np.where(columns > _NO_FLOW, columns, 0) * self._units)[: len(self._network.flows)]
