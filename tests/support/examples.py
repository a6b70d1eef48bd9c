"""A model's example, run in this process."""

from services.models.catalogue import all_models, find_model
from tests.support.models import run

SINGLE_JOBS = [
    name for name, model in all_models().items() if model.family not in ("fit", "pipeline")
]
"""The models whose example is a job of that model, and not a pipeline."""


def run_example(name):
    """For an example that is a pipeline, the last step after those before it."""
    example = find_model(name).example()
    inputs = {role: source["columns"] for role, source in example.get("data", {}).items()}
    if name in SINGLE_JOBS:
        return run(name, example["spec"], **inputs)
    done = {}
    for step in example["spec"]["steps"]:
        tables = {
            role: inputs[source["input"]] if "input" in source else done[source["step"]]
            for role, source in step["data"].items()
        }
        done[step["name"]] = run(step["model"], step["spec"], **tables)
    return done[step["name"]]
