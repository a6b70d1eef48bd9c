"""The rows of a spatial model: one for each entity, or for each entity and period."""

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.contract.context import Data
from services.models.core.data.observations import Observations
from services.models.spatial.specs import SpatialSpec


def read_places(data: Data, spec: SpatialSpec) -> Observations:
    """The main table. A cross-section may not have an entity twice."""
    rows = Observations(data["main"], spec.entity, spec.time)
    entities = rows.entities.take(rows.indexed)
    if not spec.time and (entities.counts > 1).any():
        raise ModelError(
            f"There are several rows for {listing(entities.labels[entities.counts > 1])}. Keep "
            "one, or name the `time` column.",
            code="duplicate_rows",
        )
    if len(entities) < 2:
        raise ModelError("A spatial model needs several entities.", code="too_few_rows")
    return rows
