import gc
import json
import os

import pytest
from typer.testing import CliRunner

from baravard.cli import app
from tests.support.workflow import grunfeld


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working directory with Grunfeld's firms, and no service named."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BARAVARD_URL", raising=False)
    grunfeld().to_csv("firms.csv", index=False)
    return tmp_path


@pytest.fixture
def command(folder, monkeypatch):
    """The command in this process, which it must leave as it was."""
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(gc, "freeze", lambda: None)

    def call(line):
        done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout) if "--json" in line else done.stdout

    return call


@pytest.fixture
def baravard(embedded, command):
    """The same with a service."""
    os.environ["BARAVARD_URL"] = embedded.url
    return command
