"""Results, and all the forms that they can be fetched in."""

from typing import Annotated, Literal

from fastapi import Path, Query, Response
from starlette.concurrency import run_in_threadpool

from api.access import Reader, Writer
from api.dependencies import TheRenderers, TheService, router
from api.media import (
    AnyFormat,
    TextFormat,
    WantedDisplay,
    WantedExport,
    WantedLanguage,
    WantedTable,
    WantedText,
    offering,
    respond,
)
from schemas.diffs import Diff
from schemas.results import Comparison, Result
from services.jobs import requests
from services.reports.formats.csv import to_csv
from services.results import exports
from services.results.envelopes import envelope
from services.results.reading import open_result

routes = router("/v1", "results")


@routes.get("/results/{result_id}", response_model=Result, responses=offering(AnyFormat))
async def read_result(
    result_id: str,
    kind: WantedExport,
    service: TheService,
    owner: Reader,
    renderers: TheRenderers,
    language: WantedLanguage,
    display: WantedDisplay,
) -> Response:
    """The result of a job that has succeeded, under its id: as JSON, a report or a workbook."""
    if kind == "json":
        body = await run_in_threadpool(
            lambda: envelope(open_result(service, owner, result_id), language, display)
        )
        return respond(body, kind)
    result = await run_in_threadpool(open_result, service, owner, result_id)
    content = await renderers.render(exports.export_result, result, kind, language, display)
    return respond(content, kind, f"{result.head.model}-{result.head.id[:8]}")


@routes.get(
    "/results/{result_id}/tables/{table}.csv", response_class=Response, responses=offering("csv")
)
def read_table(result_id: str, table: str, service: TheService, owner: Reader) -> Response:
    """One table, whole."""
    result = open_result(service, owner, result_id)
    result.table(table)
    return respond(to_csv(result, table), "csv", table)


@routes.get(
    "/results/{result_id}/figures/{number}.{kind}",
    response_class=Response,
    responses=offering("svg", "png"),
)
async def read_figure(
    result_id: str,
    number: Annotated[int, Path(description="Its place in `figures`, from 1.")],
    kind: Literal["svg", "png"],
    service: TheService,
    owner: Reader,
    renderers: TheRenderers,
    language: WantedLanguage,
    display: WantedDisplay,
) -> Response:
    """One figure."""
    result = await run_in_threadpool(open_result, service, owner, result_id)
    content = await renderers.render(exports.export_figure, result, number, kind, language, display)
    return respond(content, kind)


@routes.get(
    "/results/{result_id}/diff/{other_id}", response_model=Diff, responses=offering(TextFormat)
)
async def read_diff(
    result_id: str,
    other_id: str,
    kind: WantedText,
    service: TheService,
    owner: Reader,
    renderers: TheRenderers,
    language: WantedLanguage,
    significance: Annotated[float, Query(gt=0, lt=1, description="For flips of p-values.")] = 0.05,
    limit: Annotated[int, Query(ge=1, le=100_000, description="The most rows in a list.")] = 1_000,
) -> Response:
    """What moved from the first result to the second, key by key."""
    old, new = [
        await run_in_threadpool(open_result, service, owner, i) for i in (result_id, other_id)
    ]
    run = run_in_threadpool if old.is_small and new.is_small else renderers.render
    return respond(
        await run(exports.export_diff, old, new, significance, limit, kind, language), kind, "diff"
    )


@routes.get("/comparisons", response_model=Comparison, responses=offering(AnyFormat))
def compare_results(
    result: Annotated[list[str], Query(max_length=20, description="An id; repeat it for each.")],
    kind: WantedExport,
    service: TheService,
    owner: Reader,
    options: WantedTable,
    language: WantedLanguage,
    display: WantedDisplay,
) -> Response:
    """Results side by side: regressions of any models, or any results of one model."""
    results = [open_result(service, owner, job_id) for job_id in result]
    content = exports.export_comparison(results, kind, options, language, display)
    return respond(content, kind, "comparison")


@routes.delete("/results/{result_id}", status_code=204)
def delete_result(result_id: str, service: TheService, owner: Writer) -> None:
    """Delete a result, with its job."""
    requests.delete(service, owner, result_id)
