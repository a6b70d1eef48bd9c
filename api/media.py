"""Choosing a format by `?format=` or `Accept`, and answering in it."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args

from fastapi import Depends, Query, Request, Response
from fastapi.responses import StreamingResponse

MEDIA_TYPES = {
    "json": "application/json",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "latex": "application/x-latex",
    "markdown": "text/markdown",
    "csv": "text/csv",
    "svg": "image/svg+xml",
    "png": "image/png",
}
_ALIASES = {"application/x-tex": "latex", "text/x-tex": "latex", "*/*": "json"}
_DOWNLOADS = {"xlsx": "xlsx", "latex": "tex", "csv": "csv"}
_HEADERS = {
    "Vary": "Accept",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "font-src data:",
}

TextFormat = Literal["json", "html", "latex", "markdown"]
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
        weight = re.search(r"q=(\d(?:\.\d*)?)", parameters)
        if kinds.get(media.strip()) in offered:
            ranked.append(
                (float(weight[1]) if weight else 1, "*" not in media, kinds[media.strip()])
            )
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


WantedText = Annotated[str, _chooser(TextFormat)]
WantedExport = Annotated[str, _chooser(AnyFormat)]
