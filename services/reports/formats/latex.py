"""A LaTeX document with booktabs tables, or one table as a fragment for a paper."""

import re
import unicodedata
from dataclasses import dataclass

from services.reports import persian
from services.reports.document import (
    Block,
    Bullets,
    Code,
    Document,
    Fold,
    Heading,
    Paragraph,
    Picture,
    Prose,
    Tabular,
    Text,
    plain,
    unfolded,
)
from services.reports.numbers import is_printed_number

_SHARED = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{array,booktabs,graphicx,iftex,longtable}
\newcommand{\fit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.4em}
\sloppy"""

_ENGLISH = (
    rf"""% Compile with xelatex to see Persian and other scripts; pdflatex prints [?].
{_SHARED}
"""
    + r"""\newcommand{\foreign}[1]{[?]}
\newcommand{\persian}[1]{[?]}
\ifXeTeX
  \usepackage{fontspec}
  \IfFontExistsTF{DejaVu Sans}{
    \newfontfamily\foreignfont{DejaVu Sans}[Scale=MatchLowercase]
    \newfontfamily\persianfont{DejaVu Sans}[Scale=MatchLowercase,Script=Arabic]
    \TeXXeTstate=1
    \renewcommand{\foreign}[1]{{\foreignfont #1}}
    \renewcommand{\persian}[1]{\leavevmode\beginR{\persianfont #1}\endR}
  }{}
\fi"""
)

# XeTeX's own directions are enough, so that neither xepersian nor bidi need be installed.
_PERSIAN = (
    rf"""% Compile with xelatex. It uses the font Vazirmatn, or else DejaVu Sans.
{_SHARED}
"""
    + r"""\usepackage{fontspec}
\IfFontExistsTF{Vazirmatn}{\def\face{Vazirmatn}}{\def\face{DejaVu Sans}}
\setmainfont{\face}[Script=Arabic]
\newfontfamily\latinfont{\face}[Script=Latin]
\TeXXeTstate=1
\newcommand{\RL}[1]{\leavevmode\beginR#1\endR{}}
\newcommand{\LR}[1]{\leavevmode\beginL{\latinfont #1}\endL{}}
\linespread{1.25}
\setlength{\tabcolsep}{9pt}
\pagestyle{empty}
\AtBeginDocument{\raggedleft}"""
)

_SPECIAL = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"{{{character}}}" for character in "[]*`"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''"}
    | {"…": r"\ldots{}", "–": "--", "—": "---", "‘": "`", "’": "'", "²": "$^2$"}
    | {"\u00a0": "~", "−": "$-$", "×": r"$\times$", "≥": r"$\geq$", "≤": r"$\leq$"}
)
_ARABIC = "\u0621-\u065f\u066e-\u06d3\u200c"
_NOT_LATIN = re.compile(
    f"(?P<persian>[{_ARABIC}]+(?: [{_ARABIC}]+)*)|[^ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ{_ARABIC}]+"
)
_LONGEST_CELL, _MOST_ROWS_ON_A_PAGE = 45, 45


def to_latex(document: Document) -> str:
    """The source."""
    setter = _Setter(is_rtl=document.language == "fa")
    top = [
        rf"{{\LARGE {setter.text(document.title)}\par}}",
        rf"{{\small {setter.text(document.subtitle)}\par}}",
    ]
    body = filter(None, map(setter.block, unfolded(document.blocks)))
    preamble = _PERSIAN if setter.is_rtl else _ENGLISH
    return "\n\n".join([preamble, r"\begin{document}", *top, *body, r"\end{document}"]) + "\n"


def to_latex_fragment(table: Tabular) -> str:
    """A `tabular` that needs only booktabs. Fonts and directions are left to the paper."""
    setter = _Setter(is_fragment=True)
    columns = "".join("c" if j in table.numeric else "l" for j in range(len(table.header)))
    notes = (
        rf"\multicolumn{{{len(columns)}}}{{l}}{{\footnotesize {setter.text(note)}}} \\"
        for note in table.notes
    )
    lines = [rf"\begin{{tabular}}{{{columns}}}", *setter.head(table), *setter.rows(table)]
    return "\n".join([*lines, r"\bottomrule", *notes, r"\end{tabular}"]) + "\n"


@dataclass(frozen=True)
class _Setter:
    is_rtl: bool = False
    is_fragment: bool = False

    def block(self, block: Block) -> str:
        match block:
            case Heading(text, level) if self.is_rtl:
                size = r"\Large" if level == 2 else r"\large"
                return rf"\bigskip{{{size}\bfseries {self.text(text)}\par}}\nopagebreak"
            case Heading(text, level):
                return rf"\{'sub' * min(level - 2, 2)}section*{{{self.text(text)}}}"
            case Paragraph(text) | Code(text):
                return self.text(text)
            case Bullets(items) if self.is_rtl:
                return "\n\n".join(rf"\RL{{\textbullet{{}} {self.text(item)}}}" for item in items)
            case Bullets(items):
                lines = (rf"\item {self.text(item)}" for item in items)
                return "\n".join([r"\begin{itemize}", *lines, r"\end{itemize}"])
            case Picture() | Fold():
                return ""
            case Tabular():
                notes = (rf"{{\footnotesize {self.text(note)}\par}}" for note in block.notes)
                return "\n\n".join([self._table(block), *notes])

    def head(self, table: Tabular) -> list[str]:
        if not any(table.header):
            return [r"\toprule"]
        return [r"\toprule", self._line([*map(self.text, table.header)]), r"\midrule"]

    def rows(self, table: Tabular) -> list[str]:
        return [
            r"\midrule " * (n == table.rule_before)
            + self._line(
                [self._number(c) if j in table.numeric else self.text(c) for j, c in enumerate(row)]
            )
            for n, row in enumerate(table.rows)
        ]

    def text(self, text: Text) -> str:
        words = text.replace("`", "") if isinstance(text, Prose) else plain(text)
        if self.is_rtl and not persian.runs_right_to_left(words):
            return rf"\LR{{{self._escaped(words)}}}"
        if self.is_rtl:
            runs = persian.runs(words, right_to_left=True)
            inner = (self._escaped(r) if rtl else rf"\LR{{{self._escaped(r)}}}" for r, rtl in runs)
            return rf"\RL{{{''.join(inner)}}}"
        if isinstance(text, Prose):
            parts = ((self._escaped(part), is_code) for part, is_code in text.parts())
            return "".join(rf"\texttt{{{part}}}" if is_code else part for part, is_code in parts)
        return self._escaped(words)

    def _table(self, table: Tabular) -> str:
        widths = [
            max(len(plain(cell)) for cell in column)
            for column in zip(table.header, *table.rows, strict=True)
        ]
        ragged, side = (r"\raggedleft", "r") if self.is_rtl else (r"\raggedright", "l")
        wrapped = rf">{{{ragged}\arraybackslash}}p{{{0.7 if len(widths) == 2 else 0.4}\linewidth}}"
        kinds = [
            "r" if j in table.numeric else wrapped if width > _LONGEST_CELL else side
            for j, width in enumerate(widths)
        ]
        columns = "".join(reversed(kinds) if self.is_rtl else kinds)
        head, rows = self.head(table), self.rows(table)
        if len(rows) <= _MOST_ROWS_ON_A_PAGE:
            start = rf"\fit{{\begin{{tabular}}{{{columns}}}"
            return "\n".join([start, *head, *rows, r"\bottomrule", r"\end{tabular}}"])
        size = r"\footnotesize" if sum(widths) < 90 else r"\tiny"
        start = rf"{{{size}\begin{{longtable}}[{side}]{{{columns}}}"
        return "\n".join([start, *head, r"\endhead", *rows, r"\bottomrule", r"\end{longtable}}"])

    def _line(self, cells: list[str]) -> str:
        return " & ".join(reversed(cells) if self.is_rtl else cells) + r" \\"

    def _number(self, cell: Text) -> str:
        """A true minus, and stars that hang in the margin."""
        text = plain(cell)
        if not is_printed_number(text):
            return self.text(cell)
        number = self._escaped((bare := text.rstrip("*")).replace("-", "−"))
        marks = text[len(bare) :]
        number += marks and rf"\rlap{{$^{{{marks}}}$}}"
        return rf"\LR{{{number}}}" if self.is_rtl else number

    def _escaped(self, text: str) -> str:
        printable = "".join(
            " " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c
            for c in persian.without_marks(text)
        ).translate(_SPECIAL)
        if self.is_rtl or self.is_fragment:
            return printable
        return _NOT_LATIN.sub(lambda m: rf"\{m.lastgroup or 'foreign'}{{{m[0]}}}", printable)
