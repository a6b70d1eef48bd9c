"""All that another package needs to add a model. docs/adding-a-model.md has an example."""

from schemas.catalogue import Role, TableInfo
from schemas.errors import ModelError
from schemas.figures import Bars, Estimates, HeatMap, Lines, Network, Scatter
from schemas.specs.base import Spec
from schemas.specs.fields import Column, Confidence, Draws, Horizon, Term, Terms
from services.models.core.contract.context import Context, Data
from services.models.core.contract.entry import Model
from services.models.core.contract.output import Output
from services.models.core.data.observations import Observations

__all__ = [
    "Bars",
    "Column",
    "Confidence",
    "Context",
    "Data",
    "Draws",
    "Estimates",
    "HeatMap",
    "Horizon",
    "Lines",
    "Model",
    "ModelError",
    "Network",
    "Observations",
    "Output",
    "Role",
    "Scatter",
    "Spec",
    "TableInfo",
    "Term",
    "Terms",
]
