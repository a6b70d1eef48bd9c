"""The outlines of the groups of one `by` column."""

from collections.abc import Sequence

from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns
from services.models.core.data.borders import Borders
from services.models.welfare.design import Domain
from services.models.welfare.specs import MappedSpec


def outlines(data: Data, spec: MappedSpec, parts: Sequence[Domain], context: Context) -> Columns:
    """The table `outlines`; empty without the role `borders`."""
    if "borders" not in data:
        return {}
    groups = [domain.group for domain in parts if domain.by == spec.regions]
    column = spec.border_label or spec.regions
    return Borders(data["borders"], column, groups, context).outlines("group")
