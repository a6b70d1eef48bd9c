"""The steps that every table goes through: balance, import separation, aggregation."""

from dataclasses import replace

import numpy as np

from schemas.errors import ModelError
from services.models.core.contract.context import Context, Data
from services.models.io.specs import IMPORT_ROLES, TableSpec
from services.models.io.table.accounts import IoTable
from services.models.io.table.aggregation import Concordance, merged
from services.models.io.table.checks import check_table
from services.models.io.table.imports import separate_by_matrix, separate_in_proportion
from services.models.io.table.reading import Published
from services.models.io.table.symmetry import check_symmetry


def prepare_table(data: Data, spec: TableSpec, context: Context) -> IoTable:
    """The role `main`, ready for a model."""
    return prepare_tables(data, spec, context, "main")[0]


def prepare_tables(data: Data, spec: TableSpec, context: Context, *roles: str) -> list[IoTable]:
    """Some roles that share a layout and an aggregation."""
    tables = [_checked(data, role, spec, context) for role in roles]
    if "aggregation" in data:
        concordance = Concordance(data["aggregation"], (x for t in tables for x in t.sectors))
        tables = [merged(table, concordance.merger(table.sectors)) for table in tables]
    if any("total" in table.sectors for table in tables):
        raise ModelError("No sector may be called 'total', as results give sums under that label.")
    return [_without_idle_inputs(table) for table in tables]


def _checked(data: Data, role: str, spec: TableSpec, context: Context) -> IoTable:
    published = Published(data[role], role, spec.layout, context)
    imports_role = IMPORT_ROLES[role]
    imported = None
    if imports_role in data:
        imported = published.import_matrix(data[imports_role], imports_role)
    table = published.table(imported)
    check_table(table, role, context)
    check_symmetry(table, published.costs(table), role, context)
    if table.imports is None or not spec.separates_imports():
        return table.closed()
    if imported:
        return separate_by_matrix(table, imported, context).closed()
    return separate_in_proportion(table.closed(), context).closed()


def _without_idle_inputs(table: IoTable) -> IoTable:
    """An empty sector has no coefficients, so whatever it is said to buy becomes a discrepancy."""
    if not table.flows[:, table.empty].any():
        return table
    return replace(table, flows=np.where(table.empty, 0, table.flows)).closed()
