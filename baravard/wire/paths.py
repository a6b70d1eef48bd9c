"""Our own paths as callers see them, when a proxy serves us under a root path such as `/econ`.

The root is ambient, so that no report or reply has to be handed it. Whoever answers a request,
renders a page or ends a job does so `under_root`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_root = ContextVar("root_path", default="")


@contextmanager
def under_root(root: str) -> Iterator[None]:
    """Put this root before the paths that are given out inside the block."""
    token = _root.set(root)
    try:
        yield
    finally:
        _root.reset(token)


def current_root() -> str:
    """The root in force, to pass on to another process."""
    return _root.get()


def rooted(path: str) -> str:
    """A path of ours with the root before it, unless it is there already."""
    root = _root.get()
    has_root = f"{path}/".startswith((f"{root}/", f"{root}?"))
    return root + path if path.startswith("/") and not has_root else path
