"""The grammar of a file: which statement starts here, and what is done with it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.dsge.language import keywords, limits, syntax
from services.models.dsge.language.blocks import Blocks, read_options
from services.models.dsge.language.checks import check_file
from services.models.dsge.language.expressions import read_expression
from services.models.dsge.language.macros import expand
from services.models.dsge.language.scanner import Scanner, Token, UnclosedCommentError
from services.models.dsge.language.trends import detrend
from services.models.dsge.matlab.syntax import nest, read_clauses

_DECLARATIONS: Mapping[str, syntax.Kind] = {
    "var": "variable",
    "varexo": "shock",
    "parameters": "parameter",
}
_MOST = {"variable": limits.MAX_VARIABLES, "shock": limits.MAX_SHOCKS}
_STRUCTURES = ("M_", "oo_", "options_")
_KEYWORDS = ("end", "model", "initval", "shocks", "steady_state_model", "varobs", "stoch_simul")
_OTHER_LISTS = ("predetermined_variables", "estimated_params")
_LONGEST_LABEL = 200
_REFUSED_OPTIONS = ("partial_information", "dsge_var", "learnt_in")


def parse(
    source: str, macros: Mapping[str, Any], files: Mapping[str, str] | None = None
) -> syntax.ModelFile:
    """Expand and read a model file, with the other files that it may name."""
    return _Parser(expand(source, macros, files), syntax.ModelFile(files=files or {})).read()


class _Parser:
    def __init__(self, scanner: Scanner, file: syntax.ModelFile) -> None:
        self._scanner, self._file = scanner, file
        self._blocks = blocks = Blocks(scanner, self._file)
        self._counts: Counter[str] = Counter()
        self._readers: dict[str, Callable[[dict[str, str]], None]] = {
            "model": blocks.model,
            "steady_state_model": blocks.steady_state_model,
            "initval": partial(blocks.guesses, terminal=False),
            "endval": partial(blocks.guesses, terminal=True),
            "histval": blocks.histval,
            "observation_trends": blocks.observation_trends,
            "occbin_constraints": blocks.occbin_constraints,
            "conditional_forecast_paths": blocks.conditional_forecast_paths,
            "optim_weights": blocks.optim_weights,
            "osr_params_bounds": blocks.osr_params_bounds,
            "shocks": blocks.shocks,
            "predetermined_variables": lambda _: self._file.predetermined.update(self._variables()),
            "varobs": lambda _: self._file.observed.extend(self._variables()),
            **{word: partial(self._command, word) for word in keywords.COMMANDS},
            **{
                f"estimated_params{end}": partial(blocks.estimated, f"estimated_params{end}")
                for end in ("", "_init", "_bounds")
            },
        }

    def read(self) -> syntax.ModelFile:
        while self._scanner.next.kind != "stop":
            if not self._scanner.accept(";"):
                self._statement(self._scanner.line, self._scanner.take())
        self._file.statements = nest(self._file.statements)
        check_file(self._file, self._scanner.line)
        if self._file.trends or self._file.deflators:
            detrend(self._file)
        return self._file

    def _statement(self, line: int, first: Token) -> None:
        scanner, word = self._scanner, first.text.lower()
        if first.kind == "name" and scanner.accept("="):
            self._assignment(line, first)
        elif word in _DECLARATIONS and scanner.word != ".":
            self._declare(_DECLARATIONS[word])
        elif word in ("trend_var", "log_trend_var"):
            self._declare_trends()
        elif word == "planner_objective":
            self._blocks.planner_objective()
        elif word == "osr_params":
            names = [self._blocks.declared("parameter") for _ in self._listed()]
            self._file.statements.append(syntax.Command(line, word, {}, [*dict.fromkeys(names)]))
        elif word == "periods" and scanner.next.kind == "number":
            self._command("perfect_foresight_setup", {"periods": scanner.take().text})
        elif word in self._readers and scanner.word != ".":
            options = read_options(scanner)
            for option in _REFUSED_OPTIONS:
                if option in options:
                    raise limits.unsupported(line, f"the option '{option}' of '{word}'")
            self._readers[word](options)
        elif word in keywords.REFUSED:
            raise limits.unsupported(line, f"'{word}' ({keywords.REFUSED[word]})")
        elif word in keywords.SILENT:
            scanner.skip_past(";")
        else:
            self._skip(line, first)

    def _skip(self, line: int, first: Token) -> None:
        """Pass over a Dynare statement that is not carried out. Anything else is MATLAB."""
        scanner, word = self._scanner, first.text.lower()
        if word == "verbatim":
            self._verbatim(line)
        elif word in keywords.SKIPPED_BLOCKS:
            self._file.skipped.append((line, word))
            scanner.skip_past("end")
        elif word in keywords.SKIPPED_COMMANDS and scanner.word != ".":
            self._file.skipped.append((line, word))
            scanner.skip_past(";")
        else:
            self._matlab(line, first)

    def _verbatim(self, opened: int) -> None:
        """MATLAB lines up to `end;`. One of MATLAB's own `end`s has no semicolon."""
        scanner = self._scanner
        scanner.expect(";")
        line = scanner.line
        while (first := scanner.take()).text != "end" or scanner.word != ";":
            if first.kind == "stop":
                raise limits.syntax_error(opened, "the block has no 'end;'.")
            self._matlab(line, first)
            line = scanner.line

    def _matlab(self, line: int, first: Token) -> None:
        """Keep a MATLAB line for later. What it assigns to may be used as a helper."""
        file, blocks = self._file, self._blocks
        for clause in read_clauses(self._scanner.matlab_line(first), line):
            file.statements.append(clause)
            for name in clause.targets:
                if file.kinds.get(name, "helper") == "helper" and name not in _STRUCTURES:
                    file.kinds[name] = blocks.constants[name] = "helper"
                    blocks.callable_names.add(name)

    def _assignment(self, line: int, first: Token) -> None:
        """Set a parameter or a helper, by a Dynare expression or else by MATLAB."""
        scanner, file, name = self._scanner, self._file, first.text
        kind = file.kinds.get(name, "helper")
        if kind in ("variable", "shock") or name in file.trends or name in _STRUCTURES:
            self._matlab(line, first)
            return
        try:
            value = read_expression(scanner, file.kinds)
            text = scanner.text_since(first)
            if not scanner.accept(";") and (kind == "parameter" or scanner.line == line):
                raise scanner.unexpected("';'")
        except ModelError as error:
            if isinstance(error, UnclosedCommentError) or error.code == "limit_exceeded":
                raise
            if kind == "parameter":
                text = scanner.matlab_statement(first)
                file.statements.append(syntax.Assignment(line, name, error, text))
            else:
                self._matlab(line, first)
            return
        file.kinds[name] = self._blocks.constants[name] = kind
        file.statements.append(syntax.Assignment(line, name, value, text))

    def _listed(self) -> Iterator[int]:
        """Stop at each item of a list that ends in `;`, and whose commas are optional."""
        while not self._scanner.accept(";"):
            if not self._scanner.accept(","):
                yield self._scanner.line

    def _variables(self) -> list[str]:
        return list(dict.fromkeys(self._blocks.declared("variable") for _ in self._listed()))

    def _new_names(self, kind: syntax.Kind, *, scaled: bool) -> Iterator[tuple[int, str]]:
        """A declaration's lines and names. One with a scale must be new, lest that refer to it."""
        scanner, file = self._scanner, self._file
        for line in self._listed():
            name = scanner.name()
            if name in _KEYWORDS or name in _DECLARATIONS or name.startswith(_OTHER_LISTS):
                detail = f"{quoted(name)} is a keyword; is a ';' missing before it?"
                raise limits.syntax_error(line, detail)
            taken = name in file.locals or name in file.trends or (scaled and name in file.kinds)
            if taken or file.kinds.get(name, kind) not in (kind, "helper"):
                raise limits.syntax_error(line, f"{quoted(name)} is declared twice.")
            yield line, name
            if scanner.next.kind == "tex":
                scanner.take()
            if long_name := read_options(scanner).get("long_name", "").strip():
                file.long_names[name] = long_name[:_LONGEST_LABEL]

    def _declare(self, kind: syntax.Kind) -> None:
        kinds, deflator = self._file.kinds, self._scale("deflator") if kind == "variable" else None
        for line, name in self._new_names(kind, scaled=bool(deflator)):
            if deflator:
                self._file.deflators[name] = deflator
            self._blocks.callable_names.discard(name)
            if kinds.get(name) != kind:
                self._counts[kind] += 1
                kinds.pop(name, None)
            if kind in _MOST:
                limits.require(line, self._counts[kind], _MOST[kind], f"{kind}s")
                self._blocks.constants.pop(name, None)
            else:
                self._blocks.constants[name] = kind
            kinds[name] = kind

    def _declare_trends(self) -> None:
        """A trend's level is a helper, at 1 or in logs at 0."""
        if not (growth := self._scale("growth_factor")):
            raise self._scanner.unexpected("'(growth_factor = ...)'")
        for line, name in self._new_names("helper", scaled=True):
            self._file.trends[name], self._file.kinds[name] = growth, "helper"
            self._file.statements.append(syntax.Assignment(line, name, (1.0 - growth.in_logs,)))

    def _scale(self, option: str) -> syntax.Scale | None:
        if scale := self._blocks.scale(option):
            self._counts["scale"] += 1
            what = "declarations with a deflator or a growth factor"
            limits.require(scale.line, self._counts["scale"], limits.MAX_TRENDS, what)
        return scale

    def _command(self, name: str, options: dict[str, str]) -> None:
        file, line = self._file, self._scanner.line
        self._counts["command"] += name in (*keywords.RUNS, "estimation")
        limits.require(line, self._counts["command"], limits.MAX_RUNS, "commands that solve it")
        command = syntax.Command(line, name, options, self._variables())
        file.unchecked |= name == "steady" and "nocheck" in options
        if name in keywords.PLANNERS:
            self._planner(command)
        earlier = file.last_commands.get(name, command).options
        file.last_commands[name] = replace(command, options=earlier | options)
        file.statements.append(command)

    def _planner(self, command: syntax.Command) -> None:
        """The first such command says who sets policy, and how she discounts."""
        file, line = self._file, command.line
        if file.planner and file.discretion != (command.name == "discretionary_policy"):
            raise limits.unsupported(line, "commitment and discretion in one file")
        if file.planner and "planner_discount" not in command.options:
            return
        scanner = Scanner(command.options.get("planner_discount", "1"), [line])
        discount = read_expression(scanner, self._blocks.constants)
        if scanner.next.kind != "stop":
            raise scanner.unexpected("the end of 'planner_discount'")
        file.planner = file.planner or command
        file.kinds.setdefault(syntax.DISCOUNT, "helper")
        file.statements.append(syntax.Assignment(line, syntax.DISCOUNT, discount))
