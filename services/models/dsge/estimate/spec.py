"""The spec of `dsge.estimate`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import Confidence, Draws, Term
from schemas.specs.time import Time
from services.models.dsge.specs import ModelFileSpec, Name

MAX_CHAINS = 100


class EstimateSpec(ModelFileSpec):
    """A model file with `varobs` and `estimated_params`. Its last `estimation` gives defaults."""

    observed: dict[Name, Term] = {}
    """The term of each variable in `varobs`. Default: the column of the same name."""
    start: Time | None = None
    """The first period used, once terms are computed. Default: the file's `first_obs`."""
    end: Time | None = None
    """The last period used. Default: where the file's `nobs` ends, else the last."""
    method: Literal["bayesian", "ml", "evaluate"] | None = None
    """Default: `bayesian` if there are priors, else `ml`, which keeps only the priors' supports.
    `evaluate` reports everything at the start values."""
    draws: Draws | None = None
    """Draws in each chain; 0 stops at the mode. Default: the file's `mh_replic`, else 20,000."""
    chains: int | None = Field(None, ge=1, le=MAX_CHAINS)
    """Metropolis-Hastings chains. Default: the file's `mh_nblocks`, else 2."""
    burn_in: float | None = Field(None, ge=0, lt=1)
    """The share of each chain that tunes it and is dropped. Default: `mh_drop`, else 0.5."""
    forecast: int | None = Field(None, ge=0, le=1_000)
    """Periods to forecast after the sample. Default: the `forecast` of `estimation`, else 0."""
    presample: int | None = Field(None, ge=0, le=10**9)
    """First periods that are filtered but not counted. Default: the file's, else 0."""
    demean: bool | None = None
    """Take sample means from the data and the steady state from the model. Default: the file's
    `prefilter`, else false."""
    confidence: Confidence = 0.95

    @property
    def asks_for_sampling(self) -> bool:
        """Whether a field is given that only the sampler reads."""
        return bool(self.draws) or self.chains is not None or self.burn_in is not None

    @model_validator(mode="after")
    def _check_sampling(self) -> Self:
        if self.asks_for_sampling and self.method in ("ml", "evaluate"):
            raise ValueError("`draws`, `chains` and `burn_in` need the method 'bayesian'")
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse too many draws over all chains."""
        limits.require("max_draws", (self.draws or 0) * (self.chains or 1), "draws")
