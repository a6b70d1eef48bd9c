"""The one way in which loops are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from services.models.core.numerics.kernel_digest import kernel_digest

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(signature: str) -> Callable[[Function], Function]:
    """Compile a function for exactly these types when its module is imported, and cache it.

    A worker sees to it that all are cached before it reports ready, so no job waits for the
    compiler. A call with other types fails at once where it would have compiled in silence.
    """

    def compiled(function: Function) -> Function:
        if numba.config.DISABLE_JIT:
            return function
        dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
        digest = kernel_digest(dispatcher, signature)
        # Numba raises this where no folder is writable. Then each process compiles for itself.
        with contextlib.suppress(RuntimeError):
            dispatcher._cache = _Cache(function, digest)
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return cast("Function", dispatcher)

    return compiled


def inlined(function: Function) -> Function:
    """Mark a step that only kernels call. It is compiled with them, for the types they pass."""
    return cast("Function", numba.njit(error_model="numpy")(function))


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, which here also notices changes in other files, and may fail to write."""

    def __init__(self, function: Callable[..., Any], digest: str) -> None:
        super().__init__(function)
        # In the files' names, not in the index: Numba writes the index first, and if it got no
        # further, that would point to older code.
        name, stamp = self._impl.filename_base, self._impl.locator.get_source_stamp()
        self._cache_file = IndexDataCacheFile(self.cache_path, f"{name}.{digest[:16]}", stamp)

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, result)
