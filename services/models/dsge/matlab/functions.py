"""The functions of the MATLAB subset. A name that is not listed here can never be called."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import optimize, special

from services.models.core.numerics.arrays import Floats
from services.models.dsge.matlab.syntax import OutsideSubsetError
from services.models.dsge.matlab.values import (
    Value,
    joined,
    matrix,
    number,
    numeric,
    operate,
    require_size,
    shape,
    text,
)

_OUTPUT = """
    annotation area axes axis bar beep box cla clc clear clearvars clf close colorbar colormap
    contour csvwrite datatomfile diary disp display dlmwrite drawnow dyn_latex_table dyntable fclose
    figure fill fopen format fprintf gca gcf grid hist histogram hold hline legend line mesh mkdir
    orient pause plot plot3 print printf save saveas savefig scatter semilogx semilogy set sgtitle
    skipline stairs subplot suptitle surf text tic title toc vline warning xlabel xlim xline
    xlswrite xticks ylabel ylim yline yticks zlabel
"""
OUTPUT = frozenset(_OUTPUT.split())
"""These plot, print or save, so no number depends on them."""
_PURE = "corr corrcoef cov cumsum median repmat reshape sort sprintf squeeze std var"
PURE = frozenset(_PURE.split())
"""These are not computed, but are known to change nothing beyond their result."""

_ELEMENTWISE: dict[str, Callable[[Floats], Value]] = {
    **{
        name: getattr(np, name)
        for name in ("exp", "log", "log10", "log2", "sqrt", "cbrt", "abs", "sign", "floor", "ceil")
    },
    **{name: getattr(np, name) for name in ("isnan", "isinf", "isfinite", "real", "imag")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{n}": getattr(np, f"arc{n}") for n in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(special, name) for name in ("erf", "erfc", "gamma", "gammaln")},
    "ln": np.log,
    "round": lambda x: np.sign(x) * np.floor(abs(x) + 0.5),
    "double": lambda x: x,
    "any": lambda x: _reduced(np.any, x),
    "all": lambda x: _reduced(np.all, x),
}
_CONSTANTS = {"pi": math.pi, "eps": 2.0**-52, "true": True, "false": False}
_FILLS = {"zeros": 0, "ones": 1, "NaN": math.nan, "nan": math.nan, "Inf": math.inf, "inf": math.inf}


def _elementwise(function: Callable[[Floats], Value], x: Value) -> Value:
    return function(numeric(x))


def _filled(fill: float, *sizes: Value) -> Value:
    sides = [max(side, 0) for size in sizes for side in numeric(size).ravel()] or [1]
    rows, columns = sides * 2 if len(sides) == 1 else sides
    require_size(rows, columns)
    return np.full((int(rows), int(columns)), float(fill))


def _reduced(reduce: Callable[..., Value], x: Value, dimension: Value = None) -> Value:
    axis = int(len(numeric(x)) == 1) if dimension is None else int(number(dimension)) - 1
    return reduce(numeric(x) if x.size else np.zeros((0, 1)), axis=axis, keepdims=True)


def _extreme(choose: np.ufunc, x: Value, y: Value = None) -> Value:
    if y is None:
        return _reduced(choose.reduce, x)
    require_size(*np.broadcast_shapes(shape(x), shape(y)))
    return choose(numeric(x), numeric(y))


def _size(x: Value, dimension: Value = None) -> Value:
    sides = np.array([shape(x)], float)
    return sides if dimension is None else sides[:, [int(number(dimension)) - 1]]


def _num2str(x: Value) -> str:
    """MATLAB keeps four digits after the point, and at least five in all."""
    if isinstance(x, str):
        return x
    value = number(x)
    digits = max(math.floor(math.log10(abs(value) or 1)) + 5, 5)
    return f"{value:.{16 if value.is_integer() else digits}g}"


def _strcmp(a: Value, b: Value) -> Value:
    a, b = (b, a) if isinstance(b, list) else (a, b)
    items = a if isinstance(a, list) else [a]
    return matrix([isinstance(item, str) and item == text(b) for item in items])


def _find(x: Value) -> Value:
    places = np.flatnonzero(numeric(x).ravel("F")) + 1.0
    return places[None] if len(x) == 1 else places[:, None]


def _strmatch(start: Value, names: Value, exact: Value = None) -> Value:
    if exact is not None:
        return _find(_strcmp(text(start), list(names)))
    return _find(matrix([text(name).startswith(text(start)) for name in names]))


def _linspace(first: Value, last: Value, count: Value) -> Value:
    require_size(number(count))
    return np.linspace(number(first), number(last), int(number(count)))[None]


def _diag(x: Value) -> Value:
    if 1 not in numeric(x).shape:
        return matrix(x.diagonal())
    require_size(x.size, x.size)
    return np.diag(x.ravel())


def _standardized(x: Value, mean: Value = None, sd: Value = None) -> tuple[Floats, float]:
    scale = 1.0 if sd is None else number(sd)
    return (numeric(x) - (0 if mean is None else number(mean))) / scale, scale


def _normpdf(*arguments: Value) -> Value:
    z, scale = _standardized(*arguments)
    return np.exp(-z * z / 2) / (scale * math.sqrt(2 * math.pi))


def _norminv(p: Value, mean: Value = None, sd: Value = None) -> Value:
    z = special.ndtri(numeric(p))
    return z if mean is None else number(mean) + number(sd) * z


def _text_of(value: Value) -> str:
    (item,) = value if isinstance(value, list) else [value]
    return text(item)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: partial(_elementwise, function) for name, function in _ELEMENTWISE.items()},
    **{name: partial(np.full, (1, 1), value) for name, value in _CONSTANTS.items()},
    **{name: partial(_filled, fill) for name, fill in _FILLS.items()},
    **{name: partial(_reduced, getattr(np, name)) for name in ("sum", "prod", "mean")},
    "max": partial(_extreme, np.fmax),
    "min": partial(_extreme, np.fmin),
    "mod": lambda x, y: np.mod(numeric(x), number(y)),
    "power": partial(operate, ".^"),
    "eye": lambda n: _diag(_filled(1, n, matrix(1))),
    "diag": _diag,
    "inv": lambda x: np.linalg.inv(numeric(x)),
    "linspace": _linspace,
    "size": _size,
    "length": lambda x: matrix(float(min(shape(x)) and max(shape(x)))),
    "numel": lambda x: matrix(float(math.prod(shape(x)))),
    "isempty": lambda x: matrix(0 in shape(x)),
    "isreal": lambda x: matrix(not np.isnan(numeric(x)).any()),  # What would be complex is NaN.
    "find": _find,
    "int2str": lambda x: _num2str(_ELEMENTWISE["round"](numeric(x))),
    "num2str": _num2str,
    "strcmp": _strcmp,
    "strmatch": _strmatch,
    "strcat": lambda *parts: joined([text(part).rstrip() for part in parts], 1),
    "char": _text_of,
    "deblank": lambda x: _text_of(x).rstrip(),
    "strtrim": lambda x: _text_of(x).strip(),
    "normcdf": lambda *arguments: special.ndtr(_standardized(*arguments)[0]),
    "normpdf": _normpdf,
    "norminv": _norminv,
    "logncdf": lambda x, *rest: special.ndtr(_standardized(np.log(numeric(x)), *rest)[0]),
    "lognpdf": lambda x, *rest: _normpdf(np.log(numeric(x)), *rest) / x,
    "logninv": lambda *arguments: np.exp(_norminv(*arguments)),
    # Roots are always found to full precision, so a solver's options say nothing.
    **dict.fromkeys(("optimset", "optimoptions"), lambda *_: {}),
}
_MOST_UNKNOWNS = 300


def find_root(name: str, function: Callable[[Value], Value], start: Floats) -> list[Value]:
    """`fzero`, `fsolve` or `csolve`: the root, the residuals there, and 1 if it is a root."""
    if start.size > _MOST_UNKNOWNS:
        raise OutsideSubsetError(f"'{name}' in more than {_MOST_UNKNOWNS} unknowns")

    def residuals(point: Floats) -> Floats:
        return numeric(function(point.reshape(start.shape, order="F").copy())).ravel("F")

    if name == "fzero":
        root = matrix(_bracketed_root(lambda x: number(function(matrix(x))), start.ravel()))
    else:
        found = optimize.root(residuals, start.ravel("F"), tol=1e-13)
        if not abs(found.fun).max() < 1e-8:
            found = optimize.root(residuals, start.ravel("F"), method="lm", tol=1e-14)
        root = found.x.reshape(start.shape, order="F")
    left = numeric(function(root))
    solved = bool(abs(left).max() < 1e-6)
    if name == "csolve":
        return [root, matrix(0.0 if solved else 4.0)]
    return [root, left, matrix(1.0 if solved else -2.0), {}]


def _bracketed_root(function: Callable[[float], float], start: Floats) -> float:
    """Brent's method, in the interval given or in one widened until the sign changes."""
    intervals = [(start[0], start[-1])]
    if len(start) == 1:
        widths = (abs(start[0]) or 1) / 50 * math.sqrt(2) ** np.arange(80)
        intervals = [(start[0], start[0] + side * width) for width in widths for side in (-1, 1)]
    for a, b in intervals:
        if function(a) * function(b) <= 0:
            return float(optimize.brentq(function, a, b, xtol=1e-300, maxiter=200, disp=False))
    return math.nan
