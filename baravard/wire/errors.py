"""The base of every error, and its form as an RFC 9457 problem."""

from collections.abc import Sequence
from http import HTTPStatus
from typing import Self

from pydantic import Field

from baravard.wire.base import Reply


class FieldError(Reply):
    """One bad field."""

    pointer: str
    """A JSON pointer into the request's body, or the name of a parameter."""
    detail: str


class Problem(Reply):
    """The body of every error response."""

    type: str = "about:blank"
    title: str
    status: int
    code: str
    detail: str
    errors: list[FieldError] = Field(default_factory=list)


class BaravardError(Exception):
    """An error whose message is meant for the caller: it names the cause and the remedy."""

    status = 500
    code = "internal_error"
    retry_after: int | None = None

    def __init__(
        self, detail: str, *, code: str | None = None, errors: Sequence[FieldError] = ()
    ) -> None:
        super().__init__(detail)
        self.detail = detail
        self.code = code or self.code
        self.errors = list(errors)

    def under(self, pointer: str) -> Self:
        """This error, for a request that lies at `pointer` inside a larger one."""
        inner = self.errors or [FieldError(pointer="", detail=self.detail)]
        errors = [FieldError(pointer=pointer + e.pointer, detail=e.detail) for e in inner]
        return type(self)(f"In {pointer}: {self.detail}", code=self.code, errors=errors)

    def problem(self) -> Problem:
        """This error as a response body."""
        title = HTTPStatus(self.status).phrase
        return Problem(
            title=title, status=self.status, code=self.code, detail=self.detail, errors=self.errors
        )
