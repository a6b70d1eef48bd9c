"""Input-output analysis of 2,000 sectors.

The table is dense and invented, with imports left in its flows. Baravard starts from the labelled
sheet, and its time includes reading it, the balance checks, the spectral radius and the labelling
of the result. "Multipliers and linkages" is `io.leontief` with `propagation: false`, so it also has
the spreads, the ranks and the three kinds of extraction.

- pymrio is handed Z, final demand and the other rows as DataFrames. It computes x, A, L, B, G and
  the multipliers, and the linkages are the sums of L and G. The answers must be equal.
- The inverse is one `numpy.linalg.inv` of I - A, with A at hand.
- The time through the API runs from `POST /v1/jobs` on a stored dataset to the end of the result's
  JSON, in the embedded set-up. The upload of the table as Parquet is timed by itself.
"""

import time
from collections.abc import Iterator

import httpx
import numpy as np
import pandas as pd

from baravard.embedded import embedded_service
from benchmarks.harness import Line, Timing, faster, job, measure, within_memory
from services.models.runner import ModelResult
from tests.support.economies import LAYOUT, labelled, national_table, sector_names

SECTORS = sector_names(2_000)
SPEC = {"layout": LAYOUT, "separate_imports": False}


def lines() -> Iterator[Line]:
    """The report."""
    table = national_table(len(SECTORS))
    sheet, task = labelled(table), "Multipliers and linkages"
    lean = job("io.leontief", SPEC | {"propagation": False}, main=sheet)
    ours = measure(lambda: totals(lean()))
    yield faster(task, ours, {"pymrio": pymrio(table)}, 2)
    matrix = (
        np.eye(len(SECTORS)) - (table.loc[SECTORS, SECTORS] / table.loc["output", SECTORS]).values
    )
    inverse = measure(lambda: np.linalg.inv(matrix)[0, 0])
    ratio = ours.seconds / inverse.seconds
    yield Line(
        task, ours, f"inverse {inverse}", f"{ratio:.3g} inverses", "within 1.5", ratio <= 1.5
    )
    yield within_memory(task, ours, 1_024)
    everything = job("io.leontief", SPEC, main=sheet)
    whole = measure(lambda: everything().summary, 2)
    for name, timing in {
        "With propagation lengths and chains": whole,
        **through_api(sheet),
    }.items():
        yield Line(name, timing, "", f"{timing.seconds / inverse.seconds:.3g} inverses")


def totals(findings: ModelResult) -> np.ndarray:
    """Backward and forward linkages, and the effects on emissions."""
    linkages, effects = findings.columns["linkages"], findings.columns["multipliers"]["effect"]
    return np.array(
        [linkages["backward_total"], linkages["forward_total"], effects[-len(SECTORS) :]]
    )


def pymrio(table: pd.DataFrame) -> Timing:
    """The same by pymrio."""
    flows, beneath = table.loc[SECTORS, SECTORS], table[SECTORS].drop([*SECTORS, "output"])
    demand = table.loc[SECTORS].drop(columns=SECTORS) * [1, 1, 1, 1, -1]

    def work() -> np.ndarray:
        import pymrio as peer

        output = peer.calc_x(flows, demand)
        leontief = peer.calc_L(peer.calc_A(flows, output))
        ghosh = peer.calc_G(peer.calc_B(flows, output))
        effects = peer.calc_M(peer.calc_S(beneath, output), leontief)
        return np.array([leontief.sum(axis=0), ghosh.sum(axis=1), effects.loc["co2"]])

    return measure(work)


def through_api(sheet: pd.DataFrame) -> dict[str, Timing]:
    """The whole analysis as a caller sees it, and the upload before it."""
    request = {"model": "io.leontief", "data": {"main": {"dataset": "table"}}, "spec": SPEC}
    content = sheet.to_parquet()
    with embedded_service() as url, httpx.Client(base_url=url, trust_env=False, timeout=90) as http:
        started = time.perf_counter()
        http.put("/v1/datasets/table", content=content).raise_for_status()
        stored = time.perf_counter()
        done = http.post("/v1/jobs", json=request, headers={"Prefer": "wait=60"}).json()
        http.get(f"/v1/results/{done['id']}").raise_for_status()
        fetched = time.perf_counter()
    return {
        "The same through the API": Timing(fetched - stored, 0),
        "Its upload": Timing(stored - started, 0),
    }
