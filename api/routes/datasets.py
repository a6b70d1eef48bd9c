"""Datasets."""

from functools import partial
from typing import Annotated, Any

from fastapi import Path, Query, Request, Response

from api.access import Reader, Writer
from api.dependencies import PageWanted, TheService, TheUploads, router
from api.media import TextFormat, WantedLanguage, WantedText, offering, respond
from schemas.base import Cell, Page
from schemas.datasets import DATASET_NAME, DatasetVersion, ResultTable, RowPage
from schemas.jobs import LARGEST_INTEGER
from schemas.uploads import UploadOptions
from services.datasets import uploads, versions
from services.paging import Paging
from services.reports.overview import dataset_page
from services.results import exports
from services.results.telling import general_voice

routes = router("/v1/datasets", "datasets")

NewName = Annotated[
    str, Path(pattern=DATASET_NAME, max_length=128, description="Letters, digits, `_`, `.`, `-`.")
]
Version = Annotated[int | None, Query(ge=1, le=LARGEST_INTEGER, description="Default: the latest.")]
Options = Annotated[UploadOptions, Query()]

_FILE = {"type": "string", "format": "binary"}
_UPLOAD: dict[str, Any] = {
    "status_code": 201,
    "responses": {200: {"model": DatasetVersion, "description": "The table is unchanged."}},
    "openapi_extra": {
        "requestBody": {
            "required": True,
            "content": {
                "application/octet-stream": {"schema": _FILE},
                "multipart/form-data": {
                    "schema": {"type": "object", "properties": {"file": _FILE}}
                },
            },
        }
    },
}


@routes.put("/{name}", **_UPLOAD)
async def upload_dataset(
    name: NewName,
    options: Options,
    request: Request,
    response: Response,
    queue: TheUploads,
    owner: Writer,
) -> DatasetVersion:
    """Store a file as the dataset's next version. Its format is told from its bytes."""
    work = partial(uploads.replace, owner=owner, name=name, options=options)
    version, is_new = await queue.receive(work, request)
    response.status_code = 201 if is_new else 200
    return version


@routes.post("/{name}/rows", **_UPLOAD)
async def append_rows(
    name: str,
    options: Options,
    request: Request,
    response: Response,
    queue: TheUploads,
    owner: Writer,
) -> DatasetVersion:
    """Append a file's rows as a new version. With `key`, those that the table has are revised."""
    work = partial(uploads.append, owner=owner, name=name, options=options)
    version, is_new = await queue.receive(work, request)
    response.status_code = 201 if is_new else 200
    return version


@routes.post("/{name}/versions", status_code=201, responses=_UPLOAD["responses"])
async def save_table(
    name: NewName, body: ResultTable, response: Response, queue: TheUploads, owner: Writer
) -> DatasetVersion:
    """Store a table of a result, such as that of `data.prepare`, as the dataset's next version."""
    work = partial(uploads.save_table, owner=owner, name=name, source=body)
    version, is_new = await queue.run(work)
    response.status_code = 201 if is_new else 200
    return version


@routes.get("")
def list_datasets(paging: PageWanted, service: TheService, owner: Reader) -> Page[DatasetVersion]:
    """The latest version of each dataset."""
    return versions.list_datasets(service, owner, paging)


@routes.get("/{name}", response_model=DatasetVersion, responses=offering(TextFormat))
def read_dataset(
    name: str,
    kind: WantedText,
    language: WantedLanguage,
    service: TheService,
    owner: Reader,
    version: Version = None,
) -> DatasetVersion | Response:
    """One version of a dataset. As a page it shows the first rows too."""
    found = versions.read(service, owner, name, version)
    if kind == "json":
        return found
    rows = versions.list_rows(service, owner, name, found.version, Paging(20)).items
    voice = general_voice(language)
    return respond(exports.write(dataset_page(found, rows, voice), kind, voice), kind, name)


@routes.get("/{name}/versions")
def list_versions(
    name: str, paging: PageWanted, service: TheService, owner: Reader
) -> Page[DatasetVersion]:
    """A dataset's versions, newest first."""
    return versions.list_versions(service, owner, name, paging)


@routes.get("/{name}/rows", response_model=RowPage)
def list_rows(
    name: str, paging: PageWanted, service: TheService, owner: Reader, version: Version = None
) -> Page[dict[str, Cell]]:
    """The rows of a version."""
    return versions.list_rows(service, owner, name, version, paging)


@routes.delete("/{name}", status_code=204)
def delete_dataset(
    name: str,
    service: TheService,
    owner: Writer,
    version: Annotated[
        int | None, Query(ge=1, le=LARGEST_INTEGER, description="Default: every version.")
    ] = None,
) -> None:
    """Delete a dataset, or a version, that no schedule or unfinished job needs.

    The results that were made from it stay whole.
    """
    if version is None:
        versions.delete(service, owner, name)
    else:
        versions.delete_version(service, owner, name, version)
        versions.delete_unused_tables(service)
