"""What stands in here for Windows and macOS, and for a caller's own modules."""

import json
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from baravard.cli import app
from baravard.wire.errors import BaravardError
from tests.support.stack import ROOT
from tests.support.workflow import grunfeld

# psutil is imported first, since its Linux half rightly uses what only Linux has.
WITHOUT_UNIX = """
import atexit, json, multiprocessing, os, signal, sys, warnings
import psutil

multiprocessing.set_start_method("spawn")
for name in ("fcntl", "grp", "pty", "pwd", "resource", "termios", "tty", "uvloop"):
    sys.modules[name] = None
for name in ("fork", "forkpty", "killpg", "mkfifo", "sched_getaffinity", "setsid"):
    delattr(os, name)
for name in ("SIGALRM", "SIGHUP", "SIGKILL", "SIGUSR1", "alarm", "setitimer"):
    delattr(signal, name)
warnings.filterwarnings("error", category=EncodingWarning, module="baravard|schemas|services")

def note_modules():
    with open("modules.json", "w", encoding="ascii") as file:
        json.dump(list(sys.modules), file)

atexit.register(note_modules)
"""


def test_the_command_needs_nothing_of_unix_and_loads_one_model(folder):
    (folder / "site").mkdir()
    (folder / "site/sitecustomize.py").write_text(WITHOUT_UNIX)
    (folder / "schemas.py").write_text("raise SystemExit('A file of the user was imported.')")
    grunfeld().rename(columns={"value": "ارزش"}).to_excel("firms.xlsx", index=False)
    job = "model: panel.regression\nspec: {entity: firm, y: inv, x: [ارزش, capital]}"
    (folder / "job.yaml").write_text(job, encoding="utf-8")
    environment = {
        "PYTHONPATH": os.pathsep.join([str(folder / "site"), str(ROOT)]),
        "PYTHONIOENCODING": "cp1252",
        "PYTHONWARNDEFAULTENCODING": "1",
    }
    line = "-m baravard run job.yaml -d firms.xlsx -o report.html --json --lang fa"
    done = subprocess.run(
        [sys.executable, *line.split()], capture_output=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr.decode()
    first = json.loads(done.stdout)["tables"]["coefficients"]["rows"][0]
    # The within estimate of Baltagi, Econometric Analysis of Panel Data, table 2.1.
    assert (first["term"], round(first["estimate"], 4)) == ("ارزش", 0.1101)
    assert "<svg" in (folder / "report.html").read_text(encoding="utf-8")
    modules = json.loads((folder / "modules.json").read_text())
    entries = {name.removeprefix("services.models.") for name in modules if name.endswith(".entry")}
    assert entries == {"core.contract.entry", "pipeline.entry", "panel.regression.entry"}
    assert not {"celery", "fastapi", "httpx", "casadi"} & set(modules)


def test_the_client_works_beside_a_callers_modules_and_run_gives_the_remedy(embedded, folder):
    for name in ("api", "schemas", "services", "workers", "migrations"):
        (folder / f"{name}.py").write_text("OWNER = 'caller'")
    script = f"""
import pathlib, sys
sys.modules.update(dict.fromkeys(["numpy", "pandas", "fcntl", "resource", "yaml"]))
import schemas
from baravard import *
spec = {{"y": "inv", "x": ["value"]}}
print(Client({embedded.url!r}).run("panel.regression", pathlib.Path("firms.csv"), spec).summary)
run("panel.regression", pathlib.Path("firms.csv"), spec)
"""
    (folder / "main.py").write_text(script)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, "main.py"], capture_output=True, text=True, env=environment
    )
    assert "'n_obs': 200" in done.stdout, done.stderr
    assert "services.py has that name. Rename yours" in done.stderr


@pytest.mark.parametrize(
    ("platform", "part"),
    [("darwin", "serve"), ("darwin", "worker"), ("win32", "api"), ("win32", "scheduler")],
)
def test_the_service_says_where_it_runs(monkeypatch, platform, part):
    monkeypatch.setattr("baravard.cli.operate.sys", type("System", (), {"platform": platform}))
    error = CliRunner().invoke(app, [part]).exception
    assert isinstance(error, BaravardError)
    assert "runs only on Linux" in error.detail
