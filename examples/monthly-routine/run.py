"""Schedules job.yaml, appends a month, and prints the findings of the new report.

python examples/monthly-routine/run.py          # on a service of its own
python examples/monthly-routine/run.py URL      # on yours
"""

import sys
import time
import uuid
from contextlib import nullcontext
from pathlib import Path

import httpx
import yaml

from baravard.embedded import embedded_service

HERE = Path(__file__).parent


def result_of(http: httpx.Client, schedule: str, count: int) -> str:
    """Wait until the schedule has finished so many runs, and give the id of the last."""
    while True:
        runs = http.get(f"/v1/schedules/{schedule}/runs").raise_for_status().json()["items"]
        if len(runs) >= count and runs[0]["status"] not in ("queued", "running"):
            if runs[0]["status"] != "succeeded":
                sys.exit(f"The run failed: {runs[0]['error']}")
            return str(runs[0]["id"])
        time.sleep(0.2)


def main(http: httpx.Client) -> None:
    """Upload, schedule, run once, append, and read what changed."""
    job, tag = yaml.safe_load((HERE / "job.yaml").read_bytes()), uuid.uuid4().hex[:8]
    for role in ("monthly", "quarterly"):
        content = (HERE / f"{role}.csv").read_bytes()
        http.put(f"/v1/datasets/{role}-{tag}", content=content).raise_for_status()
        job["data"][role] = {"dataset": f"{role}-{tag}"}
        job["data"][f"{role}_before"] = {"dataset": f"{role}-{tag}", "version": "previous"}
    created = http.post("/v1/schedules", json={"name": f"routine-{tag}", "job": job})
    schedule = created.raise_for_status().json()["id"]
    http.post(f"/v1/schedules/{schedule}/runs").raise_for_status()
    result_of(http, schedule, 1)

    month = (HERE / "next_month.csv").read_bytes()
    http.post(f"/v1/datasets/monthly-{tag}/rows?key=month", content=month).raise_for_status()
    result = http.get(f"/v1/results/{result_of(http, schedule, 2)}").raise_for_status().json()
    print(*result["findings"], sep="\n")


if __name__ == "__main__":
    service = nullcontext(sys.argv[1]) if sys.argv[1:] else embedded_service()
    with service as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
        main(client)
