"""What a catalogue entry says of spatial weights. The API imports this, so it uses no SciPy."""

from schemas.catalogue import Role, TableInfo

ROLE = Role(
    description="W, unless the spec names coordinates. An edge list has the entity in its first "
    "column, a column `neighbour` (empty for an island) and perhaps `weight`. Any other table is a "
    "matrix, with labels in its first column and its header, in any order; an empty cell is 0. "
    "Labels are compared as text.",
    required=False,
)
TABLE = TableInfo(
    title="Spatial weights",
    keys={"entity": "The row of W.", "neighbour": "The column."},
    columns={"weight": "The weight that was used."},
)
WARNINGS = {
    "neighbours_dropped": "Labels that the data lack were removed from W.",
    "asymmetric_neighbours": "A table of neighbours differs between the two directions.",
    "islands": "Some entities have no neighbour, and keep a zero row of W.",
}
