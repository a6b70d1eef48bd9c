"""Spatial weights W, matched to the entities by label and never by position."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import find_name, fold, listing, quoted
from schemas.specs.neighbours import NeighboursSpec
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns
from services.models.core.data.borders import Borders
from services.models.core.data.distances import distance_weights
from services.models.core.data.groups import Groups, column_of
from services.models.core.data.matrix import Axis, Sheet
from services.models.core.numerics.arrays import Floats, Integers, Labels, Mask


@dataclass(frozen=True)
class Neighbours:
    """W (N, N), whose rows and columns follow `labels`. No zero is stored."""

    labels: Labels
    matrix: sparse.csr_array

    def __len__(self) -> int:
        return len(self.labels)

    def take(self, kept: Mask) -> "Neighbours":
        """W among some of the entities."""
        return self if kept.all() else Neighbours(self.labels[kept], self.matrix[kept][:, kept])

    @property
    def islands(self) -> Mask:
        """The entities that have no neighbour."""
        return np.asarray(np.diff(self.matrix.indptr) == 0)

    def table(self) -> Columns:
        """The table `neighbours`."""
        links = self.matrix.sorted_indices().tocoo()
        entity, neighbour = self.labels[links.row], self.labels[links.col]
        return {"entity": entity, "neighbour": neighbour, "weight": links.data}


@dataclass(frozen=True)
class _Links:
    """A table's weights, with each end as a position in `names`."""

    names: list[str]
    sources: Integers
    targets: Integers
    weights: Floats


def read_neighbours(
    data: Data,
    spec: NeighboursSpec,
    entities: Groups,
    context: Context,
    *,
    wanted: Mask | None = None,
    role: str = "neighbours",
) -> Neighbours:
    """The weights before any normalizing, from the table `role`, coordinates, or else borders.

    `entities` groups all the rows of `main`, and `wanted` picks those of its groups that W covers.
    """
    chosen = np.ones(len(entities), bool) if wanted is None else wanted
    labels = entities.labels[chosen]
    if role in data:
        matrix = _match(_read_links(data[role], role), labels, role, context)
    elif not spec.location:
        borders = Borders(data["borders"], spec.border_label or spec.entity, labels, context)
        _warn_of_strangers(borders.unused, "borders", context)
        matrix = borders.contiguity(spec.contiguity)
    else:
        points = [_coordinate(data["main"], name, entities, chosen) for name in spec.location]
        matrix = distance_weights(np.column_stack(points), labels, spec, context)
    matrix.eliminate_zeros()
    if spec.symmetric:
        matrix = sparse.csr_array(matrix + (matrix.T - matrix.T * (matrix != 0)))
    if role in data and matrix.nnz and abs(matrix - matrix.T).max() > 1e-12 * matrix.max():
        context.warn(
            "asymmetric_neighbours",
            Message(
                "Some links or weights in `{role}` differ between the two directions. If it gives "
                "each border once, set `symmetric`.",
                role=role,
            ),
        )
    neighbours = Neighbours(labels, matrix)
    warn_of_islands(neighbours, context)
    return neighbours


def warn_of_islands(neighbours: Neighbours, context: Context) -> None:
    """Name the entities whose row of W is zero."""
    if neighbours.islands.any():
        context.warn(
            "islands",
            Message(
                "These have no neighbour, and keep a zero row of W: {entities:quoted}.",
                entities=neighbours.labels[neighbours.islands],
            ),
        )


def _coordinate(frame: pd.DataFrame, column: str, entities: Groups, chosen: Mask) -> Floats:
    """Each entity's one value in a column, which need not be repeated in all its rows."""
    values = column_of(frame, column).to_numpy(float)
    known = np.isfinite(values) & (entities.codes >= 0)
    least, most = np.full(len(entities), np.inf), np.full(len(entities), -np.inf)
    np.minimum.at(least, entities.codes[known], values[known])
    np.maximum.at(most, entities.codes[known], values[known])
    for bad, fault in ((least > most, "is missing"), (least < most, "changes between rows")):
        if (bad & chosen).any():
            names = listing(entities.labels[bad & chosen])
            raise ModelError(f"{quoted(column)} {fault} for {names}. Give each entity one place.")
    return least[chosen]


def _read_links(table: pd.DataFrame, role: str) -> _Links:
    if table.shape[1] < 2 or find_name("neighbour", table.columns[:1]):
        raise _invalid(
            role, "needs the entity in its first column, then `neighbour` or a column per entity"
        )
    is_list = find_name("neighbour", table.columns)
    links = _edge_list(table, role) if is_list else _labelled_matrix(table, role)
    for bad, fault in (
        (~np.isfinite(links.weights), "a missing or infinite weight"),
        (links.weights < 0, "a negative weight"),
        ((links.sources == links.targets) & (links.weights != 0), "a non-zero diagonal"),
        (_contradicted(links), "two different weights"),
    ):
        if bad.any():
            first = int(np.argmax(bad))
            source, target = links.names[links.sources[first]], links.names[links.targets[first]]
            raise _invalid(role, f"has {fault} from {quoted(source)} to {quoted(target)}")
    return links


def _contradicted(links: _Links) -> Mask:
    cells = pd.DataFrame({"i": links.sources, "j": links.targets, "weight": links.weights})
    return np.asarray(cells.duplicated(["i", "j"]) & ~cells.duplicated())


def _edge_list(table: pd.DataFrame, role: str) -> _Links:
    ends = np.concatenate([_texts(table.iloc[:, 0]), _texts(column_of(table, "neighbour"))])
    codes, names = pd.factorize(ends)
    sources, targets = codes.reshape(2, -1)
    linked = targets >= 0
    if (nameless := np.flatnonzero(linked & (sources < 0))).size:
        raise _invalid(role, f"has no entity in row {nameless[0] + 1}")
    weighted = find_name("weight", table.columns[1:])
    weights = _numbers(table[weighted], role) if weighted else np.ones(len(table))
    return _Links(list(names), sources[linked], targets[linked], weights[linked])


def _labelled_matrix(table: pd.DataFrame, role: str) -> _Links:
    sheet = Sheet(table, role)
    sheet.relabel([text or "" for text in _texts(table.iloc[:, 0])], sheet.columns)
    if "" in sheet.rows:
        raise _invalid(role, "has a row without a label")
    as_matrix = "is read as a matrix, having no column `neighbour`, and"
    if repeated := sheet.rows.repeated() + sheet.columns.repeated():
        raise _invalid(role, f"{as_matrix} repeats {listing(repeated)}")
    if unpaired := sheet.rows.unpaired(sheet.columns):
        fault = f"{as_matrix} {listing(unpaired)} must then label both a row and a column"
        raise _invalid(role, fault)
    try:
        cells = sheet.block(sheet.rows, sheet.rows)
    except ModelError as error:
        raise ModelError(error.detail, code="invalid_neighbours") from None
    sources, targets = np.nonzero(cells)
    return _Links(sheet.rows.labels, sources, targets, cells[sources, targets])


def _match(links: _Links, labels: Labels, role: str, context: Context) -> sparse.csr_array:
    places = Axis(map(str, labels), "entity").find(links.names)
    lacking, strangers = np.delete(labels, places[places >= 0]), np.array(links.names)[places < 0]
    if len(lacking):
        hint = f" It has {listing(strangers, 5)}, which the data lack." if len(strangers) else ""
        raise ModelError(
            f"The table `{role}` lacks {listing(lacking, 20)}.{hint} Correct the spelling, or "
            "declare an island by a row with an empty `neighbour`.",
            code="unknown_label",
        )
    _warn_of_strangers(list(strangers), role, context)
    sources, targets = places[links.sources], places[links.targets]
    inside = np.flatnonzero((sources >= 0) & (targets >= 0))
    once = inside[np.unique((sources * len(labels) + targets)[inside], return_index=True)[1]]
    cells = links.weights[once], (sources[once], targets[once])
    return sparse.csr_array(cells, shape=(len(labels), len(labels)))


def _warn_of_strangers(strangers: list[str], role: str, context: Context) -> None:
    if strangers:
        context.warn(
            "neighbours_dropped",
            Message(
                "The data lack {entities:quoted}, so these were removed from `{role}`.",
                entities=strangers,
                role=role,
            ),
        )


def _texts(column: pd.Series) -> Labels:
    """Labels in the form in which they are compared; None where a cell is empty."""
    groups = Groups.of(column)
    texts = [fold(str(label)) or None for label in groups.labels]
    return np.array([*texts, None], object)[groups.codes]


def _numbers(column: pd.Series, role: str) -> Floats:
    numbers = pd.to_numeric(column, errors="coerce")
    if len(texts := column[numbers.isna() & column.notna()]):
        where = f"{quoted(texts.iloc[0])} in the column {quoted(column.name)}"
        raise _invalid(role, f"holds {where}, where a weight should be")
    return np.asarray(numbers, float)


def _invalid(role: str, fault: str) -> ModelError:
    return ModelError(f"The table `{role}` {fault}.", code="invalid_neighbours")
