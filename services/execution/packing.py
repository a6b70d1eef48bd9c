"""What a job keeps for later, as bytes. Nothing is pickled, so what is stored can run no code."""

import io
import json
from typing import Any

import numpy as np

from schemas.messages import Message
from schemas.results import ResultWarning
from services.models.core.contract.context import Part
from services.models.core.contract.output import Arrays

_WARNINGS = " warnings"  # Among a part's arrays, under a name that no estimator would choose.


def pack_arrays(arrays: Arrays) -> bytes:
    """Named arrays, one after another in NumPy's own format."""
    sink = io.BytesIO()
    np.save(sink, np.array(list(arrays), str))
    for values in arrays.values():
        np.save(sink, values, allow_pickle=False)
    return sink.getvalue()


def unpack_arrays(content: bytes) -> Arrays:
    """Arrays as `pack_arrays` left them."""
    source = io.BytesIO(content)
    return {name: np.load(source) for name in np.load(source).tolist()}


def pack_part(part: Part) -> bytes:
    """A part's arrays and warnings."""
    warnings = json.dumps([warning_to_json(warning) for warning in part.warnings])
    return pack_arrays(part.arrays | {_WARNINGS: np.array(warnings)})


def unpack_part(content: bytes) -> Part:
    """A part as `pack_part` left it."""
    arrays = unpack_arrays(content)
    warnings = json.loads(arrays.pop(_WARNINGS).item())
    return Part(arrays, [warning_from_json(warning) for warning in warnings])


def warning_to_json(warning: ResultWarning) -> dict[str, Any]:
    """A warning, with its message's template and parameters."""
    detail = warning.detail
    return dict(warning) | {"detail": detail.to_json() if isinstance(detail, Message) else detail}


def warning_from_json(stored: dict[str, Any]) -> ResultWarning:
    """A warning as `warning_to_json` left it."""
    detail = stored["detail"]
    message = Message.from_json(detail) if isinstance(detail, dict) else detail
    return ResultWarning.model_construct(
        code=stored["code"], detail=message, routine=stored["routine"]
    )
