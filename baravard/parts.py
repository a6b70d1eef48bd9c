"""Starting a `baravard` command as a child that stops when its parent is gone."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from typing import IO

LIFELINE = "_BARAVARD_LIFELINE_FD"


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


def follow_supervisor() -> None:
    """Stop when whoever started this process is gone, even if it was killed outright."""

    def watch(descriptor: int) -> None:
        os.read(descriptor, 1)  # Nothing is ever written: this returns when the other end closes.
        os.kill(os.getpid(), signal.SIGTERM)

    if lifeline := os.environ.pop(LIFELINE, None):
        threading.Thread(target=watch, args=[int(lifeline)], name="lifeline", daemon=True).start()
