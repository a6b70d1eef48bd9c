"""A steady state that MATLAB code gives: a `_steadystate.m` file, or functions that are called."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.numerics.arrays import Floats
from services.models.dsge.language.expressions import Call
from services.models.dsge.language.syntax import ModelFile
from services.models.dsge.matlab.interpreter import Program, RaisedError, Workspace, n_results
from services.models.dsge.matlab.syntax import OutsideSubsetError
from services.models.dsge.matlab.values import Value, matrix, number, numeric
from services.models.dsge.solution.algebra import evaluate
from services.models.dsge.solution.perturbation import UnsolvedError

Given = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From the constants and the guesses to the constants afterwards and the steady state."""


def steady_state_file(file: ModelFile) -> str | None:
    """The name of the one file that gives the steady state."""
    names = [name for name in file.files if name.endswith("_steadystate.m")]
    if len(names) > 1:
        raise ModelError(f"Send only one of {listing(names)}.", code="unsupported")
    return names[0] if names else None


def steady_state_code(file: ModelFile, constants: Sequence[str]) -> Given | None:
    """The steady state as a function, if it cannot be a graph."""
    calls = (isinstance(step, Call) for line in file.steady_state_model for step in line.value)
    if not steady_state_file(file) and not any(calls):
        return None
    return _Code(file, constants)


def structure(file: ModelFile) -> dict[str, Value]:
    """The fields of Dynare's `M_` that never change."""
    fields: dict[str, Value] = {}
    for prefix, names in [
        ("param", file.named("parameter")),
        ("endo", file.named("variable")),
        ("exo", file.named("shock")),
    ]:
        fields |= {f"{prefix}_names": names, f"{prefix}_nbr": matrix(float(len(names)))}
    return fields | {"orig_endo_nbr": fields["endo_nbr"]}


def called(workspace: Workspace, call: Call, arguments: list[float]) -> float:
    """One result of a function on numbers."""
    with workspace.program.deeper():
        results = workspace.call(call.name, [matrix(x) for x in arguments], call.result + 1)
        return number(results[call.result])


class _Code:
    def __init__(self, file: ModelFile, constants: Sequence[str]) -> None:
        self._file, self._constants, self._structure = file, constants, structure(file)
        self._name = steady_state_file(file)
        self._read: dict[str, list[Any]] = {}

    def __call__(self, constants: Floats, guesses: Floats) -> tuple[Floats, Floats]:
        known = dict.fromkeys(self._structure["exo_names"], 0.0)
        known |= zip(self._constants, constants.tolist(), strict=True)
        known |= zip(self._structure["endo_names"], guesses.tolist(), strict=True)
        program = Program(self._file.files, self._read)
        program.shared["M_"] = self._structure | {"params": self._vector(known, "param")}
        program.shared["options_"] = {"instruments": self._file.instruments}
        try:
            with program.deeper():
                (self._run_file if self._name else self._run_block)(Workspace(program, {}), known)
        except RaisedError as error:
            detail = f"No steady state. {error.place} stops with {error}."
            raise UnsolvedError("no_steady_state", detail) from None
        except OutsideSubsetError as error:
            place = error.place or quoted(self._name or "steady_state_model")
            detail = f"In {place}: {error} is outside the MATLAB subset that is supported."
            raise ModelError(detail, code="unsupported") from None
        after = np.array([known[name] for name in self._constants], float)
        return after, self._vector(known, "endo").ravel()

    def _vector(self, known: dict[str, float], prefix: str) -> Value:
        return matrix(np.array([known[n] for n in self._structure[f"{prefix}_names"]], float))

    def _run_block(self, workspace: Workspace, known: dict[str, float]) -> None:
        for line in self._file.steady_state_model:
            value = evaluate(line.value, lambda r: known[r.name], partial(called, workspace))
            known[line.name] = float(value)

    def _run_file(self, workspace: Workspace, known: dict[str, float]) -> None:
        """Before Dynare 4.6 the results were `[ys, check]`, and parameters were set in `M_`."""
        assert self._name
        program = workspace.program
        if not (functions := program.functions(self._name)):
            raise OutsideSubsetError("a file that starts with no function")
        count = min(n_results(next(iter(functions.values()))), 3)
        given = [self._vector(known, "endo"), self._vector(known, "exo"), *program.shared.values()]
        results = workspace.call(self._name.removesuffix(".m"), given, count)
        if count > 1 and numeric(results[-1]).any():
            detail = f"No steady state. {quoted(self._name)} reports a failure in `check`."
            raise UnsolvedError("no_steady_state", detail)
        parameters = results[1] if count == 3 else program.shared["M_"]["params"]
        for prefix, found in (("endo", results[0]), ("param", parameters)):
            names, numbers = self._structure[f"{prefix}_names"], numeric(found).ravel().tolist()
            numbers += [math.nan] * (len(names) - len(numbers))
            known.update(zip(names, numbers, strict=False))
