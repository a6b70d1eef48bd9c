"""All that another package needs to add a model. docs/adding-a-model.md has an example."""

from schemas.catalogue import Role, TableInfo
from schemas.errors import ModelError
from schemas.figures import Bars, Estimates, HeatMap, Lines, Network, Scatter
from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from schemas.specs.base import Spec
from schemas.specs.fields import Column, Confidence, Draws, Horizon, Term, Terms
from services.models.core.contract.context import Context, Data
from services.models.core.contract.entry import Model
from services.models.core.contract.output import Output
from services.models.core.contract.report import Report, ResultView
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
    "Layout",
    "Lines",
    "MainTable",
    "Message",
    "Model",
    "ModelError",
    "Network",
    "Observations",
    "Output",
    "Report",
    "ResultView",
    "Role",
    "Scatter",
    "Spec",
    "TableInfo",
    "Term",
    "Terms",
]
