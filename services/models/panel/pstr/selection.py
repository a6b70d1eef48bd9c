"""The specification of a PSTR: its transition variable, thresholds and transitions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.numerics.optimize import Maximum
from services.models.panel.pstr.fit import PstrFit
from services.models.panel.pstr.problem import SwitchingPanel, standardized
from services.models.panel.pstr.search import Search
from services.models.panel.pstr.specification import ORDERS, Expansion, OrderTests
from services.models.panel.pstr.surface import Surface
from services.models.panel.pstr.transition import Transition


@dataclass(frozen=True)
class Stage:
    """One fitted model, and its tests of remaining non-linearity in each candidate."""

    fit: PstrFit
    remaining: dict[str, OrderTests]


class Selection:
    """The tests of the linear model, the choices that they lead to, and every model fitted."""

    def __init__(self, panel: SwitchingPanel) -> None:
        self._panel, spec, context = panel, panel.spec, panel.context
        self.linearity, self.order_tests = {}, {}
        for term, q in panel.candidates.items():
            expansion = Expansion(panel.linear, panel.z, q)
            self.linearity[term] = expansion.joint(
                Message("linearity in {q:quoted}", q=term), context
            )
            self.order_tests[term] = expansion.stepwise(
                Message("the power of {q:quoted}", q=term), context
            )
        known = [Transition(t.gamma, tuple(sorted(t.c))) for t in spec.known_transitions or []]
        given = max((len(t.c) for t in known), default=spec.thresholds)
        order = given if isinstance(given, int) else ORDERS[-1]
        evidence = {
            t: tests.evidence(order, spec.covariance) for t, tests in self.linearity.items()
        }
        self.variable = min(evidence, key=evidence.__getitem__)
        self.thresholds = given if isinstance(given, int) else self._choose_thresholds()
        if evidence[self.variable][0] >= spec.significance:
            context.warn(
                "linearity_not_rejected",
                Message(
                    "The tests do not reject a linear model in {q:label}, so gamma and c may not "
                    "be identified and their errors mislead.",
                    q=self.variable,
                ),
            )
        self.stages = [self._stage(known, known=True)] if known else list(self._search())

    def _choose_thresholds(self) -> int:
        tests, covariance = self.order_tests[self.variable], self._panel.spec.covariance
        return 2 if min(ORDERS, key=lambda order: tests.evidence(order, covariance)) == 2 else 1

    def _stage(self, transitions: list[Transition], *, known: bool) -> Stage:
        panel = self._panel
        panel.require_rows(len(transitions) * len(panel.z))
        fit = PstrFit(panel, panel.candidates[self.variable], transitions, known=known)
        remaining = {}
        for term, q in panel.candidates.items():
            name = Message(
                "non-linearity after {n} transitions in {q:quoted}", n=len(transitions), q=term
            )
            remaining[term] = Expansion(fit.null, panel.z, q).joint(name, panel.context)
        return Stage(fit, remaining)

    def _search(self) -> Iterator[Stage]:
        """Add transitions one at a time, each search starting from the last."""
        panel, spec, m = self._panel, self._panel.spec, self.thresholds
        q, level = panel.candidates[self.variable], spec.significance
        most = spec.transitions if isinstance(spec.transitions, int) else spec.max_transitions
        search, point = self._prepare(), np.empty((0, 1 + m))
        for count in range(1, most + 1):
            panel.require_rows(count * (len(panel.z) + m + 1))
            found = search.add_transition(point)
            point = found.point.reshape(count, -1)
            scaled = [Transition(np.exp(speed), tuple(c)) for speed, *c in point]
            stage = self._stage([t.unscaled(q.mean(), q.std(ddof=1)) for t in scaled], known=False)
            yield stage
            p_value = stage.remaining[self.variable].evidence(m, spec.covariance)[0]
            if spec.transitions == "auto" and p_value >= level:
                break
            level /= 2
        self._warn_of_search(found)

    def _prepare(self) -> Search:
        panel, trim = self._panel, self._panel.spec.trim
        q = standardized(panel.candidates[self.variable])
        lower, upper = np.quantile(q, [trim, 1 - trim])
        if upper - lower < 1e-9:
            raise ModelError(
                f"The transition variable {quoted(self.variable)} never varies between its trimmed "
                "quantiles. Lower `trim`, or choose another `transition`."
            )
        surface = Surface(panel.linear, panel.z, q)
        return Search(surface, self.thresholds, lower, upper, _Rising(panel.context.progress))

    def _warn_of_search(self, found: Maximum) -> None:
        context, width = self._panel.context, 1 + self.thresholds
        point, bound = found.point.reshape(-1, width), found.at_bound.reshape(-1, width)
        edges = [n for n, hit in (("gamma", bound[:, 0]), ("c", bound[:, 1:])) if hit.any()]
        if width == 3 and (np.abs(point[:, 1] - point[:, 2]) < 1e-3).any():
            edges.append("c2 - c1")
        if edges:
            context.warn(
                "parameter_at_bound",
                Message(
                    "The estimate of {names:quoted} is on the edge of its range, so its error "
                    "misleads. The largest gamma is a sharp threshold; `trim` sets the range of "
                    "c.",
                    names=edges,
                ),
            )
        if found.fault:
            detail = Message("The search found no clear minimum: {reason}.", reason=found.fault)
            context.warn("not_converged", detail)


class _Rising:
    """Progress through an unknown number of scans: each takes half of what is left."""

    def __init__(self, report: Callable[[float], None]) -> None:
        self._report, self._left = report, 2.0

    def __call__(self, share: float) -> None:
        if share == 0:
            self._left /= 2
        self._report(1 - self._left * (1 - share / 2))
