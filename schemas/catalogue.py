"""How a model describes itself."""

from baravard.wire.catalogue import ModelDescription as ModelDescription
from baravard.wire.catalogue import ModelInfo as ModelInfo
from baravard.wire.catalogue import ModelSummary as ModelSummary
from baravard.wire.catalogue import Role as Role
from baravard.wire.catalogue import TableInfo as TableInfo
