"""The coefficients of a fit with their covariance, as `Output.kept` holds them for `fit.test`.

The covariance is kept as a factor F with V = FF', which holds twice the digits. Coefficients that
were estimated together form a block. The rows of all blocks lie beneath one another in one array,
so that many separate fits take no more room than they do apart.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from services.models.core.contract.output import Arrays
from services.models.core.estimation.inference import Estimates
from services.models.core.numerics.arrays import Floats, Integers


def keep_estimates(estimates: Estimates, **keys: Any) -> Arrays:
    """What to keep of coefficients that were estimated together.

    `keys` are the keys of the table `coefficients`, in its order, each one label for all rows or a
    label for each. `term` comes last, and is by default the estimates' names.
    """
    size = len(estimates.values)
    keys.setdefault("term", estimates.names)
    columns = [labels if np.ndim(labels) else [labels] * size for labels in keys.values()]
    names = [":".join(str(x) for x in row if x is not None) for row in zip(*columns, strict=True)]
    return {
        "coefficient_names": np.array(names, str),
        "coefficient_values": np.asarray(estimates.values, float),
        "covariance_factor": np.asarray(estimates.factor, float),
        "coefficient_blocks": np.zeros(size, np.int64),
        "coefficient_df": np.full(size, np.inf if estimates.df is None else float(estimates.df)),
        "blocks_independent": np.array([True]),
    }


def keep_separate(fits: Iterable[Arrays], *, independent: bool) -> Arrays:
    """What `keep_estimates` gave for each of several fits, as one.

    Fits on different rows, such as groups or subsamples, are `independent`. Otherwise the
    covariance between them is unknown, and `fit.test` refuses to compare across them.
    """
    parts = list(fits)
    if not parts:
        return {}
    factors = [part["covariance_factor"] for part in parts]
    width = max(factor.shape[1] for factor in factors)
    blocks = [part["coefficient_blocks"] for part in parts]
    starts = np.cumsum([0, *(numbers.max(initial=0) + 1 for numbers in blocks[:-1])])
    plain = ("coefficient_names", "coefficient_values", "coefficient_df")
    return {name: np.concatenate([part[name] for part in parts]) for name in plain} | {
        "covariance_factor": np.vstack(
            [np.pad(factor, ((0, 0), (0, width - factor.shape[1]))) for factor in factors]
        ),
        "coefficient_blocks": np.concatenate([b + s for b, s in zip(blocks, starts, strict=True)]),
        "blocks_independent": np.array(
            [independent and all(part["blocks_independent"].all() for part in parts)]
        ),
    }


@dataclass(frozen=True)
class KeptEstimates:
    """The coefficients of a stored fit. A name is the keys of its row, joined by `:`."""

    names: list[str]
    values: Floats
    factor: Floats
    blocks: Integers
    df: Floats
    """For each coefficient, the degrees of freedom of its t; infinite where it is normal."""
    independent: bool

    @classmethod
    def read(cls, kept: Arrays) -> "KeptEstimates | None":
        """None if the fit kept no coefficients."""
        if "covariance_factor" not in kept:
            return None
        return cls(
            kept["coefficient_names"].tolist(),
            kept["coefficient_values"],
            kept["covariance_factor"],
            kept["coefficient_blocks"],
            kept["coefficient_df"],
            bool(kept["blocks_independent"].all()),
        )

    def take(self, positions: Sequence[int]) -> Estimates:
        """Some coefficients, with no covariance between blocks and the least of their df."""
        rows = np.array(positions, np.int64)
        blocks = self.blocks[rows]
        factor = np.hstack(
            [np.where((blocks == b)[:, None], self.factor[rows], 0) for b in np.unique(blocks)]
        )
        df = self.df[rows].min()
        return Estimates.from_factor(
            [self.names[row] for row in rows],
            self.values[rows],
            factor,
            int(df) if np.isfinite(df) else None,
        )
