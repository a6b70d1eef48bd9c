"""Results as files for people. The slow ones run in the processes of `api.rendering`."""

from collections.abc import Callable
from typing import Literal

from schemas.catalogue import ModelDescription
from schemas.errors import NotFoundError
from schemas.results import Comparison
from services.models.catalogue import find_model
from services.reports.comparison import comparison_document
from services.reports.diff import diff
from services.reports.diff_page import diff_document
from services.reports.document import Document
from services.reports.formats.html import to_html
from services.reports.formats.latex import to_latex
from services.reports.formats.markdown import to_markdown
from services.reports.formats.sheets import comparison_workbook, result_workbook
from services.reports.report import report
from services.results.reading import StoredResult

_WRITERS: dict[str, Callable[[Document], str]] = {
    "html": to_html,
    "latex": to_latex,
    "markdown": to_markdown,
}


def export_result(result: StoredResult, kind: str) -> bytes:
    """A result's report, or its workbook."""
    if kind == "xlsx":
        return result_workbook(result)
    from services.reports.figures.render import pictures  # Matplotlib stays out of the API.

    model = _description(result.head.model)
    return write(report(result, model, pictures(result) if kind == "html" else []), kind)


def export_figure(result: StoredResult, number: int, kind: Literal["svg", "png"]) -> bytes:
    """One of a result's figures, counted from 1."""
    from services.reports.figures.render import image

    figures = result.head.figures
    if not 1 <= number <= len(figures):
        raise NotFoundError(f"The result has figures 1 to {len(figures)}.", code="unknown_figure")
    return image(result, figures[number - 1], kind)


def export_diff(
    old: StoredResult, new: StoredResult, significance: float, limit: int, kind: str
) -> bytes:
    """What moved between two results."""
    found = diff(old, new, significance, limit)
    return found.model_dump_json().encode() if kind == "json" else write(diff_document(found), kind)


def export_comparison(comparison: Comparison, kind: str) -> bytes:
    """Results side by side."""
    if kind == "json":
        return comparison.model_dump_json().encode()
    return (
        comparison_workbook(comparison)
        if kind == "xlsx"
        else write(comparison_document(comparison), kind)
    )


def _description(name: str) -> ModelDescription:
    """What is known of a model. A result outlives the package that added its model."""
    try:
        return ModelDescription.model_validate(find_model(name))
    except NotFoundError:
        return ModelDescription(
            name=name,
            title=name,
            family=name.partition(".")[0],
            description="This model is no longer installed.",
            conventions=[],
            references=[],
        )


def write(document: Document, kind: str) -> bytes:
    """A document as `html`, `latex` or `markdown`."""
    return _WRITERS[kind](document).encode()
