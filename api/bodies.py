"""Request bodies, read within their limits and checked before any route sees them."""

import contextlib
import io
import re
import tempfile
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Coroutine
from typing import IO, Any

import numpy as np
from fastapi import Request, Response
from fastapi.routing import APIRoute
from pydantic_core import from_json
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from api.query import check_query, declared_parameters
from schemas.errors import InputError, MediaTypeError, StorageFullError, TooLargeError
from schemas.limits import Limits

_ESCAPE = re.compile(rb"\\.")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


class StrictRoute(APIRoute):
    """A route that refuses what the database or a reply could not hold."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        """Check the address and the JSON body, then go on as usual."""
        handle = super().get_route_handler()
        declared = declared_parameters(self.dependant)

        async def checked(request: Request) -> Response:
            if "\0" in request.scope["path"] or b"%00" in request.scope["query_string"]:
                raise InputError("The address holds the character NUL. Remove it.")
            headers = check_query(request, declared)
            if self.body_field:
                request = _JsonRequest(request, await _read_json_bytes(request))
            response = await handle(request)
            if headers:
                response.headers.update(headers)
            return response

        return checked


@contextlib.asynccontextmanager
async def spooled_upload(
    request: Request, chunks: AsyncGenerator[bytes]
) -> AsyncIterator[IO[bytes]]:
    """The file that was sent: the body itself, or the field `file` of a form."""
    is_form = request.headers.get("content-type", "").lower().startswith("multipart/form-data")
    async with contextlib.AsyncExitStack() as closing:
        try:
            if is_form:
                file = await _file_of_form(request, chunks, closing)
            else:
                spool = tempfile.SpooledTemporaryFile(_spool_bytes())  # noqa: SIM115
                file = UploadFile(spool)  # type: ignore[arg-type]
                closing.push_async_callback(file.close)
                async for chunk in chunks:
                    await file.write(chunk)
            await file.seek(0)  # This writes out what is buffered.
        except OSError as error:
            raise StorageFullError(
                f"The upload cannot wait in the service's temporary directory: {error.strerror}. "
                "Nothing was stored; the operator can free some space or set TMPDIR."
            ) from None
        yield file.file


async def _file_of_form(
    request: Request, chunks: AsyncGenerator[bytes], closing: contextlib.AsyncExitStack
) -> UploadFile:
    parser = MultiPartParser(request.headers, chunks, max_files=1)
    parser.spool_max_size = _spool_bytes()
    try:
        form = await parser.parse()
    except (MultiPartException, ValueError) as error:
        raise InputError(f"The form cannot be read: {error}", code="unreadable_file") from None
    closing.push_async_callback(form.close)
    if not isinstance(file := form.get("file"), UploadFile):
        raise InputError.at("/file", "The form needs a file in the field `file`.")
    return file


def _spool_bytes() -> int:
    """How much of a file stays in memory. Zero means all, for a machine with nowhere to write."""
    try:
        tempfile.gettempdir()
    except FileNotFoundError:
        return 0
    return 2**18


class _JsonRequest(Request):
    """A request whose body has been read and parsed already."""

    def __init__(self, request: Request, content: bytes) -> None:
        super().__init__(request.scope, request.receive)
        self._content, self._document = content, _parse(content, request.app.state.service.limits)

    async def body(self) -> bytes:
        return self._content

    async def json(self) -> Any:
        return self._document


def declared_size(request: Request, limit: str) -> int:
    """The length that a request gives for its body, if any, which must be within the limit."""
    size = int(request.headers.get("content-length", 0))
    request.app.state.service.limits.require(limit, size, "bytes", TooLargeError)
    return size


async def body_chunks(request: Request, limit: str) -> AsyncGenerator[bytes]:
    """A body as it comes, until it passes the limit."""
    limits: Limits = request.app.state.service.limits
    declared_size(request, limit)
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        limits.require(limit, size, "bytes", TooLargeError)
        yield chunk


async def _joined(chunks: AsyncGenerator[bytes]) -> bytes:
    """Unlike a join, this never holds the body twice."""
    whole = io.BytesIO()
    async for chunk in chunks:
        whole.write(chunk)
    return whole.getvalue()


async def _read_json_bytes(request: Request) -> bytes:
    content = await _joined(body_chunks(request, "max_json_bytes"))
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if not (kind.startswith("application/") and kind.endswith(("/json", "+json"))):
        raise MediaTypeError("Send JSON, with the header `Content-Type: application/json`.")
    return content.removeprefix(b"\xef\xbb\xbf")


def _parse(content: bytes, limits: Limits) -> Any:
    limits.require("max_json_depth", _depth(content), "levels of nesting in the JSON")
    if b"\\u0000" in content.replace(b"\\\\", b""):
        raise InputError("The JSON holds the character NUL. Remove it.", code="invalid_json")
    try:
        return from_json(content, allow_inf_nan=False)
    except ValueError as error:
        raise InputError(
            f"The body is not valid JSON: {error}. Send a missing number as null, not NaN or "
            "Infinity, and text as whole Unicode characters, with no lone surrogate.",
            code="invalid_json",
        ) from None


def _depth(content: bytes) -> int:
    """The deepest nesting of the brackets outside strings, found without parsing."""
    marks = np.frombuffer(_ESCAPE.sub(b"", content).translate(None, _NOT_STRUCTURE), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(quotes | np.logical_xor.accumulate(quotes))]
    opening = (brackets == ord("[")) | (brackets == ord("{"))
    return int(np.cumsum(opening.astype(np.int8) * 2 - 1, dtype=np.int32).max(initial=0))
