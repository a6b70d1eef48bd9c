"""What can be checked only once a whole file has been read."""

from itertools import combinations

from schemas.names import quoted, unknown
from services.models.dsge.language import limits
from services.models.dsge.language.expressions import names_in
from services.models.dsge.language.syntax import ModelFile


def check_file(file: ModelFile, last_line: int) -> None:
    """Refuse a file whose parts do not fit together."""
    if not file.equations:
        raise limits.syntax_error(last_line, "the file has no 'model' block.")
    if file.expectations and (file.trends or file.planner):
        line = file.locals[next(iter(file.expectations))].line
        raise limits.unsupported(line, "'EXPECTATION' beside trends or a planner")
    if file.trends and (file.planner or file.binding_equations):
        line = next(iter(file.trends.values())).line
        raise limits.unsupported(line, "a trend beside a planner or constraints")
    _check_planner(file)
    _check_counts(file)
    _check_regimes(file)
    unset = set(file.named("variable")) - set(file.instruments)
    for definition in file.steady_state_model:
        for name in sorted(names_in(definition.value) & unset):
            detail = f"{quoted(name)} has no value at this point."
            raise limits.syntax_error(definition.line, detail)
        unset.discard(definition.name)


def _check_planner(file: ModelFile) -> None:
    if not file.planner:
        return
    if not file.objective:
        raise limits.syntax_error(file.planner.line, "optimal policy needs 'planner_objective'.")
    if file.binding_equations:
        raise limits.unsupported(file.planner.line, "a planner beside 'occbin_constraints'")
    for name in file.instruments:
        if file.kinds.get(name) != "variable":
            detail = unknown("variable", name, file.named("variable"))
            raise limits.syntax_error(file.planner.line, detail)


def _check_counts(file: ModelFile) -> None:
    equations, count = file.equations, len(file.named("variable"))
    for other in ("static", "dynamic"):
        found = sum(other not in equation.tags for equation in equations)
        if not (0 < found < count if file.planner else found == count):
            need = ", but a planner needs fewer" if file.planner else ""
            detail = f"the model has {found} equations for {count} variables{need}."
            raise limits.syntax_error(equations[0].line, detail)


def _check_regimes(file: ModelFile) -> None:
    equations = [e for e in file.equations + file.binding_equations if "static" not in e.tags]
    for equation in equations:
        named = equation.regimes("bind") | equation.regimes("relax")
        if undefined := sorted(named - set(file.constraints)):
            detail = f"'occbin_constraints' does not define {quoted(undefined[0])}."
            raise limits.syntax_error(equation.line, detail)
    for size in (1, 2):
        for binding in combinations(file.constraints, size):
            if sum(e.holds_when(set(binding)) for e in equations) != len(file.named("variable")):
                detail = "each equation tagged 'relax' needs one tagged 'bind' to replace it."
                raise limits.syntax_error(file.constraints[binding[0]].line, detail)
