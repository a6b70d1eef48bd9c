"""The catalogue entries of the input-output models."""

from services.models.io.catalogue.balance import BALANCE
from services.models.io.catalogue.decomposition import DECOMPOSITION
from services.models.io.catalogue.dynamic import DYNAMIC
from services.models.io.catalogue.factor_content import FACTOR_CONTENT
from services.models.io.catalogue.leontief import LEONTIEF
from services.models.io.catalogue.redistribution import REDISTRIBUTION
from services.models.io.catalogue.regionalize import REGIONALIZE
from services.models.io.catalogue.semi_closed import SEMI_CLOSED

MODELS = (
    LEONTIEF,
    SEMI_CLOSED,
    REDISTRIBUTION,
    BALANCE,
    REGIONALIZE,
    DYNAMIC,
    DECOMPOSITION,
    FACTOR_CONTENT,
)
