"""MATLAB lines in a model file, which share its numbers and are skipped if they cannot be run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.dsge.language.syntax import ModelFile, Moment
from services.models.dsge.matlab.functions import FUNCTIONS, OUTPUT, PURE
from services.models.dsge.matlab.interpreter import SOLVERS, Program, Workspace
from services.models.dsge.matlab.syntax import Block, Clause, OutsideSubsetError
from services.models.dsge.matlab.values import Deferred, Value, matrix, numeric, require_size
from services.models.dsge.solution.calibration import Calibration
from services.models.dsge.solution.given import structure

_STRUCTURES = ("M_", "oo_", "options_")
_DISPLAY_OPTIONS = ("nograph", "noprint", "nodisplay", "TeX", "nomoments", "nocorr", "verbosity")
_KNOWN = {
    *FUNCTIONS,
    *OUTPUT,
    *PURE,
    *SOLVERS,
    "set_param_value",
    "get_param_by_name",
    *_STRUCTURES,
}
_SYNTAX = ("end", "if", "elseif", "else", "for", "while", "switch", "case", "otherwise", "global")


@dataclass
class Skipped:
    """The first word of each line that was passed over, by its number."""

    harmless: dict[int, str] = field(default_factory=dict)
    doubtful: dict[int, str] = field(default_factory=dict)
    """Those that could have changed the numbers."""


class FileWorkspace(Workspace):
    """Parameters and numeric helpers live in the calibration, and all else in `variables`.

    As in Dynare, a MATLAB line that assigns to a parameter's name sets only a MATLAB variable.
    """

    def __init__(
        self,
        file: ModelFile,
        now: Calibration,
        given: dict[str, float],
        dynare: Callable[[Any], None],
    ) -> None:
        super().__init__(Program(file.files), {})
        self._model, self._now, self._given, self._dynare = file, now, given, dynare
        self._structure = structure(file)
        self.skipped = Skipped()
        self.steady_state: dict[str, float] = {}
        self._shadowed: dict[str, int] = {}

    def number(self, name: str) -> float:
        """What a name means to a Dynare statement."""
        unset = 0.0 if self._model.kinds[name] in ("variable", "shock") else math.nan
        return self.steady_state.get(name, self._now.values.get(name, unset))

    def read(self, name: str) -> Value:
        """A MATLAB variable; else a parameter, a helper or a variable's steady state."""
        if name == "M_":
            parameters = Deferred(lambda: matrix(self._numbers("param")))
            return self._structure | {"params": parameters, "Sigma_e": Deferred(self._covariance)}
        if name == "oo_" and self.steady_state:
            levels = Deferred(lambda: matrix(self._numbers("endo")))
            return {"steady_state": levels, "dr": {"ys": levels}}
        if name in self.variables:
            return self.variables[name]
        is_set = name in self.steady_state or name in self._now.values
        return matrix(self.number(name)) if is_set else None

    def write(self, name: str, value: Value) -> None:
        """Set a variable, or the parameters and the covariance in `M_`."""
        kind = self._model.kinds.get(name, "helper")
        if name in _STRUCTURES:
            self._write_structure(name, value)
            return
        self.variables[name] = value
        if kind == "parameter":
            self._shadowed[name] = self.program.line
        elif kind == "helper":
            is_number = isinstance(value, np.ndarray) and value.size == 1
            self._now.values[name] = float(value.item()) if is_number else math.nan
            if is_number:
                del self.variables[name]

    def set_parameter(self, name: str, value: float) -> None:
        """The spec's value wins."""
        if self._model.kinds.get(name) != "parameter":
            raise OutsideSubsetError("a name that is no parameter")
        if name not in self._given:
            self._now.values[name], self._now.sources[name] = value, set()

    def cite_unused_values(self) -> None:
        """Cite MATLAB lines that seem to set a parameter, but have left it as it was."""
        for name, line in self._shadowed.items():
            value = self.variables.get(name)
            differs = value is not None and not np.array_equal(value, matrix(self.number(name)))
            if differs and name not in self._given:
                self.skipped.doubtful[line] = name

    def carry_out(self, item: Any) -> str | None:
        """Any statement of the file."""
        if not isinstance(item, Block | Clause):
            self.program.spend(self.program.depth > 0)
            self._dynare(item)
            return None
        if isinstance(item, Clause) and item.word in OUTPUT and not item.targets:
            self.skipped.harmless.setdefault(item.line, item.word)
            return None
        try:
            return super().carry_out(item)
        except OutsideSubsetError:
            if isinstance(item, Block):
                self._count_once(item)
            else:
                self._skip(item)
            return None

    def pass_over(self, clause: Clause) -> None:
        """Cite a line after the last run, which matters only if it might make runs of its own."""
        cited = self.skipped.doubtful if self._calls_unknown(clause) else self.skipped.harmless
        cited.setdefault(clause.line, clause.word)

    def _skip(self, clause: Clause) -> None:
        """What the line would have set has no value from here on."""
        kinds, words = self._model.kinds, [token.text for token in clause.tokens]
        shown_only = words[:2] == ["options_", "."] and set(words[2:3]) <= set(_DISPLAY_OPTIONS)
        sets = any(name in _STRUCTURES or kinds.get(name) == "parameter" for name in clause.targets)
        matters = sets or "set_param_value" in words or self._calls_unknown(clause)
        cited = self.skipped.doubtful if matters and not shown_only else self.skipped.harmless
        cited.setdefault(clause.line, clause.word)
        for name in set(clause.targets).difference(_STRUCTURES):
            self.variables[name] = None
            if kinds.get(name) == "helper":
                self._now.values[name] = math.nan

    def _count_once(self, block: Block) -> None:
        """A condition or a loop that cannot be evaluated."""
        first = block.branches[0][0]
        self._skip(first)
        self.skipped.harmless.pop(first.line, None)
        self.skipped.doubtful[first.line] = first.word
        for _, body in block.branches:
            for item in body:
                self.carry_out(item)

    def _calls_unknown(self, clause: Clause) -> bool:
        if clause.word in OUTPUT and not clause.targets:
            return False
        words = ["", *(token.text for token in clause.tokens), ""]
        return any(
            token.kind == "name"
            and before != "."
            and (after == "(" or not (before or clause.targets))
            and not (token.text in _KNOWN or token.text in _SYNTAX)
            and token.text not in self._model.kinds
            for before, token, after in zip(words, clause.tokens, words[2:], strict=False)
        )

    def _numbers(self, prefix: str) -> Floats:
        return np.array([self.number(name) for name in self._structure[f"{prefix}_names"]], float)

    def _covariance(self) -> Floats:
        """That of the file's own lines: the spec's `shock_std_dev` is laid over it afterwards."""
        names, now = self._structure["exo_names"], self._now
        require_size(len(names), len(names))
        places = {name: place for place, name in enumerate(names)}
        covariance = np.diag([now.variances.get(name, 0.0) for name in names])
        for pair, value in now.covariances.items():
            if pair <= places.keys():
                i, j = (places[name] for name in pair)
                covariance[i, j] = covariance[j, i] = value
        return covariance

    def _write_structure(self, name: str, value: Value) -> None:
        changed = {
            key: part
            for key, part in value.items()
            if not isinstance(part, Deferred) and part is not self._structure.get(key)
        }
        if name != "M_" or not changed.keys() <= {"params", "Sigma_e"}:
            raise OutsideSubsetError("setting this field")
        if "params" in changed:
            numbers = numeric(changed["params"]).ravel().tolist()
            for parameter, new in list(zip(self._structure["param_names"], numbers, strict=True)):
                if new != self.number(parameter):
                    self.set_parameter(parameter, new)
        if "Sigma_e" in changed:
            names, old = self._structure["exo_names"], self._covariance()
            new_covariance = numeric(changed["Sigma_e"]).reshape(old.shape)
            for i, j in np.argwhere(new_covariance != old):
                pair = tuple(dict.fromkeys((names[i], names[j])))
                moment = Moment(self.program.line, "covariance" if i != j else "variance", pair, ())
                self._now.set_moment(moment, float(new_covariance[i, j]))
