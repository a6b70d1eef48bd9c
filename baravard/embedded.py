"""A private service on a free loopback port, for as long as a block of code runs."""

import contextlib
import os
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import httpx

from baravard.parts import LIFELINE, start_command
from schemas.errors import UnavailableError

# The first start on a machine compiles the models' loops; later ones read them from a cache.
_READY_SECONDS = 600


@contextlib.contextmanager
def embedded_service(**settings: object) -> Iterator[str]:
    """Run `baravard serve` in a temporary directory, and give its URL once it is ready.

    Of the environment's settings only the limits apply, so it touches no shared database.
    """
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("BARAVARD_") or name.startswith("BARAVARD_MAX_")
    }
    with tempfile.TemporaryDirectory(prefix="baravard-") as folder:
        chosen = {"data_dir": folder, "port": free_port()} | settings
        environment = inherited | {f"BARAVARD_{n.upper()}": str(v) for n, v in chosen.items()}
        log, (lifeline, held) = Path(folder, "log"), os.pipe()
        with log.open("wb") as sink:
            process = start_command(["serve"], {LIFELINE: lifeline}, environment, sink)
        try:
            url = f"http://127.0.0.1:{chosen['port']}"
            if not wait_until_ready(url, lambda: process.poll() is None):
                raise UnavailableError(f"The service did not start:\n{log.read_text()[-2_000:]}")
            yield url
        finally:
            process.terminate()
            process.wait()
            os.close(lifeline)
            os.close(held)


def wait_until_ready(
    url: str, is_alive: Callable[[], bool], seconds: float = _READY_SECONDS
) -> bool:
    """Wait for a starting service. False means that it died or took too long."""
    deadline = time.monotonic() + seconds
    with httpx.Client(trust_env=False) as client:
        while is_alive() and time.monotonic() < deadline:
            with contextlib.suppress(httpx.TransportError):
                if client.get(f"{url}/readyz").is_success:
                    return True
            time.sleep(0.05)
    return False


def free_port() -> int:
    """A loopback port that nobody is using just now."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])
