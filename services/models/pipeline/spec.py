"""The spec of `pipeline`."""

import graphlib
from typing import Self

from pydantic import Field, model_validator

from schemas.names import quoted, unknown
from schemas.pipelines import Step
from schemas.specs.base import Spec
from schemas.specs.fields import distinct


class PipelineSpec(Spec):
    """Steps that read the job's inputs and one another's results."""

    steps: list[Step] = Field(min_length=1)
    """Each reads inputs and earlier steps. Those that do not need each other run side by side."""
    show: list[str] | None = None
    """The steps whose summaries, tables and figures the result has. Default: all but the
    `data.prepare` steps that feed another."""

    @model_validator(mode="after")
    def _settle(self) -> Self:
        names = distinct([step.name for step in self.steps])
        self._require_order(names)
        if self.show is None:
            feeding = {name for step in self.steps for name in step.needs}
            hidden = {step.name for step in self.steps if step.model == "data.prepare"} & feeding
            self.show = [name for name in names if name not in hidden]
        for name in distinct(self.show):
            if name not in names:
                raise ValueError(f"`show`: {unknown('step', name, names)}")
        return self

    def _require_order(self, names: list[str]) -> None:
        try:
            graphlib.TopologicalSorter({step.name: step.needs for step in self.steps}).prepare()
        except graphlib.CycleError as error:
            circle = ", which feeds ".join(map(quoted, error.args[1]))
            raise ValueError(f"The steps form a cycle: {circle}") from None
        earlier: set[str] = set()
        for step in self.steps:
            for name in step.needs:
                if name not in names:
                    raise ValueError(f"Step {quoted(step.name)}: {unknown('step', name, names)}")
                if name not in earlier:
                    raise ValueError(
                        f"Step {quoted(step.name)} reads {quoted(name)}, which comes after it. "
                        "Put that one first"
                    )
            earlier.add(step.name)
