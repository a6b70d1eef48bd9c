"""The role and the example that the models of this family share."""

from typing import Any

import numpy as np

from schemas.catalogue import Role
from services.models.core.contract.vocabulary import inline

FIT = Role(
    description='A whole result, as `{"result": id}` or in a pipeline `{"step": name}`.',
    takes="result",
)


def after_regression(model: str, spec: dict[str, Any], **data: Any) -> dict[str, Any]:
    """A pipeline that fits a production function on forty years, then runs a model on the fit."""
    rng = np.random.default_rng(1928)
    capital, labour = np.exp(4 + rng.normal(0.03, 0.08, (2, 40)).cumsum(axis=1))
    output = 2 * capital**0.35 * labour**0.65 * np.exp(rng.normal(0, 0.02, 40))
    table = inline(year=np.arange(1981, 2021), output=output, capital=capital, labour=labour)
    terms = {"time": "year", "y": "log(output)", "x": ["log(capital)", "log(labour)"]}
    steps = [
        {
            "name": "production",
            "model": "panel.regression",
            "data": {"main": {"input": "economy"}},
            "spec": terms | {"end": 2014},
        },
        {
            "name": model.removeprefix("fit."),
            "model": model,
            "data": {"fit": {"step": "production"}} | data,
            "spec": spec,
        },
    ]
    return {"model": "pipeline", "data": {"economy": table}, "spec": {"steps": steps}}
