"""A pytest plugin: the run fails if a declared table is read, or a warning raised, by no test.

A test reads a table as `run(...)["name"]`, to hold it to a reference or an identity, and sees a
warning in `run(...).warnings`. The recorded releases do neither, so they do not count. A family is
checked whenever all of its test files run.
"""

from pathlib import Path

import pytest

from services.models.catalogue import all_models
from services.models.core.contract.entry import COMMON_WARNINGS
from tests.support.models import SEEN

_FAMILIES = Path(__file__).parents[1] / "services" / "models"
_files_run = set()


def pytest_runtest_logreport(report):
    _files_run.add(report.nodeid.partition("::")[0])


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    SEEN.update(map(tuple, getattr(node, "workeroutput", {}).get("seen", [])))


def pytest_sessionfinish(session):
    config = session.config
    if hasattr(config, "workeroutput"):
        config.workeroutput["seen"] = sorted(SEEN)
        return
    is_narrowed = config.option.keyword or any("::" in given for given in config.args)
    if session.exitstatus != 0 or is_narrowed or config.option.markexpr == "slow":
        return
    if unseen := list(_unseen(config.rootpath)):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
        terminal = config.pluginmanager.get_plugin("terminalreporter")
        terminal.write_line(
            "\nFAILED: declared, but seen by no test:\n" + "\n".join(unseen), red=True
        )


def _unseen(root):
    for name, model in all_models().items():
        if name == "pipeline":  # It has no estimator to run; tests/api/test_pipelines.py has it.
            continue
        files = (_FAMILIES / model.family).rglob("test_*.py")
        quick = {str(file.relative_to(root)) for file in files if not _is_all_slow(file)}
        if not quick <= _files_run or not (quick or _is_whole_suite()):
            continue
        own_warnings = [code for code in model.warnings if code not in COMMON_WARNINGS]
        for kind, names in (("table", model.tables), ("warning", own_warnings)):
            if missing := [one for one in names if (name, kind, one) not in SEEN]:
                yield f"  {name}, {kind}s: {', '.join(missing)}"


def _is_all_slow(file):
    return "pytestmark = pytest.mark.slow" in file.read_text()


def _is_whole_suite():
    """Only then does a family with no test file at all count against the run."""
    return len({Path(file).parts[1] for file in _files_run}) > 5
