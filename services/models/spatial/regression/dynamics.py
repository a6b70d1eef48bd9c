"""Stability and bias in y_t = tau y_(t-1) + eta W y_(t-1) + rho W y_t + ..."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.spatial.regression.information import covariance_factor
from services.models.spatial.regression.structure import VARIANCE, Fit
from services.models.spatial.weights import Weights


def spectral_radius(parameters: Mapping[str, Any], weights: Weights) -> Floats:
    """The largest |tau + eta w|/|1 - rho w| over W's eigenvalues, for numbers or arrays of them."""
    tau, eta, rho = (parameters.get(name, 0.0) for name in ("tau", "eta", "rho"))
    values = weights.spectrum.values
    if not np.iscomplexobj(values):  # The ratio is monotone along the real line.
        values = np.array([values.min(), values.max()])
    radius = np.zeros(np.shape(rho))
    for value in values:
        radius = np.maximum(radius, np.abs((tau + eta * value) / (1 - rho * value)))
    return radius


def correct_bias(fit: Fit, weights: Weights) -> Fit | None:
    """Shift the maximizer by V c, which removes its bias of order 1/T (Yu, de Jong and Lee 2008).

    With L = ((1 - tau) I - (rho + eta) W)^-1, c is tr L for tau, tr WL for eta and rho, and
    N*/(2 sigma2) for sigma2. None if the fit is unstable or rho would leave its range.
    """
    model, parameters = fit.structure, fit.parameters
    if spectral_radius(parameters, weights) >= 1:
        return None
    values = model.spectrum(weights).values
    tau, eta, rho = (parameters.get(name, 0.0) for name in ("tau", "eta", "rho"))
    long_run = 1 / (1 - tau - (rho + eta) * values)
    bias = dict.fromkeys(("eta", "rho"), np.sum(values * long_run).real) | {
        "tau": np.sum(long_run).real,
        VARIANCE: model.dimensions[0] / (2 * parameters[VARIANCE]),
    }
    factor = covariance_factor(fit)
    shift = factor @ (factor.T @ [bias.get(name, 0.0) for name in parameters])
    shifted = np.array(list(parameters.values())) + shift
    others = dict(zip(fit.others, shifted[len(model.names) :].tolist(), strict=True))
    if not (
        weights.spectrum.lower < others["rho"] < weights.spectrum.upper and others[VARIANCE] > 0
    ):
        return None
    return replace(fit, coefficients=shifted[: len(model.names)], others=others)
