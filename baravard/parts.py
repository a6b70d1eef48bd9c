"""What passes between `serve` and the parts that it starts: a listening socket and a lifeline."""

import errno
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from typing import IO

from schemas.errors import UnavailableError
from services.settings import Settings

LISTENER = "_BARAVARD_LISTENER_FD"
LIFELINE = "_BARAVARD_LIFELINE_FD"

_BIND_SECONDS = 2


def start_command(
    arguments: Sequence[str],
    descriptors: Mapping[str, int],
    environment: Mapping[str, str] = os.environ,
    log: IO[bytes] | None = None,
) -> "subprocess.Popen[bytes]":
    """Run `baravard` with this process's Python, passing it open descriptors by name."""
    passed = {name: str(descriptor) for name, descriptor in descriptors.items()}
    # Our packages have common names, and -P keeps an `api.py` in the working directory from
    # standing in for one of them.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "baravard", *arguments],
        env={**environment, **passed},
        pass_fds=list(descriptors.values()),
        stdin=subprocess.DEVNULL,
        stdout=log,
        stderr=log,
    )


def listen(settings: Settings) -> socket.socket:
    """The API's socket. A port is waited for briefly, in case its last holder is on the way out."""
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


def follow_supervisor() -> None:
    """Stop when whoever started this process is gone, even if it was killed outright."""

    def watch(descriptor: int) -> None:
        os.read(descriptor, 1)  # Nothing is ever written: this returns when the other end closes.
        os.kill(os.getpid(), signal.SIGTERM)

    if lifeline := os.environ.pop(LIFELINE, None):
        threading.Thread(target=watch, args=[int(lifeline)], name="lifeline", daemon=True).start()
