"""`baravard.run`: a job in the caller's own process."""

import threading
import warnings
from collections.abc import Callable, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from baravard.client.errors import ClientError
from baravard.client.result import Result
from baravard.wire.jobs import Job

if TYPE_CHECKING:
    from baravard.local import LocalClient

_first_use = threading.Lock()


def run(
    model: str,
    data: Any = None,
    spec: Mapping[str, Any] | None = None,
    *,
    on_progress: Callable[[Job], None] | None = None,
    **fields: Any,
) -> Result:
    """Run a job here, with no service. The arguments and the errors are those of `Client.run`.

    Results are kept until the process ends, so that later runs can take them as data. What the
    reader of a file has to say comes as a Python warning.
    """
    with _first_use:
        client = _client()
    return client.run(model, data, spec, on_progress=on_progress, **fields)


@cache
def _client() -> "LocalClient":
    for package in ("services", "schemas"):
        _require_ours(package)
    from baravard.local import LocalClient

    return LocalClient(warn=_warn)


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=2)


def _require_ours(package: str) -> None:
    """The service's packages have common names, and Python imports only one of each name."""
    ours = Path(__file__).resolve().parents[1] / package / "__init__.py"
    if not ours.exists():
        raise ClientError(
            "`baravard.run` needs the models, and only the client is installed. Install "
            "`baravard` in place of `baravard-client`, or use `Client` with a service."
        )
    found = find_spec(package)
    origin = found.origin if found else None
    if origin is None or Path(origin).resolve() != ours:
        raise ClientError(
            f"`baravard.run` needs its own package `{package}`, and {origin or 'a folder'} has "
            "that name. Rename yours and restart Python, or start `baravard serve` and use "
            "`Client`, which works beside it."
        )
