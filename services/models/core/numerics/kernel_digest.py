"""A digest of all that the compiler builds into a kernel.

Numba freezes the values of globals and the code of the steps that a kernel calls, but its cache
looks only at the kernel's own file. This follows the names that the code uses, so that a kernel is
compiled again exactly when something that it reaches has changed.
"""

import enum
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

# What these name is compiled from Numba's own code, whose version is in the digest.
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}


def kernel_digest(function: Callable[..., Any], signature: object) -> str:
    """The same in every process, until the function or anything that it reaches changes."""
    facts = _facts((numba.__version__, str(signature), function), names=[], seen=set())
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()


def _facts(value: Any, names: list[str], seen: set[object]) -> Iterator[str]:
    """Text that tells a value from any other. `names` are those in the code that uses it."""
    options = getattr(value, "targetoptions", None)
    if options is not None:  # A compiled function.
        yield repr(sorted(options.items()))
        value = value.py_func
    if isinstance(value, FunctionType) and not _is_library(value.__module__):
        yield from _function_facts(value, seen)
    elif isinstance(value, ModuleType):
        yield from _module_facts(value, names, seen)
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames))
        yield from _facts(value.co_consts, names, seen)
    elif isinstance(value, tuple):
        yield repr((len(value), getattr(value, "_fields", None)))
        for item in value:
            yield from _facts(item, names, seen)
    else:
        yield _plain_fact(value)


def _function_facts(function: FunctionType, seen: set[object]) -> Iterator[str]:
    yield f"{function.__module__}.{function.__qualname__}"
    if function in seen:
        return
    seen.add(function)
    names = sorted(_names_in(function.__code__))
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    used |= inspect.getclosurevars(function).nonlocals
    yield from _facts((function.__code__, function.__defaults__, *used.items()), names, seen)


def _module_facts(module: ModuleType, names: list[str], seen: set[object]) -> Iterator[str]:
    """Of a module, the attributes that the code could be asking for."""
    yield module.__name__
    visit = module, *names
    if not _is_library(module.__name__) and visit not in seen:
        seen.add(visit)
        used = ((name, vars(module)[name]) for name in names if name in vars(module))
        yield from _facts(tuple(used), names, seen)


def _plain_fact(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):  # Their text leaves out items and digits.
        return repr((value.dtype, value.shape, value.tobytes()))
    if isinstance(value, frozenset):  # Its order differs from one process to the next.
        return repr(sorted(map(repr, value)))
    if isinstance(value, enum.EnumType):
        return repr(dict(value.__members__))
    if callable(value) and hasattr(value, "__name__"):  # Its text may hold an address.
        fields = getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
        return repr((getattr(value, "__module__", None), value.__name__, fields))
    return repr(value)


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
