"""What a command does to its own process before and while it imports the numerics."""

import contextlib
import gc
import os
from collections.abc import Iterator


def limit_threads(count: int) -> None:
    """Set the threads of linear algebra. NumPy reads this once, and would take every core."""
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = str(count)


@contextlib.contextmanager
def importing() -> Iterator[None]:
    """Keep the garbage collector off what is imported, which lasts as long as the process."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
