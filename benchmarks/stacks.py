"""The two set-ups on servers of the benchmark's own, and a small job to feed them."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from tests.support.servers import Postgres, Redis
from tests.support.stack import ROOT, Stack

TRIAL = ROOT / "tests" / "faults" / "site"
"""For `python_path`: adds the model `trial.job`, whose parts only sleep."""

SMALL_JOB = {
    "model": "panel.regression",
    "data": {"main": {"dataset": "small"}},
    "spec": {"y": "y", "x": ["x"]},
}


@contextmanager
def distributed(**settings: Any) -> Iterator[tuple[Stack, Redis]]:
    """A running service that has the dataset of `SMALL_JOB`, and its broker."""
    with tempfile.TemporaryDirectory() as folder, Postgres() as database, Redis() as broker:
        servers = {"database_url": database.new_database(), "broker_url": broker.url}
        with Stack(folder, **servers | settings) as stack:
            _upload_small(stack)
            yield stack, broker


@contextmanager
def embedded(**settings: Any) -> Iterator[Stack]:
    """The same under one `serve`, on SQLite."""
    with tempfile.TemporaryDirectory() as folder, Stack(folder, **settings) as stack:
        _upload_small(stack)
        yield stack


def _upload_small(stack: Stack) -> None:
    values = np.random.default_rng(0).normal(size=(50, 2))
    stack.api.upload(pd.DataFrame(values, columns=["x", "y"]), "small")


def run_batch(stack: Stack, size: int) -> None:
    """Submit so many small jobs at once, and wait for them all to succeed."""
    request, headers = {"jobs": [SMALL_JOB] * size}, {"Prefer": "wait=80"}
    batch = stack.api.post("/v1/batches", json=request, headers=headers).json()
    assert batch["status"] == "succeeded", batch.get("counts", batch)
