"""From a table and a spec to the one sample that all of a PSTR's fits and tests use."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.data.singletons import drop_singletons
from services.models.core.data.windows import Window
from services.models.core.estimation.collinearity import dependent_columns
from services.models.core.estimation.linear import COLLINEAR
from services.models.core.numerics.arrays import Floats
from services.models.panel.pstr.spec import PstrSpec
from services.models.panel.pstr.within import NullModel, Within


class SwitchingPanel:
    """The variables as rows (c, n), with the observations sorted by entity and time."""

    def __init__(self, data: Data, spec: PstrSpec, context: Context) -> None:
        self.spec, self.context = spec, context
        table = Window(data["main"], spec, context, spec.entity)
        sample = table.sample()
        sample.require([spec.y, *spec.x, *spec.candidates])
        drop_singletons(sample, [spec.entity])
        self.sample, self.dropped_rows = sample, sample.report()
        self.dates = table.dates(sample.used)
        rows = table.order[sample.used[table.order]]
        self.periods, self.within = table.periods.take(rows), Within(table.entities.take(rows))
        self.y = table.values(spec.y)[rows]
        self.candidates = {term: table.values(term)[rows] for term in spec.candidates}
        self._refuse_constant_candidates()
        self.terms = sample.expand(spec.x)
        switching = set(sample.expand(spec.switching or []).values())
        width = len(self.terms) + len(self.periods) * spec.time_effects + 3 * len(switching)
        context.require("max_cells", len(rows) * width * len(switching), "cells for the search")
        columns = {name: table.evaluate(tree)[rows] for name, tree in self.terms.items()}
        if spec.time_effects:
            for code, label in enumerate(self.periods.labels[1:], start=1):
                columns[f"{spec.time}[{label}]"] = (self.periods.codes == code).astype(float)
        self.dropped_terms = self._dependent(columns)
        self.names = [name for name in columns if name not in self.dropped_terms]
        self.switching = [name for name in self.names if self.terms.get(name) in switching]
        if not self.switching:
            detail = f"None of {listing(spec.switching or [])} varies within the effects."
            raise ModelError(detail, code="no_regressors")
        self.x, self.z = (np.array([columns[n] for n in ns]) for ns in (self.names, self.switching))
        self.linear = NullModel.of(self.within, self.y, self.x)
        if self.linear.df_residual > 0 and self.linear.ssr <= COLLINEAR**2 * (self.y @ self.y):
            detail = f"The linear model fits {quoted(spec.y)} exactly, so there are no regimes."
            raise ModelError(detail, code="perfect_fit")

    def require_rows(self, n_added: int) -> None:
        """Refuse transitions whose parameters would leave no degree of freedom."""
        if self.linear.df_residual <= n_added:
            raise ModelError(
                f"{len(self.y)} rows are too few for the effects and {len(self.names) + n_added} "
                "parameters. Use fewer terms or transitions, or bring more data.",
                code="too_few_rows",
            )

    def _dependent(self, columns: dict[str, Floats]) -> dict[str, str]:
        if not columns:
            return {}
        raw = np.array(list(columns.values()))
        return dependent_columns(list(columns), self.within.demean(raw).T, raw.T)

    def _refuse_constant_candidates(self) -> None:
        for term, q in self.candidates.items():
            if np.ptp(q) <= 1e-12 * np.abs(q).max():
                raise ModelError(
                    f"The transition variable {quoted(term)} never varies, so it marks no regimes. "
                    "Choose another `transition`."
                )


def standardized(q: Floats) -> Floats:
    """The values with mean 0 and standard deviation 1."""
    return np.asarray((q - q.mean()) / q.std(ddof=1))
