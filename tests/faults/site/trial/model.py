import ctypes
import os
import signal
import time

import numpy as np

from baravard.plugin import Output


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
    for step in range(10):
        context.progress(step / 10)
        time.sleep(spec.seconds / 10)
    return Output({"draw": context.rng.random()})
