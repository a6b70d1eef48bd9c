"""The one way in which loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(signature: str) -> Callable[[Function], Function]:
    """Compile a function for exactly these types when its module is imported, and cache it.

    A worker sees to it that all are cached before it reports ready, so no job waits for the
    compiler. A call with other types fails at once where it would have compiled in silence.
    """
    compile_for = numba.njit(signature, cache=True, nogil=True, error_model="numpy")
    return cast("Callable[[Function], Function]", compile_for)


def inlined(function: Function) -> Function:
    """Mark a step that only kernels call. It is compiled with them, for the types they pass."""
    return cast("Function", numba.njit(error_model="numpy")(function))
