"""The real service in processes of its own, and a caller that speaks plain HTTP to it."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import uuid
from pathlib import Path

import httpx
import psutil

from baravard.embedded import free_port, wait_until_ready
from baravard.parts import LIFELINE
from tests.support.models import columns_of

ROOT = Path(__file__).parents[2]
PARTS = ("api", "worker", "scheduler")


class Api(httpx.Client):
    def __init__(self, url, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(base_url=url, headers=headers, timeout=90, trust_env=False)

    def upload(self, frame, name=None):
        """Store a DataFrame, and give its data source."""
        name = name or f"table-{uuid.uuid4().hex[:12]}"
        self.put(f"/v1/datasets/{name}", content=frame.to_csv(index=False)).raise_for_status()
        return {"dataset": name}

    def submit(self, request, **headers):
        reply = self.post("/v1/jobs", json=request, headers=headers)
        assert reply.status_code == 202, reply.text
        return reply.json()["id"]

    def job(self, job_id, wait=0):
        reply = self.get(f"/v1/jobs/{job_id}", headers={"Prefer": f"wait={wait}"})
        return reply.raise_for_status().json()

    def result(self, job_id):
        """Wait for a job to succeed, and give its result."""
        job = self.job(job_id, wait=80)
        assert job["status"] == "succeeded", job
        return self.get(f"/v1/results/{job_id}").raise_for_status().json()

    def run(self, request):
        return self.result(self.submit(request))


def inline(frame):
    return {"columns": columns_of(frame)}


class Stack:
    """Embedded under one `serve`; or, given a database and a broker, as separate parts."""

    def __init__(
        self, folder, *, command=(sys.executable, "-m", "baravard"), python_path=(), **settings
    ):
        self.python_path = os.pathsep.join(map(str, [ROOT, *python_path]))
        self.folder, self.command, self.processes = Path(folder), list(command), {}
        self.settings = {"data_dir": self.folder / "data", "port": free_port(), "workers": 1}
        self.settings |= settings
        self.url = f"http://127.0.0.1:{self.settings['port']}"
        self.api = Api(self.url)
        self._lifeline = os.pipe()  # So that the parts stop even if pytest is killed.

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.kill()
        self.api.close()
        for end in self._lifeline:
            os.close(end)

    @property
    def is_distributed(self):
        return "broker_url" in self.settings

    @property
    def environment(self):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("BARAVARD_")}
        ours = {f"BARAVARD_{name.upper()}": str(value) for name, value in self.settings.items()}
        return inherited | ours | {"PYTHONPATH": self.python_path}

    def start(self):
        if self.is_distributed:
            self.cli("migrate").check_returncode()
        for part in PARTS if self.is_distributed else ["serve"]:
            self.spawn(part)
        self.wait_until_ready()

    def spawn(self, *arguments, name=None):
        """Start a command in a directory of its own, since the parts must share no disk."""
        name = name or arguments[0]
        (self.folder / name).mkdir(parents=True, exist_ok=True)
        with (self.folder / "log").open("ab") as log:
            self.processes[name] = subprocess.Popen(
                [*self.command, *arguments],
                cwd=self.folder / name,
                env=self.environment | {LIFELINE: str(self._lifeline[0])},
                pass_fds=self._lifeline[:1],
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self.processes[name]

    def cli(self, *arguments):
        """Run a command to its end."""
        options = {"env": self.environment, "capture_output": True, "text": True, "timeout": 120}
        return subprocess.run([*self.command, *map(str, arguments)], check=False, **options)

    def wait_until_ready(self):
        def is_alive():
            return all(process.poll() is None for process in self.processes.values())

        assert wait_until_ready(self.url, is_alive, seconds=240), self.log

    def kill(self):
        """SIGKILL every process at once, by the ids of the groups that `spawn` made."""
        for process in self.processes.values():
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        for process in self.processes.values():
            process.wait()
        self.processes.clear()

    def part(self, name):
        """The main process of the API, the worker or the scheduler."""
        if self.is_distributed:
            return psutil.Process(self.processes[name].pid)
        parts = psutil.Process(self.processes["serve"].pid).children()
        return next(part for part in parts if part.cmdline()[-1:] == [name])

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def events(self, **wanted):
        """The structured log lines that have these values."""
        lines = (json.loads(line) for line in self.log.splitlines() if line.startswith("{"))
        return [line for line in lines if wanted.items() <= line.items()]
