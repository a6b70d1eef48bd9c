"""The parameters to estimate, with their starts, bounds and priors."""

import math
from dataclasses import dataclass

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context
from services.models.dsge.estimate.priors import Form, Prior, make_prior
from services.models.dsge.language import limits
from services.models.dsge.language.syntax import Estimated, ModelFile
from services.models.dsge.solution.calibration import Calibration
from services.models.dsge.specs import Changes

_RANGES = {"parameter": (-math.inf, math.inf), "stderr": (0, math.inf), "corr": (-1, 1)}


@dataclass(frozen=True)
class Unknown:
    """A parameter, a standard deviation or a correlation."""

    line: Estimated
    start: float
    from_calibration: bool
    lower: float
    upper: float
    prior: Prior | None

    def form(self, *, weighted: bool) -> Form:
        """Its prior within its bounds, not rescaled; or the bounds alone."""
        form = self.prior.form if self.prior and weighted else Form()
        return form._replace(lower=self.lower, upper=self.upper)


def read_unknowns(file: ModelFile, calibration: Calibration) -> list[Unknown]:
    """The lines of `estimated_params`, as their `_init` and `_bounds` lines leave them."""
    found: dict[object, tuple[Estimated, dict[str, float]]] = {}
    for line, numbers in calibration.estimated:
        key = line.kind, frozenset(line.names)
        given = {name: value for name, value in numbers.items() if not math.isnan(value)}
        if not line.amends:
            found[key] = line, given
        elif key in found:
            found[key][1].update(given)
        limits.require(line.line, len(found), limits.MAX_ESTIMATED, "estimated parameters")
    if not found or not file.observed:
        detail = "To be estimated, the file needs `varobs` and `estimated_params`."
        raise ModelError(detail, code="syntax_error")
    return [_unknown(line, fields, file, calibration) for line, fields in found.values()]


def warn_of_stale_values(
    unknowns: list[Unknown], calibration: Calibration, changes: Changes, context: Context
) -> None:
    """Name the values that do not follow an estimate, and the changes that one overrides."""
    estimated = {u.line.names[0]: u for u in unknowns if u.line.kind != "corr"}
    moved = set(estimated)
    for name, sources in calibration.sources.items():
        if sources & moved:
            moved.add(name)
    if stale := [name for name in calibration.sources if name in moved - estimated.keys()]:
        detail = Message(
            "{names:quoted}: computed once from an estimated parameter's calibration, and not "
            "again. To have it follow, make it a `#` local or set it in steady_state_model.",
            names=stale,
        )
        context.warn("derived_parameter", detail)
    changed = [name for name in changes.parameters | changes.shock_std_dev if name in estimated]
    if overridden := [name for name in changed if not estimated[name].from_calibration]:
        detail = Message(
            "{names:quoted}: estimated from the start in estimated_params, and not from the value "
            "in the spec.",
            names=overridden,
        )
        context.warn("option_ignored", detail)


def _unknown(
    line: Estimated, fields: dict[str, float], file: ModelFile, calibration: Calibration
) -> Unknown:
    _check_names(line, file)
    try:
        prior = make_prior(line.shape, fields) if line.shape else None
    except (ValueError, ArithmeticError) as error:
        raise _invalid(line, f"has no valid {line.shape}: {error}") from None
    support, (least, most) = prior.form if prior else Form(), _RANGES[line.kind]
    lower = max(least, support.lower, fields.get("lower", least))
    upper = min(most, support.upper, fields.get("upper", most))
    calibrated = _calibrated(line, calibration)
    usable = math.isfinite(calibrated) and (line.kind != "stderr" or calibrated > 0)
    from_calibration = "start" not in fields and usable and (file.use_calibration or not prior)
    start = (
        calibrated if from_calibration else fields.get("start", prior.mean if prior else math.nan)
    )
    if not math.isfinite(start):
        raise _invalid(line, "needs a start value")
    if not lower <= start <= upper or lower == upper:
        raise _invalid(line, f"starts at {start:g}, not within its bounds {lower:g} and {upper:g}")
    return Unknown(line, start, from_calibration, lower, upper, prior)


def _calibrated(line: Estimated, calibration: Calibration) -> float:
    if line.kind == "parameter":
        return calibration.values.get(line.names[0], math.nan)
    if line.kind == "stderr":
        return float(calibration.std_devs(line.names)[0])
    return float(calibration.correlation(line.names)[0, 1])


def _check_names(line: Estimated, file: ModelFile) -> None:
    for name in line.names:
        if file.kinds[name] == "variable" and name not in file.observed:
            raise _invalid(line, f"is an error of measurement, but '{name}' is not in varobs")
    if line.kind == "parameter" and line.term in (set_.name for set_ in file.steady_state_model):
        raise _invalid(line, "cannot be estimated, because steady_state_model sets it")


def _invalid(line: Estimated, fault: str) -> ModelError:
    return ModelError(f"Line {line.line}: {quoted(line.term)} {fault}.", code="invalid_parameter")
