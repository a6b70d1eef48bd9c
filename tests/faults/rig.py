"""A service with a short lease and a model that misbehaves to order."""

from pathlib import Path

import numpy as np

from tests.support.servers import eventually
from tests.support.stack import Stack

QUICK = {"lease_seconds": 2, "max_attempts": 3, "short_job_seconds": 0.5, "shutdown_seconds": 1}


def trial(seed=0, **spec):
    return {"model": "trial.job", "spec": spec, "seed": seed}


class Rig(Stack):
    def __init__(self, folder, **settings):
        super().__init__(folder, python_path=[Path(__file__).with_name("site")], **QUICK | settings)

    def running(self, **spec):
        """Submit a job, and wait until its model reports progress."""
        job_id = self.api.submit(trial(**spec))
        eventually(lambda: self.api.job(job_id)["progress"] > 0)
        return job_id

    def slot_of(self, job_id):
        """The pool child that has a job."""
        pid = self.events(event="job_started", job_id=job_id)[-1]["pid"]
        return next(child for child in self.part("worker").children() if child.pid == pid)

    def revive(self, part):
        """Start a killed part again, as `serve` does by itself."""
        if self.is_distributed:
            self.processes[part].wait()
            self.spawn(part)
        self.wait_until_ready()

    def assert_ends_once(self, job_id, seed=0):
        """The job succeeds, once, with the numbers of an undisturbed run."""
        assert self.api.result(job_id)["summary"] == {"draw": np.random.default_rng(seed).random()}
        assert eventually(lambda: len(self.events(event="job_succeeded", job_id=job_id))) == 1
