"""What the specs of the models that read a published table share."""

from collections.abc import Iterable

from pydantic import Field

from schemas.errors import InputError, pointer_to
from schemas.limits import Limits
from schemas.names import find_name, listing
from schemas.specs.base import Shapes, Spec, require_column
from services.models.io.table.layout import Layout

IMPORT_ROLES = {"main": "import_matrix", "start": "start_imports", "end": "end_imports"}
SEPARATE = "Take the imports out of the flows of a total table."


class TableSpec(Spec):
    """A spec that comes with an input-output table."""

    layout: Layout = Field(default_factory=Layout)
    """Which rows and columns of the table are which."""

    def separates_imports(self) -> bool:
        """Whether a total table is to be made a domestic one."""
        return bool(getattr(self, "separate_imports", False))

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a column that the table lacks, and an import matrix that nothing would use."""
        for role, imports in IMPORT_ROLES.items():
            for label in self.layout.named_columns() if role in shapes else []:
                require_column(label, shapes[role].types, "/spec/layout")
            if imports in shapes and self.layout.imports and not self.separates_imports():
                raise unused_role(imports, "the layout names `imports` and they are not separated")

    def require_layout(self, *fields: str) -> None:
        """Refuse a layout that lacks fields which the model needs."""
        if missing := [field for field in fields if not getattr(self.layout, field)]:
            raise InputError.at("/spec/layout", f"The layout must name {listing(missing)}.")

    def require_trade(self, shapes: Shapes, *roles: str) -> None:
        """Refuse a table that is not a total one with exports."""
        self.require_layout("exports")
        if not all(IMPORT_ROLES[role] in shapes for role in roles):
            self.require_layout("imports")

    def reserve(self, *measures: str) -> None:
        """Refuse a satellite that has the name of one of the model's own measures."""
        if taken := [label for label in self.layout.satellites if label in measures]:
            detail = f"The satellite {listing(taken)} has the name of a measure. Rename its row."
            raise InputError.at("/spec/layout/satellites", detail)


def has_column(shapes: Shapes, role: str, column: str) -> bool:
    """Whether a role is given and has a column."""
    return role in shapes and find_name(column, shapes[role].types) is not None


def require_role(shapes: Shapes, role: str, reason: str, columns: Iterable[str] = ()) -> None:
    """Refuse the lack of an optional role, or of columns in it, that `reason` calls for."""
    pointer = pointer_to("data", role)
    if role not in shapes:
        raise InputError.at(pointer, f"{reason} needs the data role '{role}'.", "missing_role")
    if missing := [column for column in columns if not has_column(shapes, role, column)]:
        detail = f"{reason} needs the column {listing(missing)} in the data role '{role}'."
        raise InputError.at(pointer, detail, "unknown_column")


def unused_role(role: str, reason: str) -> InputError:
    """The refusal of a table that would have no effect."""
    detail = f"The data role '{role}' would have no effect, because {reason}. Leave it out."
    return InputError.at(pointer_to("data", role), detail)
