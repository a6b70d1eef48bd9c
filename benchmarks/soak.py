"""A soak under repeated kills.

5,000 small jobs are submitted one by one to the distributed set-up, each with an idempotency key
and sent again until it is accepted. Meanwhile, after every 100 jobs, a seeded choice of a model
process, a pool child, a worker, the API, the scheduler or Redis is killed with SIGKILL and started
again. The lease is 2 seconds. A second worker is never killed, and the memory of its processes is
read after the first fifth of the jobs and at the end.

A job is lost unless it succeeded with the numbers of an undisturbed run. It is doubled if there are
more jobs, or more recorded successes, than were submitted.
"""

import contextlib
import random
import re
import threading
import time
from collections.abc import Iterator

import httpx
import psutil

from benchmarks.harness import Line
from benchmarks.stacks import SMALL_JOB, distributed
from tests.support.servers import Redis, eventually
from tests.support.stack import Api, Stack

JOBS, JOBS_A_KILL = 5_000, 100
LONGEST_SECONDS = 900
VICTIMS = ["model process", "pool child"] * 3 + ["worker", "api", "scheduler", "redis"]


def lines() -> Iterator[Line]:
    """The report."""
    with distributed(lease_seconds=2) as (stack, broker):
        steady = psutil.Process(stack.spawn("worker", name="steady").pid)
        expected = stack.api.run(SMALL_JOB)["tables"]
        ids: list[str] = []
        submitter = threading.Thread(target=submit_all, args=[stack.url, ids], daemon=True)
        submitter.start()
        kills, early, chance = 0, 0.0, random.Random(0)
        while submitter.is_alive():
            time.sleep(0.1)
            if len(ids) < (kills + 1) * JOBS_A_KILL:
                continue
            kills += kill(stack, broker, chance.choice(VICTIMS), chance)
            early = early or (megabytes(steady) if len(ids) > JOBS / 5 else 0)
        stack.wait_until_ready()
        idle = ("baravard_queue_depth 0", "baravard_running_jobs 0")
        eventually(lambda: all(x in stack.api.get("/metrics").text for x in idle), 300, pause=1)
        results = (stack.api.get(f"/v1/results/{job_id}").json() for job_id in ids)
        lost = JOBS - sum(result.get("tables") == expected for result in results)
        stored = len(stack.api.get("/v1/jobs?limit=10000").json()["items"]) - 1
        successes, retries = (counted(stack, name) for name in ("jobs", "job_retries"))
        doubled, late = max(stored, successes - 1) - JOBS, megabytes(steady)
    task, done = f"{JOBS:,} jobs", f"{kills} kills, {retries} attempts made again"
    yield Line(task, done, "", f"{lost} lost, {doubled} doubled", "both 0", lost == doubled == 0)
    growth = late / early - 1
    memory = f"{early:.0f} MB, then {late:.0f} MB"
    yield Line("A worker's memory", memory, "", f"{growth:+.1%}", "no growth (2%)", growth < 0.02)


def submit_all(url: str, ids: list[str]) -> None:
    """Submit every job, as a careful caller would."""
    deadline = time.monotonic() + LONGEST_SECONDS
    with Api(url) as api:
        while len(ids) < JOBS and time.monotonic() < deadline:
            try:
                ids.append(api.submit(SMALL_JOB, **{"Idempotency-Key": str(len(ids))}))
            except httpx.TransportError:
                time.sleep(0.1)


def kill(stack: Stack, broker: Redis, victim: str, chance: random.Random) -> bool:
    """Kill one of the stack's own processes. False if there is none of that kind just now."""
    if victim == "redis":
        broker.stop()
        broker.start()
    elif victim in stack.processes:
        stack.processes[victim].kill()
        stack.processes[victim].wait()
        stack.spawn(victim)
    else:
        with contextlib.suppress(psutil.NoSuchProcess, IndexError):
            child = chance.choice(stack.part("worker").children())
            (child if victim == "pool child" else child.children()[0]).kill()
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
