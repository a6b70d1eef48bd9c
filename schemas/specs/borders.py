"""The field that ties the role `borders` to a model's regions."""

from schemas.errors import InputError
from schemas.specs.base import Shapes, Spec, require_column
from schemas.specs.labels import Label


class BordersSpec(Spec):
    """A model that draws its regions on a map if it is given the role `borders`."""

    border_label: Label | None = None
    """The column of `borders` that names the regions. Default: the one that has the same name as
    the regions' column in `main`."""

    def check_borders(self, shapes: Shapes, regions: str) -> None:
        """The borders must have a column of labels, to match the column `regions` of `main`."""
        if "borders" in shapes:
            label = self.border_label or regions
            require_column(label, shapes["borders"].types, "/spec/border_label")
            require_column("geometry", shapes["borders"].types, "/data/borders")
        elif self.border_label:
            raise InputError.at("/spec/border_label", "`border_label` needs the role `borders`.")
