"""The ceilings on a model file, and the errors that cite its lines."""

from schemas.errors import ModelError

MAX_EXPANDED_CHARACTERS = 2_000_000
MAX_MACRO_STEPS = 1_000_000  # Lines written, turns of loops, operations and array elements.
MAX_NESTING = 100  # Of brackets, of macro directives, and of calls to macro functions.
MAX_SHIFT = 200  # Periods in a lead or a lag.
MAX_DIFFERENCED = 500  # Numbers, names and signs in an expression up to a diff().
MAX_DETRENDED = 200_000  # Numbers, names and signs in the equations, with trends written out.
MAX_TRENDS = 100  # Trends, and declarations with a deflator: each may build on the last.
MAX_VARIABLES = 1_000  # With the auxiliary ones that long leads and lags need.
MAX_SHOCKS = 500
MAX_ESTIMATED = 300
MAX_RUNS = 100  # Solutions in one job: scenarios times the commands that solve the model.
MAX_STEADY_STATES = 1_000  # Commands such as `steady` that one scenario reaches.
MAX_PERIODS = 10_000  # Of a path.
MAX_MATLAB_STEPS = 100_000  # Statements, turns of loops and calls of anonymous functions.
MAX_MATLAB_WORK = 3_000_000  # Operations, of which those on long vectors count as several.
MAX_MATLAB_ELEMENTS = 100_000
MAX_MATLAB_NESTING = 25  # Of brackets, and of blocks.
MAX_MATLAB_DEPTH = 100  # Of blocks, calls and operands, as they are evaluated.


def syntax_error(line: int, detail: str) -> ModelError:
    """The file is not valid at this line."""
    return ModelError(f"Line {line}: {detail}", code="syntax_error")


def unsupported(line: int, what: str, remedy: str = "Remove it.") -> ModelError:
    """The line is valid for Dynare, but to pass over it would change the model."""
    return ModelError(f"Line {line}: {what} is not supported. {remedy}", code="unsupported")


def require(line: int, amount: float, most: int, what: str) -> None:
    """Refuse a file that has gone past one of the ceilings at this line."""
    if amount > most:
        raise ModelError(
            f"Line {line}: a model file may have at most {most:,} {what}.", code="limit_exceeded"
        )
