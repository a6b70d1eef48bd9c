"""Removing trends, so that the variables of a file stand for their detrended values.

As in Dynare, a variable is replaced by itself times its deflator, and a trend at another date by
today's and the growth in between. Today's level then cancels, and is left as a constant.
"""

from collections.abc import Iterator
from dataclasses import replace

from services.models.dsge.language import limits, syntax
from services.models.dsge.language.expressions import Expression, Operation, Reference, Step


def detrend(file: syntax.ModelFile) -> None:
    """Rewrite the equations and the locals of a file."""
    written = 0

    def rewritten(line: int, expression: Expression) -> Expression:
        nonlocal written
        steps = []
        for step in _steps(file, expression, Reference("")):
            steps.append(step)
            limits.require(line, written + len(steps), limits.MAX_DETRENDED, "terms once detrended")
        written += len(steps)
        return tuple(steps)

    for name, local in file.locals.items():
        file.locals[name] = replace(local, value=rewritten(local.line, local.value))
    file.equations = [
        replace(e, left=rewritten(e.line, e.left), right=rewritten(e.line, e.right))
        for e in file.equations
    ]


def _steps(file: syntax.ModelFile, expression: Expression, date: Reference) -> Iterator[Step]:
    """An expression at the date of a reference, in detrended variables."""
    for step in expression:
        if isinstance(step, Reference):
            dated = Reference(step.name, step.shift + date.shift, step.steady or date.steady)
            yield from (_trend if step.name in file.trends else _deflated)(file, dated)
        else:
            yield step


def _trend(file: syntax.ModelFile, dated: Reference) -> Iterator[Step]:
    """A(+1) is A g(+1), and A(-1) is A / g."""
    growth = file.trends[dated.name]
    sign = ("+-" if growth.in_logs else "*/")[dated.shift < 0]
    yield Reference(dated.name)
    for shift in range(min(dated.shift, 0) + 1, max(dated.shift, 0) + 1):
        yield from _steps(file, growth.value, replace(dated, shift=shift))
        yield Operation(sign, 2)


def _deflated(file: syntax.ModelFile, dated: Reference) -> Iterator[Step]:
    yield dated
    if deflator := file.deflators.get(dated.name):
        shift = dated.shift - (dated.name in file.predetermined)
        yield from _steps(file, deflator.value, replace(dated, shift=shift))
        yield Operation("+" if deflator.in_logs else "*", 2)
