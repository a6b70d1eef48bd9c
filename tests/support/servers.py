"""PostgreSQL and Redis servers of a test's own, on loopback, which it may stop or kill."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

import psycopg
import pytest
import redis

from baravard.embedded import free_port

_PATH = os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin"])


def program(name):
    """The path of a program that a test needs. Without it the test is skipped, but not in CI."""
    beside_postgres = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    if path := (beside_postgres[-1] if beside_postgres else shutil.which(name, path=_PATH)):
        return str(path)
    stop = pytest.fail if os.environ.get("CI") else pytest.skip
    return stop(f"{name} is not installed")


def eventually(condition, seconds=30, pause=0.05):
    """Wait for a condition to give something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(pause)
    return value


def start_server(command, **options):
    """A process that the system tells to quit if this one is killed."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": "/"}
    return subprocess.Popen(["setpriv", "--pdeathsig", "QUIT", *command], **quiet, **options)


class Postgres:
    def __init__(self):
        self._program, self.port = program("postgres"), free_port()
        self._url = f"postgresql://baravard@127.0.0.1:{self.port}"
        self._user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
        self._folder = tempfile.mkdtemp(prefix="baravard-postgres-")
        if self._user:
            shutil.chown(self._folder, self._user)
        options = ["--auth=trust", "--username=baravard", "--encoding=UTF8", "--no-sync"]
        command = [program("initdb"), *options, self._folder]
        subprocess.run(command, user=self._user, cwd="/", check=True, capture_output=True)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)

    def start(self):
        options = ["-D", self._folder, "-p", str(self.port), "-h", "127.0.0.1", "-k", ""]
        self._process = start_server([self._program, *options], user=self._user)
        eventually(self._is_answering, seconds=60)

    def stop(self):
        """Stop at once, as in a crash."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    def new_database(self):
        name = f"d{uuid.uuid4().hex}"
        with psycopg.connect(f"{self._url}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{self._url}/{name}"

    def _is_answering(self):
        return psycopg.pq.PGconn.ping(f"{self._url}/postgres".encode()) == psycopg.pq.Ping.OK


class Redis:
    def __init__(self):
        self._program, self.port = program("redis-server"), free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        command = [self._program, "--port", str(self.port), "--bind", "127.0.0.1", "--save", ""]
        self.process = start_server(command)
        eventually(lambda: self.command("PING"))

    def stop(self):
        self.process.kill()
        self.process.wait()

    def command(self, *words):
        try:
            with redis.Redis("127.0.0.1", self.port, retry=None) as client:
                return client.execute_command(*words)
        except redis.ConnectionError:
            return None
