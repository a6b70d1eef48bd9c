"""Tables in chunks: what an append costs, and deleting or pruning one version."""

from datetime import timedelta

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import func, select

from services.datasets import chunks
from services.execution.local import work_off
from services.operations.retention import tidy
from services.store import base
from services.store.tables import PieceRow
from tests.support.jobs import problem
from tests.support.workflow import OLS, grunfeld


def stored_bytes(caller, total=func.sum):
    with caller.service.database.read() as session:
        return session.scalar(select(total(func.length(PieceRow.content))))


def versions(caller):
    return [version["version"] for version in caller.get("datasets/firms/versions")["items"]]


@given(st.integers(0, 10**7), st.integers(1, 20_000))
def test_chunks_cover_the_rows_and_an_append_moves_only_the_last_few(n_rows, n_columns):
    spans = chunks._spans(n_rows, n_columns)
    assert [start for start, _ in spans] == [0, *(stop for _, stop in spans[:-1])]
    assert spans[-1][1] == n_rows
    assert len(set(spans) - set(chunks._spans(n_rows + 1, n_columns))) <= 12


def test_an_append_stores_what_it_adds_and_hashes_as_the_whole_table_does(caller):
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(40_010, 4)), columns=[*"abcd"])
    frame = frame.reset_index(names="row")
    caller.api.put("/v1/datasets/long", content=frame[:40_000].to_parquet(index=False))
    before = stored_bytes(caller)
    for row in range(40_000, 40_010):
        added = frame[row : row + 1].to_parquet(index=False)
        version = caller.api.post("/v1/datasets/long/rows?key=row", content=added).json()
    assert stored_bytes(caller) < 1.1 * before
    assert (version["changes"]["n_added"], version["changes"]["n_revised"]) == (1, 0)
    whole = caller.api.put("/v1/datasets/whole", content=frame.to_parquet(index=False)).json()
    assert whole["sha256"] == version["sha256"]
    page = caller.get("datasets/long/rows", cursor=32_760, limit=10_000)["items"]
    assert pd.DataFrame(page).equals(frame[32_760:].reset_index(drop=True))


def test_a_chunk_that_is_large_is_stored_in_small_pieces(caller, monkeypatch):
    monkeypatch.setattr(base, "PIECE_BYTES", 300)
    source = caller.upload("firms", grunfeld())
    assert stored_bytes(caller, func.max) == 300
    result = caller.run({"model": "panel.regression", "data": {"main": source}, "spec": OLS})
    assert result["summary"]["n_obs"] == 200


def test_deleting_a_version_deletes_that_one(caller):
    for n_rows in (10, 20, 30):
        caller.upload("firms", grunfeld()[:n_rows])
    assert caller.api.delete("/v1/datasets/firms?version=1").status_code == 204
    assert versions(caller) == [3, 2]
    problem(caller.api.delete("/v1/datasets/firms?version=1"), 404, "unknown_version")
    caller.api.delete("/v1/datasets/firms?version=3").raise_for_status()
    assert [dataset["n_rows"] for dataset in caller.get("datasets")["items"]] == [20]
    caller.upload("firms", grunfeld())
    assert versions(caller) == [4, 2]
    for version in (4, 2):
        caller.api.delete(f"/v1/datasets/firms?version={version}").raise_for_status()
    assert (caller.get("datasets")["items"], stored_bytes(caller)) == ([], None)


def test_old_versions_are_pruned_unless_something_needs_them(caller):
    def job(version):
        source = {"dataset": "firms", "version": version}
        return {"model": "panel.regression", "data": {"main": source}, "spec": OLS}

    def left_after(days):
        tidy(caller.service, base.now() + timedelta(days=days))
        return versions(caller)

    for n_rows in (10, 20, 30, 40):
        caller.upload("firms", grunfeld()[:n_rows])
    caller.post("schedules", {"name": "pinned", "job": job(1), "cron": "0 0 1 1 *"})
    caller.post("jobs", job(2))
    assert left_after(1_000) == [4, 3, 2, 1]
    caller.service.settings.version_retention_days = 30
    assert left_after(29) == [4, 3, 2, 1]
    assert left_after(31) == [4, 2, 1]
    work_off(caller.service)
    assert left_after(31) == [4, 1]
