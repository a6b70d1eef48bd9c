"""Uploading a clean CSV.

The file has an integer, a label, a date and seven measured numbers in each row. Baravard's time
runs from the start of `PUT /v1/datasets` on the embedded service to its answer, so it includes the
transfer, the checks, the hash and a commit to disk. The peer is pyarrow reading the same file and
writing Parquet, with its defaults. Memory is the growth of the API process's peak. Meanwhile a
second client lists jobs again and again, and its slowest answer is given.
"""

import re
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from benchmarks.harness import Line, Timing
from tests.support.stack import Api, Stack

BYTES_A_ROW = 97


def lines() -> Iterator[Line]:
    """The report."""
    with tempfile.TemporaryDirectory() as folder, Stack(folder) as stack:
        small, large = (write_csv(Path(folder, f"{mb}.csv"), mb) for mb in (10, 100))
        before = peak_megabytes(stack)
        tenth, _ = upload(stack, small)
        ours, slowest = upload(stack, large)
        growth, size = peak_megabytes(stack) - before, large.stat().st_size / 2**20
        peer = Timing(min(convert(large) for _ in range(2)), 0)
    ratio, task = ours.seconds / peer.seconds, f"Storing {size:.0f} MB"
    yield Line(task, ours, f"pyarrow {peer}", f"{ratio:.2f} times", "within 3", ratio <= 3)
    times = growth / size
    yield Line(
        "Its memory", f"{growth:.0f} MB", "", f"{times:.1f} times the file", "under 6", times < 6
    )
    yield Line("The slowest other request meanwhile", slowest, "", "")
    scale = ours.seconds / tenth.seconds
    yield Line(
        "Against a tenth of the size", ours, tenth, f"{scale:.1f} times", "about 10", scale < 13
    )


def write_csv(path: Path, megabytes: int) -> Path:
    """A file of about this size."""
    rng, n = np.random.default_rng(megabytes), megabytes * 2**20 // BYTES_A_ROW
    columns = {
        "id": np.arange(n),
        "firm": np.char.add("firm", rng.integers(5_000, size=n).astype(str)),
        "day": np.datetime64("2000-01-01") + rng.integers(9_000, size=n),
    }
    measures = {f"x{j}": rng.normal(0, 30, n).round(6) for j in range(7)}
    options = pyarrow.csv.WriteOptions(quoting_style="none")
    pyarrow.csv.write_csv(pa.table(columns | measures), path, options)
    return path


def convert(path: Path) -> float:
    """The seconds that pyarrow takes from CSV to Parquet."""
    started = time.perf_counter()
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(path), path.with_suffix(".parquet"))
    return time.perf_counter() - started


def upload(stack: Stack, path: Path) -> tuple[Timing, Timing]:
    """The time of an upload, and that of the slowest request during it."""

    def send() -> float:
        started = time.perf_counter()
        with Api(stack.url) as api, path.open("rb") as file:
            api.put(f"/v1/datasets/{path.stem}", content=file).raise_for_status()
        return time.perf_counter() - started

    with ThreadPoolExecutor(1) as pool:
        sending, slowest = pool.submit(send), 0.0
        while not sending.done():
            slowest = max(
                slowest, stack.api.get("/v1/jobs").raise_for_status().elapsed.total_seconds()
            )
            time.sleep(0.02)
    return Timing(sending.result(), 0), Timing(slowest, 0)


def peak_megabytes(stack: Stack) -> float:
    """The most memory that the API process has held."""
    status = Path(f"/proc/{stack.part('api').pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024
