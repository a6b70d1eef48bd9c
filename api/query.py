"""Query parameters that a route does not declare.

FastAPI passes over them. A request that changes data would then do something other than what was
asked, so it is refused. A read is answered, with a header that names what was passed over.
"""

from urllib.parse import quote

from fastapi import Request
from fastapi.dependencies.models import Dependant
from fastapi.dependencies.utils import get_flat_params
from fastapi.params import Cookie, Header, Path

from schemas.errors import InputError
from schemas.names import unknown

IGNORED_HEADER = "Baravard-Ignored-Parameters"

_READS = ("GET", "HEAD")
_MOST_NAMED, _LONGEST_NAME = 10, 60


def declared_parameters(route: Dependant) -> tuple[str, ...]:
    """The names that a route and its dependencies take from the query."""
    # The fields of a model that stands for the whole query are not marked as `Query` themselves.
    return tuple(
        field.alias
        for field in get_flat_params(route)
        if not isinstance(field.field_info, Path | Header | Cookie)
    )


def check_query(request: Request, declared: tuple[str, ...]) -> dict[str, str]:
    """The headers to add to the answer. Raises if a write has a parameter that is not declared."""
    if not request.scope["query_string"]:
        return {}
    strangers = [name for name in request.query_params if name and name not in declared]
    if not strangers:
        return {}
    if request.method in _READS:
        names = (quote(name[:_LONGEST_NAME], safe="") for name in strangers[:_MOST_NAMED])
        return {IGNORED_HEADER: ", ".join(names)}
    detail = unknown("query parameter", strangers[0], declared)
    if not declared:
        detail += " This request takes none."
    escaped = strangers[0][:_LONGEST_NAME].replace("~", "~0").replace("/", "~1")
    raise InputError.at(f"/{escaped}", detail)
