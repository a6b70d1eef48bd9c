"""The spec of `spatial.regression`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.errors import InputError
from schemas.limits import Limits
from schemas.names import fold, listing, quoted
from schemas.specs.base import Shapes
from schemas.specs.fields import Columns, Confidence, Draws, Term, Terms
from schemas.terms import Call, parse_term, walk
from services.models.spatial.specs import SpatialSpec

_PARAMETERS = {
    "ols": (),
    "slx": ("theta",),
    "sar": ("rho",),
    "sem": ("lambda",),
    "sdm": ("rho", "theta"),
    "sdem": ("lambda", "theta"),
    "sac": ("rho", "lambda"),
    "gspre": ("lambda", "phi"),
    "kkp": ("lambda",),
}
_DYNAMICS = {"none": (), "time": ("tau",), "space_time": ("eta",), "both": ("tau", "eta")}


class SpatialRegressionSpec(SpatialSpec):
    """y_t = tau y_(t-1) + eta W y_(t-1) + rho W y_t + X_t beta + W X_t theta + effects + v_t.

    The error is v_t = lambda W v_t + u_t.
    """

    y: Term
    """The outcome."""
    x: Terms
    """The regressors."""
    method: Literal["ols", "slx", "sar", "sem", "sdm", "sdem", "sac", "gspre", "kkp"]
    """Which parameters are free: none; theta; rho; lambda; rho and theta; lambda and theta; rho and
    lambda; lambda, with random effects alpha = phi W alpha + mu; the same with phi = lambda."""
    effects: Columns | None = Field(None, max_length=2)
    """The `entity` column, the `time` column, both or neither. Default: the entity, in a panel."""
    random_effects: bool | None = None
    """Make the entity effects random. Default: false, but implied by `gspre` and `kkp`."""
    durbin: Terms | None = Field(None, min_length=1)
    """The terms of `x` that get a spatial lag. Default: all but `C()` dummies."""
    dynamic: Literal["none", "time", "space_time", "both"] = "none"
    """Add tau, eta or both, to `sar` or `sdm` without random effects."""
    correction: Literal["lee_yu", "none"] = "lee_yu"
    """Remove the bias that fixed effects cause; `none` is maximum likelihood with dummies."""
    covariance: Literal["classical", "cluster"] = "classical"
    """The inverse of the expected information, or a sandwich by entity."""
    draws: Draws = 0
    """Normal draws of the parameters behind the errors of impacts; 0 for the delta method."""
    confidence: Confidence = 0.95

    @property
    def parameters(self) -> tuple[str, ...]:
        """Those of tau, eta, rho, theta, lambda and phi that the model has."""
        return _DYNAMICS[self.dynamic] + _PARAMETERS[self.method]

    def has_effects(self, column: str | None) -> bool:
        """Whether `effects` holds this column."""
        return column is not None and fold(column) in map(fold, self.effects or [])

    @model_validator(mode="after")
    def _settle_effects(self) -> Self:
        if self.effects is None:
            self.effects = [self.entity] if self.time else []
        if self.effects and not self.time:
            raise ValueError("`effects` need a panel: give `time`")
        if self.has_effects(self.entity) + self.has_effects(self.time) != len(self.effects):
            raise ValueError("`effects` may hold only `entity` and `time`; use C() for dummies")
        implied = self.method in ("gspre", "kkp")
        if implied and self.random_effects is False:
            raise ValueError(f"The method '{self.method}' always has `random_effects`")
        self.random_effects = implied or bool(self.random_effects)
        if self.random_effects and (self.has_effects(self.time) or not self.effects):
            raise ValueError(
                "Random effects need `time`, and `effects` that hold the entity alone. For period "
                "effects add C() of the time column to `x`"
            )
        return self

    @model_validator(mode="after")
    def _settle_terms(self) -> Self:
        if self.dynamic != "none" and (
            self.method not in ("sar", "sdm") or self.random_effects or not self.time
        ):
            raise ValueError("`dynamic` needs `time`, and 'sar' or 'sdm' without random effects")
        if self.draws == 1:
            raise ValueError("`draws` must be 0, or enough for a standard deviation")
        if clashes := [t for t in self.x if t != "theta" and t in (*self.parameters, "const")]:
            raise ValueError(f"x: {listing(clashes)} names a parameter; put the term in brackets")
        if "theta" in self.parameters:
            self._settle_durbin()
        elif self.durbin:
            raise ValueError("`durbin` applies only to the methods 'slx', 'sdm' and 'sdem'")
        return self

    def _settle_durbin(self) -> None:
        typed = {parse_term(term): term for term in self.x}
        for term in self.durbin or []:
            if parse_term(term) not in typed:
                raise ValueError(f"durbin: {quoted(term)} is not in `x`")
        self.durbin = self.durbin or [
            term
            for tree, term in typed.items()
            if not any(isinstance(node, Call) and node.function == "C" for node in walk(tree))
        ]
        if not self.durbin:
            raise ValueError(f"The method '{self.method}' needs a term of `x` to lag in space")

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """A further W needs the term that it serves."""
        super().check(shapes, limits)
        for role, parameter in (("neighbours_x", "theta"), ("neighbours_error", "lambda")):
            if role in shapes and parameter not in self.parameters:
                detail = f"The method '{self.method}' has no {parameter}, so `{role}` has no use."
                raise InputError.at(f"/data/{role}", detail)
        limits.require("max_cells", 6 * self.draws * len(self.x), "draws of impacts")
