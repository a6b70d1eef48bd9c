"""Carrying out MATLAB statements. Only the functions listed, and the files sent, are in reach."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schemas.names import quoted
from services.models.dsge.language import limits
from services.models.dsge.matlab import values
from services.models.dsge.matlab.functions import FUNCTIONS, OUTPUT, find_root
from services.models.dsge.matlab.syntax import (
    Block,
    Clause,
    Node,
    OutsideSubsetError,
    listed,
    name_of,
    nest,
    read_clauses,
)
from services.models.dsge.matlab.values import Handle, Value, is_true, matrix, number, text

SOLVERS = ("fzero", "fsolve", "csolve")
_JUMPS = ("break", "continue", "return")
# How NumPy and Python refuse operands of the wrong kind, shape or number.
_MISFITS = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class RaisedError(OutsideSubsetError):
    """The code has called `error`. Only this is caught by its own `try`."""


@dataclass
class Program:
    """The `.m` files of a job, and the work that one evaluation has done."""

    files: Mapping[str, str]
    read: dict[str, list[Any]] = field(default_factory=dict)
    """The statements of each file, once it has been called."""
    shared: dict[str, Value] = field(default_factory=dict)
    """The global variables."""
    line: int = 1
    steps: int = 0
    work: float = 0
    depth: int = 0

    def spend(self, steps: int = 0, work: float = 0) -> None:
        """Count statements and operations, so that no loop runs away."""
        self.steps += steps
        self.work += work
        limits.require(self.line, self.steps, limits.MAX_MATLAB_STEPS, "MATLAB steps")
        limits.require(self.line, self.work, limits.MAX_MATLAB_WORK, "MATLAB operations")

    @contextmanager
    def deeper(self) -> Iterator[None]:
        """Count a level of blocks, calls or brackets, and name what NumPy refuses."""
        self.depth += 1
        try:
            limits.require(self.line, self.depth, limits.MAX_MATLAB_DEPTH, "levels of MATLAB calls")
            yield
        except _MISFITS as error:
            raise OutsideSubsetError("an operation on values that do not fit it") from error
        finally:
            self.depth -= 1

    def statements(self, file: str) -> list[Any]:
        """A file's functions, or the lines of a script."""
        if file not in self.read:
            self.read[file] = nest(read_clauses(self.files[file]))
        return self.read[file]

    def functions(self, file: str) -> dict[str, Block]:
        """A file's functions by name, the main one first."""
        items = self.statements(file) if file in self.files else []
        self.spend(work=len(items))
        blocks = [b for b in items if isinstance(b, Block) and b.branches[0][0].word == "function"]
        return {name_of(_signature(block)[1]): block for block in blocks}


class Workspace:
    """The variables of one function or script, and the statements that act on them."""

    def __init__(self, program: Program, variables: dict[str, Value], file: str = "") -> None:
        self.program, self.variables, self._file = program, variables, file
        self._globals: set[str] = set()
        self._ends: list[int] = []

    def read(self, name: str) -> Value:
        """A variable's value, or None."""
        return (self.program.shared if name in self._globals else self.variables).get(name)

    def write(self, name: str, value: Value) -> None:
        """Set a variable."""
        (self.program.shared if name in self._globals else self.variables)[name] = value

    def run(self, items: Sequence[Any]) -> str | None:
        """Carry out statements. The result is the `break`, `continue` or `return` that ends it."""
        for item in items:
            if jump := self.carry_out(item):
                return jump
        return None

    def carry_out(self, item: Any) -> str | None:
        """One statement or block. A failure is given its file and line."""
        head: Clause = item.branches[0][0] if isinstance(item, Block) else item
        self.program.line = head.line
        self.program.spend(1)
        try:
            with self.program.deeper():
                return self._block(item) if isinstance(item, Block) else self._clause(item)
        except OutsideSubsetError as error:
            error.place = error.place or f"{quoted(self._file)}, line {head.line}"
            raise

    def value(self, node: Node | None) -> Value:
        """The value of an expression."""
        return self._results(node, 1)[0]

    def call(self, function: Value, arguments: Sequence[Value], wanted: int = 1) -> list[Value]:
        """The results of an anonymous function, or of one that is named."""
        if isinstance(function, Handle):
            given = dict(zip(function.names, arguments, strict=True))
            self.program.spend(1, len(function.captured) / 10)
            inner = Workspace(self.program, function.captured | given, self._file)
            return inner._results(function.body, wanted)
        name, program = text(function), self.program
        if name in (local := program.functions(self._file)):
            return self._enter(local[name], self._file, arguments, wanted)
        if own := program.functions(f"{name}.m"):
            return self._enter(next(iter(own.values())), f"{name}.m", arguments, wanted)
        if name in SOLVERS:
            further = arguments[5 if name == "csolve" else 3 :]
            start = values.numeric(arguments[1])
            return find_root(name, lambda x: self.call(arguments[0], [x, *further])[0], start)
        if name == "size" and wanted == 2:
            return [matrix(float(side)) for side in values.shape(*arguments)]
        if name in FUNCTIONS:
            return [FUNCTIONS[name](*arguments)]
        return self._act(name, arguments, wanted)

    def set_parameter(self, name: str, value: float) -> None:
        """`set_param_value`."""
        model = self.program.shared["M_"]
        place = matrix(model["param_names"].index(name) + 1)
        changed = values.replaced(model["params"], "(", [place], matrix(value))
        self.program.shared["M_"] = model | {"params": changed}

    def _act(self, name: str, arguments: Sequence[Value], wanted: int) -> list[Value]:
        """The functions that act on the workspace."""
        program = self.program
        if name == "eval":
            (source,) = map(text, arguments)
            program.spend(work=len(source))
            clauses = list(read_clauses(source, program.line))
            if wanted:
                (clause,) = clauses
                return self._results(clause.node, wanted)
            self._run_strictly(nest(clauses))
        elif name == "set_param_value":
            self.set_parameter(text(arguments[0]), number(arguments[1]))
        elif name == "get_param_by_name":
            model = self.read("M_") or program.shared["M_"]
            place = matrix(values.subscript(model, ".", ["param_names"]).index(*arguments) + 1)
            return [values.subscript(values.subscript(model, ".", ["params"]), "(", [place])]
        elif name == "error":
            raise RaisedError(f"the error {quoted(text(arguments[0]), 200)}")
        elif f"{name}.m" in program.files and not arguments:
            self._run_strictly(program.statements(f"{name}.m"))
        else:
            raise OutsideSubsetError(f"the name or function {quoted(name)}")
        return []

    def _run_strictly(self, items: Sequence[Any]) -> None:
        """Run a script or evaluated text on these variables. It stops at what it cannot do."""
        _Borrowed(self).run(items)

    def _enter(self, block: Block, file: str, arguments: Sequence[Value], wanted: int) -> list[Any]:
        outputs, call = _signature(block)
        inputs = [name_of(part) for step in call.parts[1:] for part in step.parts]
        inner = Workspace(self.program, dict(zip(inputs, arguments, strict=False)), file)
        inner.run(block.branches[0][1])
        results = [inner.read(name) for name in outputs[:wanted]]
        for name, result in zip(outputs, results, strict=False):
            if result is None:
                raise OutsideSubsetError(f"leaving the result {quoted(name)} unset")
        return results

    def _clause(self, clause: Clause) -> str | None:
        node = clause.node
        if clause.word in _JUMPS:
            return clause.word
        if clause.word == "global":
            self._globals.update(token.text for token in clause.tokens[1:])
        elif node and node.kind == "assign":
            targets = listed(node.parts[0])
            results = self._results(node.parts[1], len(targets))[: len(targets)]
            for target, result in zip(targets, results, strict=True):
                name = name_of(target)
                old = self.read(name) if target.parts[1:] else None
                self.write(name, self._with_part(old, target.parts[1:], result))
        elif clause.word not in OUTPUT or clause.targets:
            self._results(node, 0)
        return None

    def _with_part(self, old: Value, steps: Sequence[Node], new: Value) -> Value:
        if not steps:
            return new
        with self.program.deeper():
            kind, indices = steps[0].kind, self._indices(old, steps[0])
            if steps[1:]:
                absent = old is None or (kind == "." and indices[0] not in old)
                inner = None if absent else values.subscript(old, kind, indices)
                new = self._with_part(inner, steps[1:], new)
            return self._weighed(values.replaced(old, kind, indices, new))

    def _block(self, block: Block) -> str | None:
        head, body = block.branches[0]
        if head.word in ("for", "parfor", "while"):
            for _ in self._turns(head):
                self.program.spend(1)
                if (jump := self.run(body)) in ("break", "return"):
                    return jump if jump == "return" else None
            return None
        if head.word == "try":
            try:
                return self.run(body)
            except RaisedError:
                return self.run(block.branches[-1][1] if block.branches[1:] else [])
        return None if head.word == "function" else self.run(self._chosen(block))

    def _turns(self, head: Clause) -> Iterator[None]:
        if head.word == "while":
            while is_true(self.value(head.node)):
                yield
            return
        if not head.node:
            raise OutsideSubsetError("this loop")
        items = self.value(head.node.parts[0])
        is_cell = isinstance(items, list)
        for item in items if is_cell else values.numeric(items).T:
            self.write(head.node.detail, [item] if is_cell else matrix(item))
            yield

    def _chosen(self, block: Block) -> list[Any]:
        first = block.branches[0][0]
        subject = self.value(first.node) if first.word == "switch" else None
        for head, body in block.branches[subject is not None :]:
            if head.word in ("else", "otherwise"):
                return body
            found = self.value(head.node)
            if is_true(found) if subject is None else _matches(subject, found):
                return body
        return []

    def _results(self, node: Node | None, wanted: int) -> list[Value]:
        if node is None:
            raise OutsideSubsetError("this statement")
        with self.program.deeper():
            results = self._path(node, wanted) if node.kind == "path" else [self._evaluate(node)]
        if len(results) < wanted:
            raise OutsideSubsetError("asking a function for more results than it has")
        return [self._weighed(result) for result in results]

    def _weighed(self, value: Value) -> Value:
        size = len(value) if isinstance(value, dict) else math.prod(values.shape(value))
        self.program.spend(work=1 + size / (50 if isinstance(value, np.ndarray) else 10))
        return value

    def _evaluate(self, node: Node) -> Value:
        kind, parts = node.kind, node.parts
        if kind in ("number", "value"):
            return matrix(node.detail) if kind == "number" else node.detail
        if kind in ("all", "any"):
            return matrix((all if kind == "all" else any)(is_true(self.value(p)) for p in parts))
        if kind == "range":
            first, *steps, last = (number(self.value(part)) for part in parts)
            (step,) = steps or [1.0]
            return values.span(first, step, last)
        if kind in ("matrix", "row"):
            return values.joined([self.value(part) for part in parts], int(kind == "row"))
        if kind == "cell":
            if len(parts) > 1 and any(row.parts[1:] for row in parts):
                raise OutsideSubsetError("a cell array with two dimensions")
            return [self.value(part) for row in parts for part in row.parts]
        if kind == "lambda":
            found = {name: self.read(name) for name in _names(parts[0])}
            self.program.spend(work=len(found))
            return Handle(node.detail, parts[0], {n: v for n, v in found.items() if v is not None})
        return self._operated(node)

    def _operated(self, node: Node) -> Value:
        result = self.value(node.parts[0])
        if node.kind == "prefix":
            for sign in node.detail:
                operand = self._weighed(values.numeric(result))
                result = -operand if sign == "-" else operand if sign == "+" else operand == 0
            return result
        for sign, part in zip(node.detail, node.parts[1:], strict=True):
            result = self._weighed(values.operate(sign, result, self.value(part)))
        return result

    def _path(self, node: Node, wanted: int) -> list[Value]:
        first, *steps = node.parts
        if first.detail == "end" and first.kind == "name":
            return [matrix(float(self._ends[-1]))]
        found = self.read(first.detail) if first.kind == "name" else self.value(first)
        called = bool(steps) and steps[0].kind == "("
        if found is None or (isinstance(found, Handle) and called):
            arguments = [self.value(part) for part in steps.pop(0).parts] if called else []
            results = self.call(found or first.detail, arguments, 1 if steps else wanted)
            if not steps:
                return results
            found = results[0]
        for step in steps:
            if step.kind == "'":
                found = found if isinstance(found, list) else values.numeric(found).T
            else:
                found = values.subscript(found, step.kind, self._indices(found, step))
            self._weighed(found)
        return [found]

    def _indices(self, value: Value, step: Node) -> list[Value]:
        sides = (0, 0) if value is None else values.shape(value)
        indices = []
        for place, part in enumerate(step.parts):
            self._ends.append(math.prod(sides) if len(step.parts) == 1 else sides[place])
            try:
                indices.append(self.value(part))
            finally:
                self._ends.pop()
        return indices


class _Borrowed(Workspace):
    """Another workspace's variables, without its leniency."""

    def __init__(self, owner: Workspace) -> None:
        super().__init__(owner.program, {}, owner._file)
        self._owner, self._globals = owner, owner._globals

    def read(self, name: str) -> Value:
        return self._owner.read(name)

    def write(self, name: str, value: Value) -> None:
        self._owner.write(name, value)

    def set_parameter(self, name: str, value: float) -> None:
        self._owner.set_parameter(name, value)


def n_results(block: Block) -> int:
    """How many results a function declares."""
    return len(_signature(block)[0])


def _signature(block: Block) -> tuple[list[str], Node]:
    node = block.branches[0][0].node
    if node is None:
        raise OutsideSubsetError("this head of a function")
    if node.kind != "assign":
        return [], node
    return [name_of(target) for target in listed(node.parts[0])], node.parts[1]


def _matches(subject: Value, case: Value) -> bool:
    choices = case if isinstance(case, list) else [case]
    if isinstance(subject, str):
        return subject in map(text, choices)
    return number(subject) in map(number, choices)


def _names(node: Node) -> Iterator[str]:
    if node.kind == "name":
        yield node.detail
    for part in node.parts:
        yield from _names(part)
