"""The options of a file's commands, which supply the defaults of a spec."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted, unknown
from services.models.core.contract.context import Context
from services.models.dsge.execution.workspace import Skipped
from services.models.dsge.language import keywords, limits
from services.models.dsge.language.syntax import Command, ModelFile
from services.models.dsge.specs import ModelFileSpec

# These shape only Dynare's own printing and plotting, or pick between routes to the same numbers.
_HARMLESS = """
    nograph graph nodisplay graph_format noprint print tex nomoments nocorr nofunctions
    nodecomposition irf_plot_threshold dr_display_tol solve_algo dr aim_solver k_order_solver
    lyapunov sylvester hp_ngrid filtered_theoretical_moments_grid
"""


class Options:
    """The options of one command. A file without it has none."""

    def __init__(self, command: Command | None) -> None:
        self.command = command or Command(0, "", {}, [])

    def flag(self, name: str) -> bool:
        """An option that may stand alone, or be set to 0 or 1."""
        return self.command.options.get(name, "0").lower() not in ("0", "false")

    def number(self, name: str, default: float, least: float = 0, below: float = 2**53) -> float:
        """An option that is a number."""
        text = self.command.options.get(name)
        try:
            value = default if text is None else float(text.strip("[ ]"))
        except ValueError:
            value = math.nan
        if not least <= value < below:
            raise self._invalid(name, f"a number from {least:g} to below {below:g}")
        return value

    def count(self, name: str, default: int, least: int = 0) -> int:
        """An option that is a whole number."""
        value = self.number(name, default, least)
        if value % 1:
            raise self._invalid(name, "a whole number")
        return int(value)

    def warn_of_others(self, honoured: Collection[str], context: Context) -> None:
        """Name the options that would have changed Dynare's output and change nothing here."""
        known = {*honoured, *_HARMLESS.split()}
        if ignored := [name for name in self.command.options if name not in known]:
            detail = Message(
                "These options of {command} at line {line:d} are ignored: {options}.",
                command=self.command.name,
                line=self.command.line,
                options=listing(ignored, 30),
            )
            context.warn("option_ignored", detail)

    def warn_of_order(self, default: int, context: Context) -> None:
        """Say so if Dynare would go past the first order."""
        if self.command.name and (order := self.count("order", default, 1)) > 1:
            detail = Message(
                "Dynare would solve {command} at line {line:d} to order {order}. These results are "
                "of first order: risk moves neither the means nor the rules.",
                command=self.command.name,
                line=self.command.line,
                order=order,
            )
            context.warn("first_order_only", detail)

    def _invalid(self, name: str, wanted: str) -> ModelError:
        given = quoted(self.command.options[name])
        return limits.syntax_error(self.command.line, f"'{name}' must be {wanted}, not {given}.")


@dataclass(frozen=True)
class View:
    """How a solution is shown."""

    variables: list[str]
    horizon: int
    hp_lambda: float
    loglinear: bool

    @classmethod
    def of(cls, spec: ModelFileSpec, options: Options, declared: Sequence[str]) -> "View":
        """The spec's choices, else those of a `stoch_simul`, else the defaults."""
        listed = spec.variables or options.command.variables or declared
        return cls(
            [name for name in listed if name in declared],
            options.count("irf", 40) if spec.horizon is None else spec.horizon,
            options.number("hp_filter", 0, 0, 1e9) if spec.hp_lambda is None else spec.hp_lambda,
            options.flag("loglinear") if spec.loglinear is None else spec.loglinear,
        )


def require_variables(names: Collection[str], declared: Collection[str]) -> None:
    """Refuse a name in the spec that is no variable of the model."""
    for name in names:
        if name not in declared:
            raise ModelError(unknown("variable", name, declared), code="unknown_name")


def warn_of_skipped(file: ModelFile, skipped: Skipped, context: Context) -> None:
    """Cite the lines that were passed over, and apart from them those that may matter."""
    doubtful = skipped.doubtful | {n: w for n, w in file.skipped if w in keywords.MAY_MATTER}
    every = dict(file.skipped) | skipped.harmless
    if lines := {line: word for line, word in every.items() if line not in doubtful}:
        detail = Message(
            "MATLAB code and other commands are not run. Skipped: line {lines} ({n} in all).",
            lines=_cited(lines),
            n=len(lines),
        )
        context.warn("statement_skipped", detail)
    if doubtful:
        detail = Message(
            "These lines could not be carried out as written, and could change the numbers: line "
            "{lines} ({n} in all). If one calls a script or a function, send it in `files`.",
            lines=_cited(doubtful),
            n=len(doubtful),
        )
        context.warn("statement_may_matter", detail)


def _cited(lines: dict[int, str]) -> str:
    return ", ".join(f"{line} ({word[:30]})" for line, word in sorted(lines.items())[:40])
