"""The standard model's shares and rates, from a SAM in which every price is 1."""

from types import SimpleNamespace

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing
from services.models.cge.nests import Nest
from services.models.cge.solver import Parameters
from services.models.cge.standard.accounts import Sets
from services.models.cge.standard.spec import StandardSpec
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.ratios import ratio, shares


class Calibration:
    """All that stays the same in every scenario, and the benchmark of what does not."""

    def __init__(self, amounts: dict[str, Floats], sets: Sets, spec: StandardSpec) -> None:
        self.base, self.sets, self.spec = SimpleNamespace(**amounts), sets, spec
        self.level, self.size = spec.numeraire_value, float(self.base.factor_use.sum())
        self._calibrate_supply()
        self._calibrate_demand()
        self._refuse_what_cannot_be_priced()
        base, ones = self.base, np.ones(len(sets.sectors))
        self.benchmark: Parameters = {
            "tariff": ratio(base.tariff, base.imports),
            "production_tax": ratio(base.production_tax, self.output),
            "import_price": ones,
            "export_price": ones,
            "productivity": ones,
            "endowment": base.factor_use.sum(axis=1),
            "direct_tax": base.direct_tax / self.income,
            "transfer": base.transfer,
            "foreign_saving": np.asarray(base.foreign_saving),
        }

    def _calibrate_supply(self) -> None:
        base, spec = self.base, self.spec
        self.value_added = base.factor_use.sum(axis=0)
        self.output = base.intermediates.sum(axis=0) + self.value_added
        self.input_shares = ratio(base.intermediates, self.output)
        self.value_added_share = ratio(self.value_added, self.output, 1.0)
        sales = self.output + base.production_tax
        left = sales - base.exports
        self.domestic_sales = np.where(np.abs(left) <= 1e-9 * sales, 0, left)
        self.composite = self.domestic_sales + base.imports + base.tariff
        self.factor_nest = Nest(base.factor_use, self._by_sector(spec.factor_elasticity))
        self.transformation = Nest(
            np.array([self.domestic_sales, base.exports]),
            -self._by_sector(spec.transformation_elasticity),
        )
        self.armington = Nest(
            np.array([self.domestic_sales, base.imports + base.tariff]),
            self._by_sector(spec.armington_elasticity),
        )

    def _calibrate_demand(self) -> None:
        base = self.base
        self.ownership = shares(base.factor_income)
        self.income = base.factor_income.sum(axis=1) + base.transfer
        self.saving_rates = ratio(base.saving, self.income)
        self.budget_shares = shares(base.consumption)
        self.price_weights = shares(base.consumption.sum(axis=1))
        self.revenue = base.production_tax.sum() + base.tariff.sum() + base.direct_tax.sum()
        self.government_saving_rate = ratio(base.government_saving, self.revenue)
        # A government that buys nothing can only save whatever it gains.
        self.fixed_demand = (
            self.spec.government_closure == "fixed_demand" or not base.government.any()
        )
        self.government_shares = shares(base.government)
        self.investment_shares = shares(base.investment)

    def _by_sector(self, given: float | dict[str, float]) -> Floats:
        sectors = self.sets.sectors
        if not isinstance(given, dict):
            return np.full(len(sectors), float(given))
        values = np.full(len(sectors), np.nan)
        values[sectors.places(given)] = list(given.values())
        if missing := sectors.where(np.isnan(values)):
            raise ModelError(
                f"A map of elasticities must cover every sector, but lacks {listing(missing)}.",
                code="unknown_label",
            )
        return values

    def _refuse_what_cannot_be_priced(self) -> None:
        base, sectors = self.base, self.sets.sectors
        checks: list[tuple[Axis, Mask | np.bool_, str]] = [
            (
                sectors,
                self.domestic_sales < 0,
                "{} export more than they make. Take re-exports off their exports and imports.",
            ),
            (
                sectors,
                (base.tariff != 0) & ((base.imports == 0) | (base.imports + base.tariff <= 0)),
                "{} have a tariff without imports, or a subsidy of all their cost.",
            ),
            (
                sectors,
                (base.production_tax != 0)
                & ((self.output == 0) | (self.output + base.production_tax <= 0)),
                "{} have a production tax without output, or a subsidy of all their cost.",
            ),
            (
                self.sets.factors,
                ~base.factor_use.any(axis=1),
                "No sector uses the factors {}. Leave them out.",
            ),
            (
                self.sets.households,
                (self.income <= 0) | ~base.consumption.any(axis=0),
                "The households {} have no income or buy nothing. Merge them with others.",
            ),
        ]
        for labels, faulty, detail in checks:
            labels.refuse(faulty, detail, "invalid_sam")
        if not (base.exports.any() or base.imports.any()):
            raise ModelError(
                "The SAM has no trade, so nothing sets the exchange rate.", code="invalid_sam"
            )
        if not self.fixed_demand and base.government_saving and not self.revenue:
            raise ModelError(
                "The government has no revenue, and so no saving rate. Use the "
                "`government_closure` 'fixed_demand'.",
                code="invalid_sam",
            )
