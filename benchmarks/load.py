"""Load on PostgreSQL and Redis.

The API, one worker with `--workers 2`, both servers and the client all share the machine.

- Throughput is 2,000 regressions on 50 rows, from their submission in two batches to the last
  stored result. The peer is a Celery task that only adds to a counter, on the same Redis with the
  same three processes, late acknowledgement and a prefetch of one, timed from the first
  publication.
- The waiting clients each submit a job with `Prefer: wait` while the worker is frozen, so that all
  are waiting at once, and then fetch their result.
- Reading is the median time of five requests together: a job, its result, the newest 100 jobs, and
  the newest 100 by status and by model. The stored jobs are copies, made in SQL, of one that ran.
"""

import asyncio
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

import httpx
import psycopg
from celery import Celery

from benchmarks.harness import Line, Timing
from benchmarks.stacks import SMALL_JOB, distributed, run_batch
from tests.support.servers import Redis, eventually
from tests.support.stack import Stack

JOBS, CLIENTS = 2_000, 200

COPY_JOBS = """
WITH made AS (
    INSERT INTO jobs (id, owner, model, spec, data, seed, labels, status, progress, attempts,
                      created_at, started_at, finished_at, turn, is_long)
    SELECT gen_random_uuid(), owner, model, spec, data, seed, labels, status, progress, attempts,
           created_at, started_at, finished_at, turn, is_long
    FROM jobs, generate_series(1, %(count)s) WHERE id = %(id)s RETURNING id
), heads AS (
    INSERT INTO results SELECT made.id, head FROM made, results WHERE job_id = %(id)s
)
INSERT INTO result_chunks
SELECT made.id, table_name, first_row, content FROM made, result_chunks WHERE job_id = %(id)s
"""


def lines() -> Iterator[Line]:
    """The report."""
    with distributed(workers=2) as (stack, broker):
        yield throughput(stack, broker)
        yield waiting(stack)
    with distributed() as (stack, _):
        yield reading(stack)


def throughput(stack: Stack, broker: Redis) -> Line:
    """Small jobs a second, against no-op tasks a second."""
    run_batch(stack, 50)
    started = time.perf_counter()
    for _ in range(2):
        run_batch(stack, JOBS // 2)
    ours, peer = JOBS / (time.perf_counter() - started), noop_rate(broker)
    rates = f"{ours:.0f} jobs/s", f"no-op Celery {peer:.0f} tasks/s"
    return Line("Small jobs", *rates, f"{ours / peer:.2f} of it", "half", ours >= peer / 2)


def noop_rate(broker: Redis) -> float:
    """No-op tasks a second."""
    command = [sys.executable, "-m", "celery", "--app", "benchmarks.noop", "worker", "-c", "3"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    worker = subprocess.Popen(command, env=os.environ | {"NOOP_BROKER": broker.url}, **quiet)
    app = Celery(broker=broker.url)

    def run(count: int) -> float:
        broker.command("SET", "done", 0)
        started = time.perf_counter()
        for _ in range(count):
            app.send_task("noop", ignore_result=True)
        eventually(lambda: int(broker.command("GET", "done")) == count, seconds=120, pause=0.02)
        return count / (time.perf_counter() - started)

    try:
        return [run(50), run(JOBS)][1]
    finally:
        worker.terminate()
        worker.wait()


def waiting(stack: Stack) -> Line:
    """Many clients waiting at once."""
    worker = stack.part("worker")
    frozen = [worker, *worker.children()]

    async def client(http: httpx.AsyncClient) -> bool:
        job = await http.post("/v1/jobs", json=SMALL_JOB, headers={"Prefer": "wait=60"})
        return job.is_success and (await http.get(f"/v1/results/{job.json()['id']}")).is_success

    async def crowd() -> list[bool]:
        options = {"trust_env": False, "timeout": 90, "limits": httpx.Limits()}
        async with httpx.AsyncClient(base_url=stack.url, **options) as http:
            clients = asyncio.gather(*(client(http) for _ in range(CLIENTS)))
            depth = f"baravard_queue_depth {CLIENTS}"
            await asyncio.to_thread(eventually, lambda: depth in stack.api.get("/metrics").text)
            for process in frozen:
                process.resume()
            return await clients

    for process in frozen:
        process.suspend()
    errors = asyncio.run(crowd()).count(False)
    return Line(f"{CLIENTS} clients waiting at once", "", "", f"{errors} errors", "0", not errors)


def reading(stack: Stack) -> Line:
    """Reading and listing with few and with many stored jobs."""
    job_id = stack.api.run(SMALL_JOB)["id"]
    lists = ["/v1/jobs", "/v1/jobs?status=succeeded", "/v1/jobs?model=panel.regression"]

    def after_adding(count: int) -> Timing:
        with psycopg.connect(stack.settings["database_url"], autocommit=True) as connection:
            connection.execute(COPY_JOBS, {"count": count, "id": job_id})
            connection.execute("VACUUM ANALYZE")
        times = []
        for _ in range(60):
            started = time.perf_counter()
            for path in [f"/v1/jobs/{job_id}", f"/v1/results/{job_id}", *lists]:
                stack.api.get(path).raise_for_status()
            times.append(time.perf_counter() - started)
        return Timing(statistics.median(times), 0)

    few, many = after_adding(999), after_adding(99_000)
    ratio, task = many.seconds / few.seconds, "Reading and listing at 100,000 jobs"
    return Line(task, many, f"at 1,000 jobs {few}", f"{ratio:.2f} times", "within 2", ratio <= 2)
