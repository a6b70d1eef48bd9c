"""Giving a result in the form that a command's options ask for."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baravard.cli import common
from baravard.cli.wording import Lang
from baravard.wire.errors import BaravardError

if TYPE_CHECKING:
    from baravard import Result

Table = Annotated[
    str | None,
    typer.Option(help="Give this table alone, as CSV. A .csv takes prepared data by default."),
]
SaveAs = Annotated[
    str | None,
    typer.Option(metavar="DATASET", help="Store that table as this dataset's next version."),
]


@dataclass(frozen=True)
class Wanted:
    """What to do with a result. What cannot be done is refused before the job runs."""

    output: Path | None = None
    table: str | None = None
    save_as: str | None = None
    lang: Lang = None
    display: dict[str, Any] | None = None
    as_json: bool = False

    def __post_init__(self) -> None:
        from baravard.client.result import format_of

        if self.output:
            self.output.parent.stat()
            if not self._is_one_table:
                format_of(self.output)

    @property
    def _is_one_table(self) -> bool:
        from baravard.client.result import is_csv

        return bool(self.table or (self.output and is_csv(self.output)))

    def give(self, result: "Result", *, is_kept: bool = True) -> None:
        """Write, store or print a result. One that no service keeps is printed if that fails."""
        try:
            self._give(result, is_kept)
        except (BaravardError, OSError):
            if not is_kept and (self.output or self.table):
                Wanted()._print(result, is_kept)
            raise

    def _give(self, result: "Result", is_kept: bool) -> None:
        from baravard.client.result import format_of

        if not (self.output or self.table or self.save_as):
            self._print(result, is_kept)
            return
        common.print_warnings(result.warnings)
        if self.save_as:
            table = self.table or result.data_table()
            stored = common.connect().save_table(self.save_as, result, table)
            common.say(f"{stored.name}, version {stored.version}: {stored.n_rows:,} rows", err=True)
        if self._is_one_table:
            if self.output or not self.save_as:
                common.deliver(result.csv(self.table or result.data_table()), self.output)
        elif self.output:
            content = result.export(format_of(self.output), lang=self.lang, display=self.display)
            common.deliver(content, self.output)
        if self.as_json and (self.output or self.save_as):
            self._print(result, is_kept)

    def _print(self, result: "Result", is_kept: bool) -> None:
        if self.as_json:
            common.print_json(self._worded(result))
            return
        from baravard.cli.display import show_result

        steps = result.steps() if result.model == "pipeline" else {}
        worded = {name: self._worded(step) for name, step in steps.items()}
        command = f"baravard result {result.id}" if is_kept else "baravard run JOB"
        show_result(self._worded(result), self.lang or "en", worded, command)

    def _worded(self, result: "Result") -> Any:
        if self.lang or self.display:
            return json.loads(result.export("json", lang=self.lang, display=self.display))
        return result.envelope
