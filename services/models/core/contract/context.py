"""What an estimator is given besides its spec."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from schemas.base import Cell
from schemas.datasets import ColumnType
from schemas.errors import ModelError
from schemas.limits import Limits
from schemas.results import ResultWarning
from services.models.core.contract.output import Arrays

Data = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class EarlierResult:
    """A whole result, for a role that takes one."""

    model: str
    spec: dict[str, Any]
    summary: dict[str, Cell]
    tables: Data
    kept: Arrays
    """Its estimator's `Output.kept`. Empty if it was stored before the model kept anything."""


@dataclass(frozen=True)
class Part:
    """What one part of a job computed."""

    arrays: Arrays
    warnings: list[ResultWarning]


Spread = Callable[[int, Callable[[int], Part]], list[Part]]


def in_order(count: int, compute: Callable[[int], Part]) -> list[Part]:
    """Compute all the parts in this process."""
    return [compute(index) for index in range(count)]


@dataclass
class Context:
    """A job's seed, limits, progress and warnings.

    An estimator need not look out for cancellation: it runs in a process that is simply ended.
    """

    seed: int = 0
    limits: Limits = field(default_factory=Limits)
    progress: Callable[[float], None] = lambda fraction: None
    """Report the share of the work that is done. Cheap enough to call in any Python loop."""
    warnings: list[ResultWarning] = field(default_factory=list)
    types: Mapping[str, Mapping[str, ColumnType]] = field(default_factory=dict)
    """The stored type of each column, by role."""
    results: Mapping[str, EarlierResult] = field(default_factory=dict)
    """By role, for the roles that take a whole result."""
    spread: Spread = in_order
    """How `parts` gets its parts computed. A worker may have others do some."""

    @cached_property
    def rng(self) -> np.random.Generator:
        """The job's only source of randomness. `rng.spawn(n)` gives independent streams."""
        return np.random.default_rng(self.seed)

    def warn(self, code: str, detail: str, *, routine: bool = False) -> None:
        """Tell the caller, in a `Message`, why the result may mislead.

        A `routine` warning is only a note of what the method always does, such as losing a row to
        a lag.
        """
        # Validation would turn the message into a plain string, which cannot be translated.
        warning = ResultWarning.model_construct(code=code, detail=detail, routine=routine)
        if warning not in self.warnings:
            self.warnings.append(warning)

    def require(self, limit: str, amount: float, what: str) -> None:
        """Fail the job, before allocating, if `amount` of `what` is past the limit named."""
        self.limits.require(limit, amount, what, ModelError)

    def parts(self, count: int, compute: Callable[[int, "Context"], Arrays]) -> list[Arrays]:
        """Independent pieces of work, such as blocks of draws, chains, replications or scenarios.

        `compute(index, context)` gets a random stream of its own, so the numbers do not depend on
        which worker runs which part. It must change nothing outside itself. A worker that joins in
        runs the estimator from its start as far as this call, so keep what comes before it cheap.
        """
        streams = self.rng.spawn(count)

        def run(index: int) -> Part:
            own = replace(self, warnings=[], spread=in_order)
            own.rng = streams[index]
            own.progress = lambda fraction: self.progress((index + fraction) / count)
            own.progress(0)
            return Part(compute(index, own), own.warnings)

        done = self.spread(count, run)
        for part in done:
            for warning in part.warnings:
                self.warn(warning.code, warning.detail, routine=warning.routine)
        return [part.arrays for part in done]
