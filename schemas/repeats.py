"""`repeat`: one model, run many times over the role `main`."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.errors import InputError, pointer_to

Name = Annotated[str, Field(min_length=1, max_length=1_000)]
Count = Annotated[int, Field(ge=1, le=2**31 - 1)]

_WAYS = ("by", "leave_out", "window", "vary", "versions")


class Repeat(Contract):
    """Run the model many times. Give one of `by`, `leave_out`, `window`, `vary` and `versions`."""

    by: Name | None = None
    """A column: one run for each of its values, on those rows."""
    leave_out: Name | None = None
    """A column: one run for each of its values, without those rows."""
    window: Count | None = None
    """One run for each window of this many periods of the spec's `time`. Other rows are removed."""
    step: Count = 1
    """The periods between the ends of two windows. The last ends at the last period."""
    expanding: bool = False
    """Keep all the rows before a window too."""
    vary: dict[Name, Annotated[list[Any], Field(min_length=1)]] | None = Field(None, min_length=1)
    """Fields of the spec, each with its values: one run for each combination. A dot reaches an
    inner field, as in `line.value`."""
    versions: Literal["all"] | Annotated[list[Count], Field(min_length=1)] | None = None
    """One run for each of these versions of the dataset."""
    tables: list[Name] | None = None
    """The tables to keep. Default: all."""

    @model_validator(mode="after")
    def _has_one_way(self) -> Self:
        if sum(getattr(self, way) is not None for way in _WAYS) != 1:
            raise ValueError("Give one of `by`, `leave_out`, `window`, `vary` and `versions`")
        if self.window is None and (self.step != 1 or self.expanding):
            raise ValueError("`step` and `expanding` apply only to `window`")
        return self

    @property
    def n_combinations(self) -> int:
        """How many specs `vary` makes."""
        return math.prod(len(values) for values in (self.vary or {}).values())

    def combinations(self, spec: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
        """The name and the spec of each run of `vary`."""
        vary = self.vary or {}
        for values in itertools.product(*vary.values()):
            chosen, varied = dict(zip(vary, values, strict=True)), dict(spec)
            for path, value in chosen.items():
                varied = _with_value(varied, path, value)
            yield ", ".join(f"{path}={_spelled(value)}" for path, value in chosen.items()), varied


def _with_value(fields: Mapping[str, Any], path: str, value: Any) -> dict[str, Any]:
    name, _, inner_path = path.partition(".")
    if not inner_path:
        return {**fields, name: value}
    inner = fields.get(name) or {}
    if not isinstance(inner, dict) or path.count(".") > 10:
        detail = f"The spec's `{name}` has no inner fields to vary."
        raise InputError.at(pointer_to("repeat", "vary"), detail)
    return {**fields, name: _with_value(inner, inner_path, value)}


def _spelled(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_spelled, value))}]"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
