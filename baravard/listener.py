"""The API's listening socket."""

import errno
import os
import socket
import time

from schemas.errors import UnavailableError
from services.operations.keys import require_safe_address
from services.service import Service

LISTENER = "_BARAVARD_LISTENER_FD"

_BIND_SECONDS = 2


def listen(service: Service) -> socket.socket:
    """The API's socket. A port is waited for briefly, in case its last holder is on the way out."""
    require_safe_address(service)
    settings = service.settings
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    deadline = time.monotonic() + _BIND_SECONDS
    while True:
        try:
            return socket.create_server((settings.host, settings.port), family=family, backlog=2048)
        except OSError as error:
            if error.errno != errno.EADDRINUSE or time.monotonic() > deadline:
                raise UnavailableError(
                    f"Cannot listen on {settings.host}:{settings.port}: {error.strerror}. "
                    "Choose another --host or --port."
                ) from None
            time.sleep(0.1)


def inherited_listener() -> socket.socket | None:
    """The socket that `serve` keeps open, so that callers wait out a restart of the API."""
    descriptor = os.environ.pop(LISTENER, None)
    return socket.socket(fileno=int(descriptor)) if descriptor else None
