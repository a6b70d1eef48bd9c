"""Choosing a format and a language, by the query or by headers, and answering in them."""

import json
import re
from collections.abc import Iterator
from inspect import Parameter, Signature
from operator import itemgetter
from typing import Annotated, Any, Literal, get_args

from fastapi import Depends, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import ValidationError

from schemas.comparisons import TableOptions
from schemas.display import Display
from schemas.errors import InputError
from schemas.messages import Language

MEDIA_TYPES = {
    "json": "application/json",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "latex": "application/x-latex",
    "markdown": "text/markdown",
    "csv": "text/csv",
    "svg": "image/svg+xml",
    "png": "image/png",
}
_ALIASES = {"application/x-tex": "latex", "text/x-tex": "latex", "*/*": "json"}
_DOWNLOADS = {"xlsx": "xlsx", "docx": "docx", "latex": "tex", "csv": "csv"}
_HEADERS = {
    "Vary": "Accept, Accept-Language",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "font-src data:",
}

TextFormat = Literal["json", "html", "latex", "markdown", "docx"]
HistoryFormat = Literal["json", "csv", "html"]
AnyFormat = Literal[TextFormat, "xlsx"]


def respond(content: bytes | Iterator[bytes], kind: str, name: str = "baravard") -> Response:
    """An answer in one of our formats. `name` is that of a download, and is made safe here."""
    headers = dict(_HEADERS)
    if kind in _DOWNLOADS:
        safe = re.sub(r"[^A-Za-z0-9_.-]", "_", name)
        headers["Content-Disposition"] = f'attachment; filename="{safe}.{_DOWNLOADS[kind]}"'
    reply = Response if isinstance(content, bytes) else StreamingResponse
    return reply(content, headers=headers, media_type=MEDIA_TYPES[kind])  # type: ignore[arg-type]


def offering(*formats: Any) -> dict[int | str, dict[str, Any]]:
    """A route's media types, for the OpenAPI document."""
    kinds = [kind for given in formats for kind in get_args(given) or [given]]
    return {200: {"content": {MEDIA_TYPES[kind]: {} for kind in kinds}}}


def _preferred(request: Request, offered: tuple[str, ...]) -> str:
    """The offered format that `Accept` ranks highest; JSON if it names none."""
    kinds = {media: kind for kind, media in MEDIA_TYPES.items()} | _ALIASES
    ranked = []
    for entry in request.headers.get("accept", "").lower().split(","):
        media, _, parameters = entry.partition(";")
        if kinds.get(media.strip()) in offered:
            ranked.append((_weight(parameters), "*" not in media, kinds[media.strip()]))
    return max(ranked, key=lambda rank: rank[:2], default=(1, True, "json"))[2]


def _chooser(formats: Any) -> Any:
    async def choose(
        request: Request,
        given: Annotated[
            formats | None, Query(alias="format", description="Default: by `Accept`.")
        ] = None,
    ) -> str:
        return given or _preferred(request, get_args(formats))

    return Depends(choose)


async def _language(
    request: Request,
    lang: Annotated[
        Language | None, Query(description="English or Persian. Default: by `Accept-Language`.")
    ] = None,
) -> Language:
    """The language that the query names, or that the header ranks highest of ours."""
    ranked: list[tuple[float, Language]] = []
    for entry in request.headers.get("accept-language", "").lower().split(","):
        tag, _, parameters = entry.partition(";")
        weight = _weight(parameters)
        ranked += [(weight, own) for own in get_args(Language) if tag.strip().split("-")[0] == own]
    wanted = [rank for rank in ranked if rank[0] > 0] or [(1, "en")]
    return lang or max(wanted, key=itemgetter(0))[1]


async def _display(
    display: Annotated[
        str | None,
        Query(description="A request's `display` as JSON. It goes over the one that was stored."),
    ] = None,
) -> Display | None:
    if display is None:
        return None
    try:
        given = json.loads(display)
        return Display.model_validate(given)
    except ValidationError as error:
        raise InputError.from_validation(error.errors(), given, "/display") from None
    except (ValueError, RecursionError):
        raise InputError.at(
            "/display", '`display` must be JSON, such as {"title": "Wages"}.'
        ) from None


async def _table_options(request: Request, **given: Any) -> TableOptions:
    given = {name: value for name, value in given.items() if name in request.query_params}
    try:
        return TableOptions.model_validate(given)
    except ValidationError as error:
        raise InputError.from_validation(error.errors(), given) from None


# FastAPI takes a model for the query only if it is the whole query, so its fields are listed.
_table_options.__signature__ = Signature(  # type: ignore[attr-defined]
    [
        Parameter("request", Parameter.KEYWORD_ONLY, annotation=Request),
        *(
            Parameter(
                name,
                Parameter.KEYWORD_ONLY,
                default=field.default,
                annotation=Annotated[field.annotation, Query(description=field.description)],
            )
            for name, field in TableOptions.model_fields.items()
        ),
    ]
)


def _weight(parameters: str) -> float:
    weight = re.search(r"q=(\d(?:\.\d*)?)", parameters)
    return float(weight[1]) if weight else 1


WantedLanguage = Annotated[Language, Depends(_language)]
WantedDisplay = Annotated[Display | None, Depends(_display)]
WantedTable = Annotated[TableOptions, Depends(_table_options)]
WantedText = Annotated[str, _chooser(TextFormat)]
WantedHistory = Annotated[str, _chooser(HistoryFormat)]
WantedExport = Annotated[str, _chooser(AnyFormat)]
