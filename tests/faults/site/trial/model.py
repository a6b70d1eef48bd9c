import ctypes
import os
import signal
import time

import numpy as np

from baravard.plugin import Message, ModelError, Output


def estimate(data, spec, context):
    ballast = np.ones(spec.megabytes * 2**20, np.uint8)
    if spec.dies:
        os.kill(os.getpid(), signal.SIGKILL)
    if spec.raises:
        raise KeyError(len(ballast))
    if spec.stuck:
        context.progress(0.5)
        # Like a compiled loop, this call keeps the interpreter's lock and sees no exception.
        ctypes.PyDLL(None).sleep(120)
    if spec.parts:
        return Output({"draw": _in_parts(spec, context)})
    for step in range(10):
        context.progress(step / 10)
        time.sleep(spec.seconds / 10)
    return Output({"draw": context.rng.random()})


def _in_parts(spec, context):
    """Two stages, of which the second needs the first."""

    def draw(index, own):
        time.sleep(spec.seconds / spec.parts)
        if index == spec.failing_part:
            raise ModelError(f"Part {index} has no answer.", code="no_solution")
        if index == spec.parts - 1:
            own.warn("last_part", Message("This is part {n}.", n=index))
        return {"draw": own.rng.random(2) * scale["value"]}

    (scale,) = context.parts(1, lambda _, own: {"value": own.rng.random(1)})
    draws = [part["draw"] for part in context.parts(spec.parts, draw)]
    return float(np.arange(spec.parts) @ np.array(draws).sum(axis=1))
