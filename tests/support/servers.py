"""PostgreSQL and Redis servers of a test's own, on loopback, which it may stop or kill."""

import os
import shutil
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

import psycopg
import pytest
import redis

from baravard.embedded import free_port


def program(name):
    """The path of a program that a test needs. Without it the test is skipped, but not in CI."""
    beside_postgres = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    if path := (beside_postgres[-1] if beside_postgres else shutil.which(name)):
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


class Postgres:
    def __init__(self):
        self._control, self.port = program("pg_ctl"), free_port()
        self._user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
        self._folder = tempfile.mkdtemp(prefix="baravard-postgres-")
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run("initdb", "-o", "--auth=trust --username=baravard --encoding=UTF8 --no-sync")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self._run("stop", "--mode=immediate", check=False)
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k ''"
        self._run("start", "--wait", "--log", f"{self._folder}/log", "-o", options)

    def stop(self):
        self._run("stop", "--mode=immediate")

    def new_database(self):
        name, server = f"d{uuid.uuid4().hex}", f"postgresql://baravard@127.0.0.1:{self.port}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def _run(self, *arguments, check=True):
        command = [self._control, "--pgdata", self._folder, *arguments]
        subprocess.run(command, user=self._user, cwd="/", check=check, capture_output=True)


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
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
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
