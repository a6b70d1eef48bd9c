"""Every error that a caller may see, and its form as an RFC 9457 problem."""

from collections.abc import Iterable, Mapping
from typing import Any

from baravard.wire.errors import BaravardError as BaravardError
from baravard.wire.errors import FieldError as FieldError
from baravard.wire.errors import Problem as Problem


class UnauthorizedError(BaravardError):
    """The request has no valid key."""

    status, code = 401, "unauthorized"


class ForbiddenError(BaravardError):
    """The caller may not do this."""

    status, code = 403, "forbidden"


class NotFoundError(BaravardError):
    """The thing does not exist, or belongs to someone else."""

    status, code = 404, "not_found"


class ConflictError(BaravardError):
    """The thing is not in a state that allows this."""

    status, code = 409, "conflict"


class TooLargeError(BaravardError):
    """A body is past a limit."""

    status, code = 413, "limit_exceeded"


class MediaTypeError(BaravardError):
    """A body is not of the type that the route takes."""

    status, code = 415, "unsupported_media_type"


class InputError(BaravardError):
    """A request or a file is wrong in a way that shows before any computing."""

    status, code = 422, "invalid_request"

    @classmethod
    def at(cls, pointer: str, detail: str, code: str | None = None) -> "InputError":
        """An error in the one field at `pointer`."""
        return cls(detail, code=code, errors=[FieldError(pointer=pointer, detail=detail)])

    @classmethod
    def from_validation(
        cls, faults: Iterable[Mapping[str, Any]], given: object, prefix: str = ""
    ) -> "InputError":
        """Pydantic's findings about `given`, with one entry for each bad field."""
        details: dict[str, dict[str, None]] = {}
        codes = set()
        for fault in faults:
            message = fault["msg"].removeprefix("Value error, ")
            details.setdefault(prefix + _pointer(fault, given), {})[message] = None
            codes.add(fault["type"])
        errors = [
            FieldError(pointer=pointer, detail="; or ".join(messages))
            for pointer, messages in list(details.items())[:20]
        ]
        detail = " ".join(
            f"{e.pointer}: {e.detail.rstrip('.')}.".removeprefix(": ") for e in errors[:5]
        )
        code = next((c for c in _FIELD_CODES if c in codes), None)
        return cls(detail.replace("?.", "?"), code=code, errors=errors)


class ModelError(BaravardError):
    """A model cannot give a result for these data: the job fails with this code and detail."""

    status, code = 422, "invalid_data"


class TooManyError(BaravardError):
    """The owner has to slow down."""

    status, code, retry_after = 429, "limit_exceeded", 1


class UnavailableError(BaravardError):
    """Something that the service needs is down for now."""

    status, code, retry_after = 503, "unavailable", 2


class StorageFullError(BaravardError):
    """The database's disk is full."""

    status, code = 507, "storage_full"


_FIELD_CODES = ("limit_exceeded", "unknown_field", "invalid_term")


def pointer_to(*path: object) -> str:
    """The JSON pointer (RFC 6901) of a path."""
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)


def _pointer(fault: Mapping[str, Any], given: Any) -> str:
    """Where a fault lies in the input. Pydantic's locations also hold names of union branches."""
    path = []
    for position, step in enumerate(fault["loc"], start=1):
        in_list = isinstance(given, list) and isinstance(step, int) and step < len(given)
        if in_list or (isinstance(given, dict) and step in given):
            path.append(step)
            given = given[step]
        elif fault["type"] == "missing" and position == len(fault["loc"]):
            path.append(step)
    if fault["type"] == "unknown_field":
        path.append(fault["ctx"]["field"])
    return pointer_to(*path)
