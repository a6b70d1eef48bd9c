"""The catalogue entry of `pipeline`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.pipelines import PIPELINE
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.pipeline.spec import PipelineSpec


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(1403)
    firm, year = np.repeat(np.arange(1, 41), 6), np.tile(np.arange(2018, 2024), 40)
    sales = np.exp(rng.normal(3, 1, 41)[firm] + rng.normal(0, 0.3, 240))
    invest = sales**0.8 * np.exp(rng.normal(-1, 0.3, 41)[firm] + rng.normal(0, 0.2, 240))
    spec = {"entity": "firm", "time": "year", "y": "log(invest)", "x": ["log(sales)"]}
    data = {"main": {"input": "firms"}}
    return {
        "data": {"firms": vocabulary.inline(firm=firm, year=year, sales=sales, invest=invest)},
        "spec": {
            "steps": [
                {"name": "within", "model": "panel.regression", "data": data, "spec": spec},
                {
                    "name": "by_year",
                    "model": "panel.regression",
                    "data": data,
                    "spec": {"y": spec["y"], "x": spec["x"]},
                    "repeat": {"by": "year", "tables": ["coefficients"]},
                },
            ]
        },
    }


MODEL = Model(
    name=PIPELINE,
    title="Pipeline",
    description="A whole piece of work as one job: steps that prepare data, estimate, test and "
    "predict. The result has each step's summary as `<step>.<name>`, its tables as "
    "`<step>.<table>`, its figures and its warnings.",
    spec=PipelineSpec,
    example=_example,
    roles={},
    other_roles=Role(description="An input, which steps read by this name.", required=False),
    summary={},
    tables={
        "steps": TableInfo(
            title="Steps",
            keys={"step": "Its name."},
            columns={
                "model": "Its model.",
                "result": "The id of its own result.",
                "reused": "Whether that was computed by an earlier pipeline.",
            },
        )
    },
    figures=[],
    conventions=[
        "A step is not computed again if the same owner has run it in a pipeline with the same "
        "model, spec, seed, `repeat`, table contents and code.",
        "A step that fails fails the pipeline. The finished ones keep their results.",
    ],
    references=[],
)
