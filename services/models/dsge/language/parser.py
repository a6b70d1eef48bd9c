"""The grammar of a file: which statement starts here, and what is done with it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.dsge.language import keywords, limits, syntax
from services.models.dsge.language.blocks import Blocks, read_options
from services.models.dsge.language.expressions import names_in, read_expression
from services.models.dsge.language.macros import expand
from services.models.dsge.language.scanner import Scanner, Token, UnclosedCommentError
from services.models.dsge.language.trends import detrend

_DECLARATIONS: Mapping[str, syntax.Kind] = {
    "var": "variable",
    "varexo": "shock",
    "parameters": "parameter",
}
_MOST = {"variable": limits.MAX_VARIABLES, "shock": limits.MAX_SHOCKS}
_LONGEST_LABEL = 200
_REFUSED_OPTIONS = ("partial_information", "dsge_var", "surprise", "learnt_in")


def parse(source: str, macros: Mapping[str, Any]) -> syntax.ModelFile:
    """Expand and read a model file."""
    return _Parser(expand(source, macros)).read()


class _Parser:
    def __init__(self, scanner: Scanner) -> None:
        self._scanner, self._file = scanner, syntax.ModelFile()
        self._blocks = blocks = Blocks(scanner, self._file)
        self._counts: Counter[str] = Counter()
        self._readers: dict[str, Callable[[dict[str, str]], None]] = {
            "model": blocks.model,
            "steady_state_model": blocks.steady_state_model,
            "initval": blocks.initval,
            "shocks": blocks.shocks,
            "predetermined_variables": lambda _: self._file.predetermined.update(self._variables()),
            "varobs": lambda _: self._file.observed.extend(self._variables()),
            **{word: partial(self._command, word) for word in ("stoch_simul", "estimation")},
            **{
                f"estimated_params{end}": partial(blocks.estimated, f"estimated_params{end}")
                for end in ("", "_init", "_bounds")
            },
        }

    def read(self) -> syntax.ModelFile:
        while self._scanner.next.kind != "stop":
            if not self._scanner.accept(";"):
                self._statement(self._scanner.line, self._scanner.take())
        self._check_counts()
        self._check_steady_state_order()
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
        scanner, word = self._scanner, first.text.lower()
        self._file.skipped.append((line, word))
        if word == "verbatim":
            self._skip_verbatim(line)
        elif word in keywords.SKIPPED_BLOCKS:
            scanner.skip_past("end")
        elif word in keywords.SKIPPED_COMMANDS and scanner.word != ".":
            scanner.skip_past(";")
        else:
            scanner.skip_line(first)

    def _skip_verbatim(self, line: int) -> None:
        """MATLAB lines up to `end;`. One of MATLAB's own `end`s has no semicolon."""
        scanner = self._scanner
        scanner.expect(";")
        while (first := scanner.take()).text != "end" or scanner.word != ";":
            if first.kind == "stop":
                raise limits.syntax_error(line, "the block has no 'end;'.")
            scanner.skip_line(first)

    def _assignment(self, line: int, first: Token) -> None:
        """Set a parameter or a helper; or skip what turns out to be a MATLAB line."""
        scanner, file, name = self._scanner, self._file, first.text
        kind = file.kinds.get(name, "helper")
        try:
            value = read_expression(scanner, self._blocks.constants)
            if not scanner.accept(";") and (kind == "parameter" or scanner.line == line):
                raise scanner.unexpected("';'")
        except ModelError as error:
            if isinstance(error, UnclosedCommentError) or error.code == "limit_exceeded":
                raise
            scanner.skip_line(first)
            # A helper that MATLAB would have changed must not keep its earlier value.
            if name in self._blocks.constants:
                file.statements.append(syntax.Assignment(line, name, error))
            if kind != "parameter":
                file.skipped.append((line, name))
            return
        if kind in ("variable", "shock") or name in file.trends:
            file.skipped.append((line, name))
            return
        file.kinds[name] = self._blocks.constants[name] = kind
        file.statements.append(syntax.Assignment(line, name, value))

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
            if name in self._readers or name in _DECLARATIONS or name == "end":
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
        line = self._scanner.line
        self._counts["command"] += 1
        limits.require(line, self._counts["command"], limits.MAX_RUNS, "commands that solve it")
        earlier = self._file.last_commands.get(name)
        inherited = (earlier.options if earlier else {}) | options
        command = self._file.last_commands[name] = syntax.Command(
            line, name, inherited, self._variables()
        )
        self._file.statements.append(command)

    def _check_counts(self) -> None:
        equations, count = self._file.equations, self._counts["variable"]
        if not equations:
            raise limits.syntax_error(self._scanner.line, "the file has no 'model' block.")
        for other in ("static", "dynamic"):
            if (found := sum(other not in equation.tags for equation in equations)) != count:
                detail = f"the model has {found} equations for {count} variables."
                raise limits.syntax_error(equations[0].line, detail)

    def _check_steady_state_order(self) -> None:
        unset = set(self._file.named("variable"))
        for definition in self._file.steady_state_model:
            for name in sorted(names_in(definition.value) & unset):
                detail = f"{quoted(name)} has no value at this point."
                raise limits.syntax_error(definition.line, detail)
            unset.discard(definition.name)
