"""A LaTeX document with booktabs tables, any of which can be lifted into a paper."""

import re
import unicodedata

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
from services.reports.persian import without_marks

_PREAMBLE = r"""% Compile with xelatex to see Persian and other scripts; pdflatex prints [?].
\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{array,booktabs,graphicx,iftex,longtable}
\newcommand{\foreign}[1]{[?]}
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
\fi
\newcommand{\fit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\setlength{\parindent}{0pt}
\sloppy"""

_SPECIAL = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"{{{character}}}" for character in "[]*`"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''"}
    | {
        "…": r"\ldots{}",
        "–": "--",
        "−": "$-$",
        "—": "---",
        "’": "'",
        "²": "$^2$",
        "≥": r"$\geq$",
        "≤": r"$\leq$",
    }
)
_ARABIC = "\u0621-\u065f\u066e-\u06d3\u200c"
_NOT_LATIN = re.compile(
    f"(?P<persian>[{_ARABIC}]+(?: [{_ARABIC}]+)*)|[^ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ{_ARABIC}]+"
)
_NUMBER = re.compile(r"(\(?)(-?)([\d,.]+(?:e[-+]\d+)?\)?)(\*{0,3})")
_LONGEST_CELL, _MOST_ROWS_ON_A_PAGE = 45, 45


def to_latex(document: Document) -> str:
    """The source."""
    top = [
        rf"{{\LARGE {_text(document.title)}\par}}",
        rf"{{\small {_text(document.subtitle)}\par}}",
    ]
    body = filter(None, map(_block, unfolded(document.blocks)))
    return "\n\n".join([_PREAMBLE, r"\begin{document}", *top, *body, r"\end{document}"]) + "\n"


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return rf"\{'sub' * min(level - 2, 2)}section*{{{_text(text)}}}"
        case Paragraph(text) | Code(text):
            return _text(text)
        case Bullets(items):
            return "\n".join(
                [r"\begin{itemize}", *(rf"\item {_text(i)}" for i in items), r"\end{itemize}"]
            )
        case Picture() | Fold():
            return ""
        case Tabular():
            notes = (rf"{{\footnotesize {_text(note)}\par}}" for note in block.notes)
            return "\n\n".join([_table(block), *notes])


def _table(table: Tabular) -> str:
    def line(cells: list[Text]) -> str:
        return (
            " & ".join(_number(c) if j in table.numeric else _text(c) for j, c in enumerate(cells))
            + r" \\"
        )

    widths = [
        max(len(plain(cell)) for cell in column)
        for column in zip(table.header, *table.rows, strict=True)
    ]
    wrapped = rf">{{\raggedright\arraybackslash}}p{{{0.7 if len(widths) == 2 else 0.4}\linewidth}}"
    columns = "".join(
        "r" if j in table.numeric else wrapped if w > _LONGEST_CELL else "l"
        for j, w in enumerate(widths)
    )
    head = [r"\toprule", line([*table.header]), r"\midrule"]
    rows = [r"\midrule " * (n == table.rule_before) + line(row) for n, row in enumerate(table.rows)]
    if len(rows) <= _MOST_ROWS_ON_A_PAGE:
        return "\n".join(
            [
                rf"\fit{{\begin{{tabular}}{{{columns}}}",
                *head,
                *rows,
                r"\bottomrule",
                r"\end{tabular}}",
            ]
        )
    size = r"\footnotesize" if sum(widths) < 90 else r"\tiny"
    start = rf"{{{size}\begin{{longtable}}[l]{{{columns}}}"
    return "\n".join([start, *head, r"\endhead", *rows, r"\bottomrule", r"\end{longtable}}"])


def _number(cell: Text) -> str:
    """A true minus, and stars that hang in the margin."""
    if not (match := _NUMBER.fullmatch(plain(cell))):
        return _text(cell)
    return (
        match[1] + "$-$" * bool(match[2]) + match[3] + (match[4] and rf"\rlap{{$^{{{match[4]}}}$}}")
    )


def _text(text: Text) -> str:
    if isinstance(text, Prose):
        return "".join(
            rf"\texttt{{{_escaped(p)}}}" if is_code else _escaped(p) for p, is_code in text.parts()
        )
    return _escaped(plain(text))


def _escaped(text: str) -> str:
    printable = "".join(
        " " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in without_marks(text)
    )
    return _NOT_LATIN.sub(
        lambda m: rf"\{m.lastgroup or 'foreign'}{{{m[0]}}}", printable.translate(_SPECIAL)
    )
