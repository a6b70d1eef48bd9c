"""A job that can never succeed fails, and holds up no other."""

from datetime import timedelta

import pytest
from sqlalchemy import text

from schemas.errors import UnavailableError
from services.execution.sweep import sweep
from services.store import blobs, queue
from services.store.base import now
from tests.support.jobs import run_queued, small_job


def submit(caller, count):
    return [caller.post("jobs", small_job())["id"] for _ in range(count)]


def endings(caller, ids):
    jobs = [caller.get(f"jobs/{job_id}") for job_id in ids]
    return [job["error"]["code"] if job["error"] else job["status"] for job in jobs]


def damage(service, job_id, column):
    """PostgreSQL checks JSON, but takes a number that is too long for Python."""
    content = '{"y": ' if service.database.is_sqlite else '{"y": ' + "9" * 5_000 + "}"
    with service.database.write() as session:
        session.execute(
            text(f"UPDATE jobs SET {column} = '{content}' WHERE id = :id"), {"id": job_id}
        )


def test_a_row_that_cannot_be_decoded_fails_alone(service, caller):
    ids = submit(caller, 2)
    damage(service, ids[0], "spec")
    run_queued(service)
    assert endings(caller, ids) == ["internal_error", "succeeded"]
    ids = submit(caller, 3)  # Now it is met by the claim that goes with another's result.
    damage(service, ids[1], "data")
    run_queued(service)
    assert endings(caller, ids) == ["succeeded", "internal_error", "succeeded"]


def test_such_a_row_does_not_stop_the_sweep(service, caller):
    ids = submit(caller, 2)
    for _ in ids:
        service.database.change(queue.claim, 1, short_only=False)
    damage(service, ids[0], "options")
    sweep(service, now() + timedelta(minutes=1))
    assert endings(caller, ids) == ["internal_error", "queued"]


def test_a_result_that_the_database_refuses_fails_its_job_at_once(service, caller):
    ids = submit(caller, 2)
    refusal = (
        "CREATE TRIGGER t BEFORE INSERT ON results BEGIN SELECT zeroblob(2000000000) || 'x'; END"
        if service.database.is_sqlite
        else "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS "
        "'BEGIN RAISE program_limit_exceeded; END'; "
        "CREATE TRIGGER t BEFORE INSERT ON results EXECUTE FUNCTION f()"
    )
    service.database.change(lambda session: session.connection().exec_driver_sql(refusal))
    run_queued(service)
    assert endings(caller, ids) == ["internal_error"] * 2
    assert caller.get(f"jobs/{ids[0]}")["attempts"] == 1


def test_a_result_too_large_to_read_back_is_not_stored(service, caller, monkeypatch):
    monkeypatch.setattr("services.execution.dead_ends._LARGEST_ROW_BYTES", 100)
    ids = submit(caller, 1)
    run_queued(service)
    assert endings(caller, ids) == ["limit_exceeded"]


@pytest.mark.parametrize(("n_outages", "ending"), [(4, "succeeded"), (10**6, "unavailable")])
def test_an_outage_in_every_attempt_ends_the_job(service, caller, monkeypatch, n_outages, ending):
    ids, ask, outages = submit(caller, 1), service.database.ask, iter(range(1, n_outages + 1))

    def failing(query, *args, **kwargs):
        if query is blobs.find_blob and next(outages, None):
            raise UnavailableError("The statement timed out.")
        return ask(query, *args, **kwargs)

    monkeypatch.setattr("services.execution.task._cache", {})
    monkeypatch.setattr(service.database, "ask", failing)
    run_queued(service)
    assert endings(caller, ids) == [ending]
