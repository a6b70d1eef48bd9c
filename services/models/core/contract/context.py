"""What an estimator is given besides its spec."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from schemas.base import Notice
from schemas.errors import ModelError
from schemas.limits import Limits

Data = Mapping[str, pd.DataFrame]


@dataclass
class Context:
    """A job's seed, limits, progress and warnings.

    An estimator need not look out for cancellation: it runs in a process that is simply ended.
    """

    seed: int = 0
    limits: Limits = field(default_factory=Limits)
    progress: Callable[[float], None] = lambda fraction: None
    """Report the share of the work that is done. Cheap enough to call in any Python loop."""
    warnings: list[Notice] = field(default_factory=list)

    @cached_property
    def rng(self) -> np.random.Generator:
        """The job's only source of randomness. `rng.spawn(n)` gives independent streams."""
        return np.random.default_rng(self.seed)

    def warn(self, code: str, detail: str) -> None:
        """Tell the caller why the result may mislead."""
        notice = Notice(code=code, detail=detail)
        if notice not in self.warnings:
            self.warnings.append(notice)

    def require(self, limit: str, amount: float, what: str) -> None:
        """Fail the job, before allocating, if `amount` of `what` is past the limit named."""
        self.limits.require(limit, amount, what, ModelError)
