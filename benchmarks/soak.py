"""A soak under repeated kills.

Small jobs are submitted one by one, each with an idempotency key and sent again until it is
accepted. Every hundredth is a pipeline of a repeat and a job in parts, with a spec of its own so
that no step is reused. Meanwhile, after every 100 jobs, a seeded choice of a model process, a pool
child, a worker, the API, the scheduler or Redis is killed with SIGKILL and started again. The lease
is 2 seconds. On PostgreSQL a second worker is never killed, and the memory of its processes is read
after the first fifth of the jobs and at the end. On SQLite, `serve` starts its parts again itself.

A job is lost unless it succeeded with the numbers of an undisturbed run. It is doubled if there are
more jobs, or more recorded successes, than were submitted.
"""

import contextlib
import random
import re
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import httpx
import psutil

from benchmarks.harness import Line
from benchmarks.stacks import SMALL_JOB, TRIAL, distributed, embedded
from tests.support.servers import Redis, eventually
from tests.support.stack import Api, Stack

JOBS, JOBS_ON_SQLITE, JOBS_A_KILL, JOBS_A_PIPELINE = 5_000, 1_500, 100, 100
LONGEST_SECONDS = 900
VICTIMS = ["model process", "pool child"] * 3 + ["worker", "api", "scheduler"]
SETTINGS: dict[str, Any] = {"lease_seconds": 2, "python_path": [TRIAL]}


def lines() -> Iterator[Line]:
    """The report."""
    with distributed(**SETTINGS) as (stack, broker):
        steady, sizes = psutil.Process(stack.spawn("worker", name="steady").pid), []
        yield soak("PostgreSQL", stack, broker, JOBS, lambda: sizes.append(megabytes(steady)))
    early, late = sizes
    growth, memory = late / early - 1, f"{early:.0f} MB, then {late:.0f} MB"
    yield Line("A worker's memory", memory, "", f"{growth:+.1%}", "no growth (2%)", growth < 0.02)
    with embedded(**SETTINGS, workers=2) as stack:
        yield soak("SQLite", stack, None, JOBS_ON_SQLITE, lambda: None)


def request(number: int) -> dict[str, Any]:
    """The job with this number."""
    if number % JOBS_A_PIPELINE != JOBS_A_PIPELINE // 2:
        return SMALL_JOB
    rows = {"main": {"input": "small", "where": f"x > {-1_000 - number}"}}
    repeat = {"vary": {"covariance": ["classical", "robust"]}}
    steps = [
        SMALL_JOB | {"name": "fit", "data": rows, "repeat": repeat},
        {
            "name": "parts",
            "model": "trial.job",
            "spec": {"parts": 6, "seconds": 1.5 + number / 1e9},
        },
    ]
    return {"model": "pipeline", "data": {"small": {"dataset": "small"}}, "spec": {"steps": steps}}


def numbers_of(result: dict[str, Any]) -> Any:
    """All that a result found."""
    tables = {name: table for name, table in result.get("tables", {}).items() if name != "steps"}
    return result.get("summary"), tables


def soak(
    database: str, stack: Stack, broker: Redis | None, count: int, weigh: Callable[[], None]
) -> Line:
    """Submit so many jobs under kills. `weigh` is called after a fifth of them, and at the end."""
    samples = (request(n) for n in (0, JOBS_A_PIPELINE * 1_000 + JOBS_A_PIPELINE // 2))
    expected = {job["model"]: numbers_of(stack.api.run(job)) for job in samples}
    successes_before = counted(stack, "jobs")
    ids: list[str] = []
    submitter = threading.Thread(target=submit_all, args=[stack.url, count, ids], daemon=True)
    submitter.start()
    kills, is_weighed, chance = 0, False, random.Random(0)
    while submitter.is_alive():
        time.sleep(0.1)
        if len(ids) >= (kills + 1) * JOBS_A_KILL:
            kills += kill(stack, broker, chance)
        if len(ids) > count / 5 and not is_weighed:
            is_weighed = True
            weigh()
    stack.wait_until_ready()
    idle = ("baravard_queue_depth 0", "baravard_running_jobs 0")
    eventually(lambda: all(x in stack.api.get("/metrics").text for x in idle), 300, pause=1)
    results = (stack.api.get(f"/v1/results/{job_id}").json() for job_id in ids)
    lost = count - sum(
        numbers_of(result) == expected.get(result.get("model")) for result in results
    )
    n_pipelines = count // JOBS_A_PIPELINE
    stored = len(stack.api.get("/v1/jobs?limit=10000").json()["items"]) - len(expected)
    successes = counted(stack, "jobs") - successes_before - 2 * n_pipelines  # Less their steps.
    doubled = max(stored, successes) - count
    weigh()
    task = f"{count:,} jobs on {database}, {n_pipelines} of them pipelines"
    done = f"{kills} kills, {counted(stack, 'job_retries')} attempts made again"
    return Line(task, done, "", f"{lost} lost, {doubled} doubled", "both 0", lost == doubled == 0)


def submit_all(url: str, count: int, ids: list[str]) -> None:
    """Submit every job, as a careful caller would."""
    deadline = time.monotonic() + LONGEST_SECONDS
    with Api(url) as api:
        while len(ids) < count and time.monotonic() < deadline:
            try:
                ids.append(api.submit(request(len(ids)), **{"Idempotency-Key": str(len(ids))}))
            except httpx.TransportError:
                time.sleep(0.1)


def kill(stack: Stack, broker: Redis | None, chance: random.Random) -> bool:
    """Kill one of the stack's own processes. False if there is none of that kind just now."""
    victim = chance.choice([*VICTIMS, "redis"] if broker else VICTIMS)
    if broker and victim == "redis":
        broker.stop()
        broker.start()
    elif victim in stack.processes:
        stack.processes[victim].kill()
        stack.processes[victim].wait()
        stack.spawn(victim)
    else:
        with contextlib.suppress(psutil.NoSuchProcess, IndexError, StopIteration):
            process = stack.part("worker" if " " in victim else victim)
            if victim in ("pool child", "model process"):
                process = chance.choice(process.children())
            (process.children()[0] if victim == "model process" else process).kill()
            return True
        return False
    return True


def megabytes(worker: psutil.Process) -> float:
    """The memory that a worker's processes hold."""
    return sum(p.memory_info().rss for p in [worker, *worker.children(recursive=True)]) / 2**20


def counted(stack: Stack, counter: str) -> int:
    """A counter's total over all its labels."""
    values = re.findall(
        rf"^baravard_{counter}_total\S* (\S+)", stack.api.get("/metrics").text, re.MULTILINE
    )
    return int(sum(map(float, values)))
