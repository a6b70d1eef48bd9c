"""Installed outside the checkout, the service runs a job."""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.jobs import small_job
from tests.support.models import public_data
from tests.support.servers import program
from tests.support.stack import ROOT, Stack


class InstalledStack(Stack):
    @property
    def environment(self):
        return {name: value for name, value in super().environment.items() if name != "PYTHONPATH"}


def install(folder, requirement):
    """Make an environment with only this requirement of its own, and give its `bin`.

    The dependencies are borrowed from the present one, but not its link to the checkout, since the
    `.pth` files of a borrowed directory are not read.
    """
    venv.create(folder)
    python = folder / "bin" / "python"
    packages = Path(sysconfig.get_path("purelib", vars={"base": str(folder)}))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--quiet"]
    subprocess.run([python, "-m", "pip", "install", *options, requirement], check=True, cwd=folder)
    return packages


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a commit in a repository of its own."""
    folder, git = tmp_path_factory.mktemp("git") / "baravard", program("git")
    shutil.copytree(
        ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "baravard-data")
    )
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "All"]):
        subprocess.run([git, *arguments], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def installed(tmp_path_factory, repository):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder]
    subprocess.run([*build, repository], check=True, capture_output=True)
    return install(folder / "env", next(folder.glob("*.whl")))


def test_from_the_wheel_one_command_makes_a_workbook_a_report(installed, tmp_path):
    public_data("plm", "Grunfeld").to_excel(tmp_path / "firms.xlsx", index=False)
    (tmp_path / "job.yaml").write_text(
        "model: panel.regression\nspec: {entity: firm, y: inv, x: [value]}"
    )
    (tmp_path / "api.py").write_text("raise SystemExit('A file of the user was imported.')")
    command = [
        installed.parents[2] / "bin/baravard",
        "run",
        "job.yaml",
        "-d",
        "firms.xlsx",
        "-o",
        "r.html",
    ]
    subprocess.run(
        command, cwd=tmp_path, env={"PATH": os.defpath, "HOME": str(Path.home())}, check=True
    )
    assert "<svg" in (tmp_path / "r.html").read_text()


def test_the_client_installs_alone_and_runs_a_job(embedded, repository, tmp_path):
    requirement = f"git+{repository.as_uri()}#subdirectory=packaging/client"
    packages = install(tmp_path / "env", requirement)
    (found,) = importlib.metadata.distributions(path=[str(packages)])
    assert found.version == importlib.metadata.version("baravard")
    assert [line for line in found.requires if "extra" not in line] == [
        line
        for line in importlib.metadata.requires("baravard")
        if re.match("httpx|pydantic>", line)
    ]
    assert not (packages / "schemas").exists()
    script = f"""
import sys
sys.modules.update(dict.fromkeys(["numpy", "pandas", "pyarrow", "sqlalchemy", "typer", "yaml"]))
from baravard import *
client = Client({embedded.url!r})
print(client.run(**client.model("panel.regression").example).summary["n_obs"])
run("panel.regression")
"""
    python = [tmp_path / "env/bin/python", "-I", "-c", script]
    done = subprocess.run(python, capture_output=True, text=True)
    assert done.stdout == "480\n", done.stderr
    assert "only the client is installed" in done.stderr


def test_a_git_url_installs_the_same_files_and_runs_a_job(installed, repository, tmp_path):
    def files(packages):
        paths = (p for p in packages.rglob("*") if p.is_file() and "__pycache__" not in p.parts)
        return {p.relative_to(packages): p.read_bytes() for p in paths if "dist-info" not in str(p)}

    from_git = install(tmp_path / "env", f"git+{repository.as_uri()}")
    assert files(from_git) == files(installed)
    assert Path("migrations/versions/0001_initial.py") in files(from_git)
    # With their dates and Numba's cache carried over, the same files need no compiling.
    shutil.copytree(ROOT / "services", from_git / "services", dirs_exist_ok=True)
    with InstalledStack(tmp_path, command=[tmp_path / "env/bin/baravard"]) as stack:
        assert stack.api.run(small_job())["summary"]["n_obs"] == 480
