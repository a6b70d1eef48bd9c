"""A comparison as data, and as a journal's table with each estimate over its error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from schemas.base import Cell
from schemas.comparisons import TableOptions
from schemas.errors import InputError
from schemas.messages import Message
from schemas.results import Comparison, ComparisonRow
from services.reports import words
from services.reports.comparison.lines import Line, choose_table, matched
from services.reports.comparison.statistics import EFFECTS, P_VALUE, statistics
from services.reports.document import (
    Block,
    Bullets,
    Document,
    Paragraph,
    Tabular,
    Text,
    folded,
    section,
)
from services.reports.numbers import (
    decimals_for,
    is_number,
    show,
    show_column,
    show_fixed,
    show_percentages,
    stars,
    stars_note,
)
from services.reports.source import ResultSource
from services.reports.voice import Voice, capitalized

_DIGITS = 3
_SETTING_WORDS = {
    "method": {
        "fixed": Message("Fixed effects"),
        "random": Message("Random effects"),
        "pooled": Message("Pooled OLS"),
        "between": Message("Between"),
        "first_difference": Message("First differences"),
        "difference": Message("Difference GMM"),
        "system": Message("System GMM"),
    },
    "covariance": {
        "cluster": Message("Clustered"),
        "robust": Message("Robust"),
        "classical": Message("Classical"),
        "driscoll_kraay": Message("Driscoll–Kraay"),
    },
}
_SETTING_HEADINGS = {
    "model": Message("Model"),
    "y": Message("Dependent variable"),
    "method": Message("Estimator"),
    "covariance": Message("Standard errors"),
    "cluster": Message("Clustered by"),
}


@dataclass(frozen=True)
class SideBySide:
    """Results whose rows have been matched."""

    sources: Sequence[ResultSource]
    voices: Sequence[Voice]
    """One for each result."""
    options: TableOptions
    table: str
    lines: list[Line]
    statistics: dict[str, list[Cell]]

    @classmethod
    def of(
        cls, sources: Sequence[ResultSource], voices: Sequence[Voice], options: TableOptions
    ) -> "SideBySide":
        """Match some results' rows."""
        if options.label and len(options.label) != len(sources):
            raise InputError.at("/label", "Give one `label` for each `result`, or none.")
        main = choose_table(sources, voices[0].layout, options)
        table = main.table if main else ""
        lines = matched(sources, main, options) if main else []
        foot = statistics(sources, options.statistic, are_regressions=table == "coefficients")
        return cls(sources, voices, options, table, lines, foot)

    @property
    def labels(self) -> list[str]:
        """The headings of the results."""
        return self.options.label or [f"({n})" for n in range(1, len(self.sources) + 1)]

    def data(self) -> Comparison:
        """The numbers, unrounded and under their machine names."""
        n = len(self.sources)
        rows = [
            ComparisonRow(
                term=f"{line.term}: {line.column}" if self._has_many_columns else line.term,
                estimate=line.across(line.column, n),
                std_error=self.inference(line, "std_error"),
                p_value=self.inference(line, "p_value"),
            )
            for line in self.lines
        ]
        warnings = [
            [
                w.model_copy(update={"detail": voice.sentence(w.detail)})
                for w in source.head.warnings
            ]
            if voice.language != "en"
            else source.head.warnings
            for source, voice in zip(self.sources, self.voices, strict=True)
        ]
        return Comparison(
            results=[source.head.id for source in self.sources],
            labels=self.labels,
            coefficients=rows,
            statistics=self.statistics,
            warnings=[list(found) for found in warnings],
        )

    def document(self) -> Document:
        """The table on a page of its own, with the results' warnings."""
        voice = self.voices[0]
        warnings: dict[bool, list[Text]] = {True: [], False: []}
        results: list[list[Text]] = []
        for label, source, own in zip(self._headings(), self.sources, self.voices, strict=True):
            results.append([label, source.head.model, source.head.id])
            for warning in source.head.warnings:
                warnings[warning.routine].append(
                    f"{own.text(label)}: {own.sentence(warning.detail)}"
                )
        blocks: list[Block] = [
            *map(Paragraph, voice.display.notes),
            self.tabular(),
            *section(voice.say(Message("Warnings")), Bullets(warnings[False], are_warnings=True)),
            *folded(voice.say(Message("Routine notes")), Bullets(warnings[True])),
            *folded(voice.say(Message("Provenance")), Tabular(["", "", ""], results)),
        ]
        title = voice.display.title or voice.say(Message("Results side by side"))
        return Document(title, "", blocks, voice.language)

    def tabular(self) -> Tabular:
        """The table alone."""
        voice, levels = self.voices[0], self.options.star_levels
        rows: list[list[Text]] = []
        has_errors = has_stars = False
        for line in self.lines:
            errors, p_values = self.inference(line, "std_error"), self.inference(line, "p_value")
            values = self._numbers(line, line.across(line.column, len(self.sources)))
            marked = (text + stars(p, levels) for text, p in zip(values, p_values, strict=True))
            rows.append([self.name(line), *marked])
            if any(error is not None for error in errors):
                rows.append(["", *(text and f"({text})" for text in self._numbers(line, errors))])
                has_errors = True
            has_stars |= bool(levels) and any(p is not None for p in p_values)
        notes = [Message("Standard errors in parentheses.")] * has_errors
        notes += [stars_note(levels)] * has_stars
        lacks_method = None in self.statistics.get("method", [None])
        foot: list[list[Text]] = [
            [self.heading(name), *(self.statistic(name, n, cell) for n, cell in enumerate(cells))]
            for name, cells in self.statistics.items()
            if name != "model" or self.options.statistic or (len(set(cells)) > 1 and lacks_method)
        ]
        return Tabular(
            ["", *self._headings()],
            rows + foot,
            frozenset(range(1, len(self.sources) + 1)),
            len(rows) or None,
            [" ".join(map(voice.say, notes))] if notes else [],
        )

    def inference(self, line: Line, column: str) -> list[Cell]:
        """The errors or the p-values of a line, which only an estimate has."""
        return line.across(column if line.column == "estimate" else "", len(self.sources))

    def name(self, line: Line) -> str:
        """A line in words."""
        voice = self.voices[min(line.rows)]
        keys = {n: cell for n, cell in line.keys.items() if cell not in ("all", "baseline")}
        names = [voice.name(self.table, keys or line.keys)]
        names += [voice.heading(line.column, self.table)] * self._has_many_columns
        return names[0] if len(names) == 1 else ": ".join(map(voice.text, names))

    def heading(self, name: str) -> str:
        """A statistic in words."""
        voice = self.voices[0]
        if name in _SETTING_HEADINGS:
            return voice.say(_SETTING_HEADINGS[name])
        if name.startswith(EFFECTS):
            columns = " × ".join(map(voice.label, name.removeprefix(EFFECTS).split(" × ")))
            return voice.say(Message("Fixed effects: {columns}", columns=columns))
        worded = next((v for v in self.voices if v.words_for(name, "summary")), None)
        if worded is None and name.endswith(P_VALUE):
            test = name.removesuffix(P_VALUE)
            own = next((v for v in self.voices if v.words_for(test, "tests")), voice)
            return capitalized(own.say(Message("{test:word} test, p-value", test=test)))
        return (worded or voice).heading(name, "summary")

    def statistic(self, name: str, place: int, cell: Cell) -> str:
        """One result's cell in a row of the foot."""
        voice = self.voices[place]
        if name.startswith(EFFECTS):
            return capitalized(voice.key("summary", name, cell))
        if isinstance(cell, str) and cell in _SETTING_WORDS.get(name, {}):
            return voice.say(_SETTING_WORDS[name][cell])
        if name == "cluster" and isinstance(cell, str):
            sets = (" × ".join(map(voice.label, part.split(" × "))) for part in cell.split(", "))
            return voice.translate(", ").join(sets)
        if name == "method" and isinstance(cell, str):
            return capitalized(voice.words_for(cell, "spec") or cell.replace("_", " "))
        if not is_number(cell) or name in words.TIMES:
            return voice.key("summary", name, cell)
        if name.endswith(P_VALUE):
            return voice.digits(show_column(name, [cell])[0])
        per_cent = voice.per_cent_scale("summary", name)
        return voice.digits(self._number(cell, per_cent, voice.decimals("summary", name)))

    def per_cent_scale(self, line: Line) -> int:
        """What turns a line's numbers into percentages; 0 if they are none."""
        place = min(line.rows)
        return self.voices[place].per_cent_scale(self.table, line.column, line.rows[place])

    @cached_property
    def _has_many_columns(self) -> bool:
        return len({line.column for line in self.lines}) > 1

    def _headings(self) -> list[str]:
        return self.options.label or [*map(self.voices[0].digits, self.labels)]

    def _numbers(self, line: Line, cells: list[Cell]) -> list[str]:
        scale = self.per_cent_scale(line)
        return [self.voices[0].digits(self._number(cell, scale)) for cell in cells]

    def _number(self, cell: Cell, per_cent_scale: int, decimals: int | None = None) -> str:
        digits = decimals if self.options.digits is None else self.options.digits
        if per_cent_scale and isinstance(cell, int | float):
            return show_percentages([per_cent_scale * cell], digits)[0]
        if digits is not None:
            return show_fixed(cell, digits)
        if isinstance(cell, float) and 1e-5 <= abs(cell) < 0.01:
            return show_fixed(cell, decimals_for(cell) - 2)
        is_large = isinstance(cell, float) and abs(cell) >= 10_000
        return show(cell, 0 if is_large else _DIGITS)
