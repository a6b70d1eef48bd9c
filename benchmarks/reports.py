"""Rendering a report, and streaming a long table.

The report is the HTML page of the example of `series.var`, with all its figures and tables. The
peer is Matplotlib alone: laying out and saving the very same figures as SVG, and nothing else. Then
the embedded service renders that page again and again for two callers while a third lists jobs. The
CSV is a table of effects with a million rows, and its memory is the growth of the API process's
peak while it streams.
"""

import io
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd

from benchmarks.harness import Line, Timing
from benchmarks.ingest import peak_megabytes
from schemas.messages import Language
from services.models.catalogue import find_model
from services.reports.figures import render
from services.reports.figures.panels import sheets
from services.reports.figures.style import SETTINGS
from services.results.exports import export_result
from services.results.telling import voice_of
from tests.support.reports import example_of
from tests.support.stack import Stack

MODEL = "series.var"


def lines() -> Iterator[Line]:
    """The report."""
    yield from (rendering("en"), rendering("fa"))
    with tempfile.TemporaryDirectory() as folder, Stack(folder) as stack:
        yield other_requests(stack)
        yield streaming(stack)


def rendering(language: Language) -> Line:
    """The whole page against its figures alone, in processor time and by turns."""
    result = example_of(MODEL)
    voice = voice_of(result.head, language)

    def page() -> float:
        started = time.process_time()
        export_result(result, "html", language)
        return time.process_time() - started

    def figures_alone() -> float:
        with mpl.rc_context(SETTINGS):
            drawings = render.drawings(result, voice)
            canvases = [render.draw(one, sheet) for one in drawings for sheet in sheets(one)]
            started = time.process_time()
            for canvas in canvases:
                canvas.savefig(io.BytesIO(), format="svg")
        return time.process_time() - started

    turns = [(page(), figures_alone()) for _ in range(4)]
    ours, peer = (Timing(min(seconds), 0) for seconds in zip(*turns, strict=True))
    ratio = ours.seconds / peer.seconds
    figure = f"{ratio:.2f} times"
    return Line(
        f"A report ({language})", ours, f"Matplotlib {peer}", figure, "within 1.5", ratio <= 1.5
    )


def other_requests(stack: Stack) -> Line:
    """How long a list takes while reports are being rendered."""

    def listing() -> float:
        time.sleep(0.02)
        return stack.api.get("/v1/jobs").elapsed.total_seconds()

    page = f"/v1/results/{stack.api.run(find_model(MODEL).info().example)['id']}?format=html"
    idle, busy = Timing(statistics.median(listing() for _ in range(30)), 0), []
    with ThreadPoolExecutor(2) as pool:
        pages = [pool.submit(stack.api.get, page) for _ in range(6)]
        while not all(future.done() for future in pages):
            busy.append(listing())
    during, slowest = Timing(statistics.median(busy), 0), Timing(max(busy), 0)
    return Line("A list during rendering", during, f"idle {idle}", f"slowest {slowest}")


def streaming(stack: Stack) -> Line:
    """A million rows as CSV."""
    rng, n = np.random.default_rng(0), 2_000_000
    table = pd.DataFrame({"i": np.arange(n) // 2, "x": rng.normal(size=n), "y": rng.normal(size=n)})
    stack.api.put("/v1/datasets/long", content=table.to_parquet()).raise_for_status()
    spec = {"entity": "i", "y": "y", "x": ["x"]}
    job_id = stack.api.submit(
        {"model": "panel.regression", "data": {"main": {"dataset": "long"}}, "spec": spec}
    )
    assert stack.api.job(job_id, wait=80)["status"] == "succeeded"
    Path(f"/proc/{stack.part('api').pid}/clear_refs").write_text("5")  # This resets the peak.
    before, started = peak_megabytes(stack), time.perf_counter()
    with stack.api.stream("GET", f"/v1/results/{job_id}/tables/effects.csv") as reply:
        rows = sum(chunk.count(b"\n") for chunk in reply.iter_bytes()) - 1
    took, growth = Timing(time.perf_counter() - started, 0), peak_megabytes(stack) - before
    return Line(f"{rows:,} rows as CSV", took, "", f"{growth:.0f} MB", "bounded", growth < 100)
