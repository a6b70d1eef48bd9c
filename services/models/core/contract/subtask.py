"""Running one part of a job, so that its warnings and errors say which part they concern."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context


@contextmanager
def subtask(context: Context, prefix: str, done: int = 0, total: int = 1) -> Iterator[Context]:
    """The context of a part that follows `done` others, of `total` that take about as long."""
    own = replace(context, warnings=[], progress=lambda f: context.progress((done + f) / total))
    own.rng = context.rng
    try:
        yield own
    except ModelError as error:
        raise ModelError(prefix + error.detail, code=error.code) from None
    for warning in own.warnings:
        detail = Message("{part}{detail}", part=prefix, detail=warning.detail)
        context.warn(warning.code, detail, routine=warning.routine)
