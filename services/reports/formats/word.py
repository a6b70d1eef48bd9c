"""A Word document, with real tables and the figures. A caller's text is only ever a run's text."""

import io
import re
from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm, Pt, RGBColor

from services.reports import persian
from services.reports.document import (
    Block,
    Bullets,
    Code,
    Document,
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

# Word cannot be sent a font as a page can, and every Word has this one with its Persian letters.
_PERSIAN_FONT = "Tahoma"
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_TEXT_WIDTH, _PICTURE_HEIGHT = Cm(17), Cm(22)
_RULE = '<w:{side} w:val="single" w:sz="{eighths}" w:space="0" w:color="1C2430"/>'
_SIZES = {"Normal": 10.5, "Title": 22, "Subtitle": 12, "Heading 1": 14, "Heading 2": 11.5}
_SIZES |= {"Heading 3": 10.5, "Caption": 11, "Cell": 9, "Aside": 8.5}


def to_docx(document: Document) -> bytes:
    """The file."""
    writer = _Writer(is_rtl=document.language == "fa")
    writer.file.core_properties.title = _clean(persian.without_marks(document.title))[:255]
    writer.add(writer.paragraph(document.title, "Title"))
    if document.subtitle:
        writer.add(writer.paragraph(document.subtitle, "Subtitle"))
    for block in unfolded(document.blocks):
        writer.block(block)
    writer.file.save(content := io.BytesIO())
    return content.getvalue()


class _Writer:
    """Writes text and tables as XML: python-docx has no directions, and its cells are slow."""

    def __init__(self, *, is_rtl: bool) -> None:
        self.is_rtl, self.file = is_rtl, docx.Document()
        self.file.core_properties.author = self.file.core_properties.comments = ""
        page = self.file.sections[0]
        page.page_width, page.page_height = Cm(21), Cm(29.7)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
        self._end = self.file.element.body.sectPr
        for name, points in _SIZES.items():
            self._set_style(name, points)

    def block(self, block: Block) -> None:
        match block:
            case Heading(text, level):
                self.add(self.paragraph(text, f"Heading{min(level - 1, 3)}"))
            case Paragraph(text, style):
                self.add(self.paragraph(text, "Aside" if style == "aside" else "Normal"))
            case Code(text):
                for line in text.splitlines():
                    self.add(self.paragraph(line, "Cell"))
            case Bullets(items):
                for item in items:
                    self.add(self.paragraph(item, "ListBullet"))
            case Picture():
                self._picture(block)
            case Tabular():
                self.add(self._table(block))
                # Word joins two tables that have no paragraph between them.
                for note in block.notes or [""]:
                    self.add(self.paragraph(note, "Aside"))

    def add(self, xml: str) -> None:
        (element,) = parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>")
        self._end.addprevious(element)

    def paragraph(self, text: Text, style: str, *, is_flush_right: bool = False) -> str:
        words = text.replace("`", "") if isinstance(text, Prose) else plain(text)
        is_rtl = self.is_rtl and persian.runs_right_to_left(words)
        # In a paragraph that runs right to left, "right" would mean its end.
        side = '<w:jc w:val="right"/>' if is_flush_right or self.is_rtl else ""
        runs = "".join(
            f"<w:r>{'<w:rPr><w:rtl/></w:rPr>' * backwards}"
            f'<w:t xml:space="preserve">{escape(_clean(part))}</w:t></w:r>'
            for part, backwards in persian.runs(words, right_to_left=is_rtl)
        )
        layout = "<w:bidi/>" if is_rtl else side
        return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{layout}</w:pPr>{runs}</w:p>'

    def _table(self, table: Tabular) -> str:
        rules = "".join(_RULE.format(side=side, eighths=10) for side in ("top", "bottom"))
        letters = [
            min(max(len(plain(cell)) for cell in column), 40) + 3
            for column in zip([name[:12] for name in table.header], *table.rows, strict=True)
        ]
        each = min(95, _TEXT_WIDTH.twips // sum(letters))
        grid = "".join(f'<w:gridCol w:w="{each * n}"/>' for n in letters)
        rows = (
            [self._row(table.header, table, "bottom", is_header=True)] if any(table.header) else []
        )
        rows += [
            self._row(row, table, "top" if n == table.rule_before else "")
            for n, row in enumerate(table.rows)
        ]
        return (
            f"<w:tbl><w:tblPr>{'<w:bidiVisual/>' * self.is_rtl}"
            f'<w:tblW w:w="{each * sum(letters)}" w:type="dxa"/>'
            f"<w:tblBorders>{rules}</w:tblBorders>"
            '<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/>'
            f"</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )

    def _row(
        self, cells: Sequence[Text], table: Tabular, rule: str, *, is_header: bool = False
    ) -> str:
        border = rule and f"<w:tcBorders>{_RULE.format(side=rule, eighths=4)}</w:tcBorders>"
        written = []
        for j, cell in enumerate(cells):
            text, is_numeric = plain(cell), j in table.numeric
            shown = text.replace("-", "−") if is_numeric and is_printed_number(text) else cell
            paragraph = self.paragraph(shown, "Cell", is_flush_right=is_numeric)
            written.append(f"<w:tc><w:tcPr>{border}</w:tcPr>{paragraph}</w:tc>")
        marks = "<w:cantSplit/>" + "<w:tblHeader/>" * is_header
        return f"<w:tr><w:trPr>{marks}</w:trPr>{''.join(written)}</w:tr>"

    def _picture(self, picture: Picture) -> None:
        self.add(self.paragraph(picture.caption, "Caption"))
        shape = self.file.add_picture(io.BytesIO(picture.png))
        shrink = min(1, _TEXT_WIDTH / shape.width, _PICTURE_HEIGHT / shape.height)
        shape.width, shape.height = int(shape.width * shrink), int(shape.height * shrink)

    def _set_style(self, name: str, points: float) -> None:
        styles: Any = self.file.styles
        style = styles[name] if name in styles else styles.add_style(name, 1)
        style.font.size, style.font.italic = Pt(points), False
        style.font.color.rgb = RGBColor.from_string("5B6573" if name == "Aside" else "1C2430")
        style.paragraph_format.keep_with_next = name == "Caption" or name.startswith("Heading")
        if name == "Cell":
            style.paragraph_format.space_before = style.paragraph_format.space_after = Pt(1.5)
            style.paragraph_format.line_spacing = 1
        # Persian letters take their font and size from settings of their own.
        marks = style.element.get_or_add_rPr()
        for old in marks.xpath("w:rFonts | w:szCs | w:iCs"):
            marks.remove(old)
        fonts = f'w:ascii="Calibri" w:hAnsi="Calibri" w:cs="{_PERSIAN_FONT}"'
        marks.insert(0, parse_xml(f"<w:rFonts {nsdecls('w')} {fonts}/>"))
        marks.sz.addnext(parse_xml(f'<w:szCs {nsdecls("w")} w:val="{int(2 * points) - 1}"/>'))


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)
