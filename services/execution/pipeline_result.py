"""A pipeline's result: its steps' results under their names, with no second copy of the rows."""

from collections.abc import Collection, Mapping
from typing import Any

from schemas.figures import Figure
from schemas.messages import Message
from schemas.results import ResultHead, ResultWarning, Storage
from services.execution.envelope import Draft, draft
from services.execution.task import Task
from services.models.core.contract.output import Columns, Output
from services.models.pipeline.entry import MODEL
from services.models.pipeline.spec import PipelineSpec
from services.models.runner import Told, labelled


def merge_steps(
    task: Task, spec: PipelineSpec, heads: Mapping[str, ResultHead], reused: Collection[str]
) -> Draft:
    """The result of a pipeline whose steps all have theirs."""
    shown = {name: heads[name] for name in spec.show or []}
    steps: Columns = {
        "step": list(heads),
        "model": [head.model for head in heads.values()],
        "result": [head.id for head in heads.values()],
        "reused": [name in reused for name in heads],
    }
    output = Output(
        summary={
            f"{step}.{n}": value for step, h in shown.items() for n, value in h.summary.items()
        },
        tables={"steps": steps},
    )
    # A hidden step's warnings count too: the rows that a join lost are lost to all that follows.
    warnings = [
        ResultWarning.model_construct(
            code=w.code, detail=_of_step(name, head, w.detail), routine=w.routine
        )
        for name, head in heads.items()
        for w in head.warnings
    ]
    told = Told(
        subject=[Message("A pipeline of the steps {steps}.", steps=list(heads))],
        findings=[_of_step(name, h, text) for name, h in shown.items() for text in h.findings],
    )
    found = draft(task, labelled(MODEL, output, warnings), told)
    for name, head in shown.items():
        _borrow(found.head, name, head)
    return found


def _of_step(step: str, head: ResultHead, text: str) -> Message:
    stored = head.messages.get(
        text, {"template": text.replace("{", "{{").replace("}", "}}"), "parameters": {}}
    )
    return Message("{step}: {text}", step=step, text=Message.from_json(stored)).worded(
        f"{step}: {text}"
    )


def _borrow(head: ResultHead, step: str, lender: ResultHead) -> None:
    for name, table in lender.tables.items():
        head.tables[f"{step}.{name}"] = table
        head.storage[f"{step}.{name}"] = lender.storage.get(
            name, Storage(result=lender.id, table=name)
        )
    head.figures += [_figure_of(step, figure) for figure in lender.figures]
    head.messages |= lender.messages


def _figure_of(step: str, figure: Figure) -> Figure:
    return type(figure).model_validate(_with_prefix(step, figure.model_dump()))


def _with_prefix(step: str, part: Any) -> Any:
    """A figure or a part of one, with every table that it names as the pipeline names it."""
    if isinstance(part, list):
        return [_with_prefix(step, item) for item in part]
    if not isinstance(part, dict) or not isinstance(part.get("table"), str):
        return part
    return {
        name: f"{step}.{value}" if name in ("table", "outlines") else _with_prefix(step, value)
        for name, value in part.items()
    }
