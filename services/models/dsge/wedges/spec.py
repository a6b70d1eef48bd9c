"""The spec of `dsge.wedges`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes, require_column
from schemas.specs.fields import Confidence, Term, Terms, distinct
from schemas.specs.time import TimeSpec
from services.models.dsge.specs import Name, TimeLabel

WHOLE_SAMPLE = "all"
WEDGES = "efficiency", "labour", "investment", "government", "trade"


class Parameters(Contract):
    """The calibration of the growth model, by period. The defaults are for US quarters."""

    capital_share: float = Field(0.35, gt=0, lt=1)
    """Capital's share of value added."""
    discount_factor: float = Field(0.9722 ** (1 / 4), gt=0, le=2)
    """The households' discount factor."""
    depreciation: float = Field(1 - 0.9536 ** (1 / 4), ge=0, le=1)
    """The rate at which capital wears out."""
    leisure_weight: float = Field(2.24, gt=0, le=1_000)
    """The exponent of leisure in utility."""
    risk_aversion: float = Field(1.0, gt=0, le=100)
    """The curvature of utility; 1 is logarithmic."""
    population_growth: float = Field(1.015 ** (1 / 4) - 1, gt=-0.5, le=1)
    """The trend growth of the population."""
    productivity_growth: float = Field(1.016 ** (1 / 4) - 1, gt=-0.5, le=1)
    """The trend growth of output a head."""
    import_share: float | None = Field(None, gt=0, lt=1)
    """Imports over gross output when there is no trade wedge. Default: the sample's mean."""
    substitution_elasticity: float = Field(1.0, ge=0.05, le=20)
    """Between imports and value added; 1 is Cobb-Douglas."""

    @property
    def growth(self) -> float:
        """G, the gross trend growth of total output."""
        return (1 + self.population_growth) * (1 + self.productivity_growth)

    @property
    def user_cost(self) -> float:
        """The return that capital must earn in a steady state without an investment wedge."""
        trend: float = (1 + self.productivity_growth) ** self.risk_aversion
        return trend / self.discount_factor - 1 + self.depreciation

    @model_validator(mode="after")
    def _check_steady_state(self) -> Self:
        if min(self.user_cost, self.growth - 1 + self.depreciation) <= 0:
            raise ValueError(
                "There is no steady state: raise `depreciation`, or lower `discount_factor`"
            )
        return self


class Episode(Contract):
    """A stretch of the sample to account for."""

    name: Name
    """Its key in the tables."""
    start: TimeLabel
    """The period from which changes are measured."""
    end: TimeLabel
    """Its last period."""


class WedgesSpec(TimeSpec):
    """Business cycle accounting with four wedges, or five."""

    output: Term
    """GDP, in levels."""
    investment: Term
    """Investment, in the same units."""
    government: Term
    """Government consumption plus net exports, in the same units."""
    hours: Term
    """The share of available time that is worked, between 0 and 1."""
    imports: Term | None = None
    """Imported intermediates. With them there is a fifth wedge, `trade`."""
    population: Term | None = None
    """The divisor of all quantities but hours."""
    detrend: bool = True
    """Also divide quantities by (1 + productivity_growth)^t, with t = 0 in the first period."""
    parameters: Parameters = Parameters()
    """The calibration, which is not estimated."""
    persistence: Literal["diagonal", "full"] = "diagonal"
    """The form of the estimated P, by which the wedges depend on their past."""
    shock_covariance: Literal["diagonal", "full"] = "diagonal"
    """The form of the estimated Q; `full` is lower triangular."""
    max_spectral_radius: float = Field(0.995, ge=0.01, le=0.9999)
    """The limit on the largest root of an estimated P."""
    base_period: TimeLabel | None = None
    """The period in which indices are 100. Default: the first."""
    episodes: list[Episode] = Field([], max_length=200)
    """Stretches to account for, besides the whole sample, which is `all`."""
    hp_lambda: float = Field(1600, gt=0, le=1e9)
    """The Hodrick-Prescott filter behind `moments`."""
    exchange_rates: Terms = []
    """Terms in levels, on whose logs the log of the trade wedge is regressed."""
    confidence: Confidence = 0.95

    @property
    def wedges(self) -> list[str]:
        """The wedges, in the order of their states."""
        return list(WEDGES if self.imports else WEDGES[:-1])

    @model_validator(mode="after")
    def _check_trade(self) -> Self:
        distinct([WHOLE_SAMPLE, *(episode.name for episode in self.episodes)])
        given = self.parameters
        traded = self.exchange_rates or given.import_share or given.substitution_elasticity != 1
        if traded and not self.imports:
            raise ValueError(
                "`exchange_rates`, `import_share` and `substitution_elasticity` need `imports`"
            )
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a given process that lacks a column, or comes with options for estimating one."""
        if "process" not in shapes:
            return
        for column in (f"{matrix}_{wedge}" for matrix in "pq" for wedge in self.wedges):
            require_column(column, shapes["process"].types, "/data/process", numeric=True)
        for name in ("persistence", "shock_covariance", "max_spectral_radius"):
            if getattr(self, name) != type(self).model_fields[name].default:
                detail = f"`{name}` is for an estimated process. Remove it, or the role 'process'."
                raise InputError.at(f"/spec/{name}", detail)
