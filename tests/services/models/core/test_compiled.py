"""A cached kernel is used again exactly as long as nothing that it reaches has changed."""

import importlib
import os
import subprocess
import sys

import pytest

from services.models.core.numerics.kernel_digest import kernel_digest

STEPS = """
import numpy as np
from services.models.core.numerics.compiled import inlined

RATE, DEEP, DOTTED, UNUSED = 1.0, 10.0, 100.0, 0.0
TABLE = np.zeros(5_000)
TABLE[2_500] = 1_000.0

@inlined
def inner(x, shift=20_000.0):
    return x * DEEP + shift

@inlined
def outer(x):
    return inner(x) + 300_000.0
"""
LOOPS = """
import numpy as np
import trial_steps
from services.models.core.numerics.compiled import kernel
from trial_steps import RATE, TABLE, outer

@kernel("float64(float64)")
def total(x):
    return RATE + outer(x) + trial_steps.DOTTED + TABLE[2_500] + np.log(x)
"""
TOTAL = 321_111


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports the kernel afresh, beside these steps."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    (tmp_path / "trial_loops.py").write_text(LOOPS)

    def loaded(steps=STEPS):
        (tmp_path / "trial_steps.py").write_text(steps)
        importlib.invalidate_caches()
        try:
            return importlib.import_module("trial_loops").total
        finally:
            del sys.modules["trial_loops"], sys.modules["trial_steps"]

    return loaded


def test_a_change_in_another_file_is_compiled_in(load):
    assert load()(1.0) == TOTAL
    for old in (1, 10, 100, 1_000, 20_000, 300_000):
        assert STEPS.count(f"{old:_}.0") == 1
        assert load(STEPS.replace(f"{old:_}.0", f"{2 * old}.0"))(1.0) == TOTAL + old


def test_a_change_that_it_does_not_reach_costs_nothing(load):
    assert not load().stats.cache_hits
    again = load("# A comment.\n" + STEPS.replace("100.0, 0.0", "100.0, 5.0"))
    assert again.stats.cache_hits
    assert again(1.0) == TOTAL


def test_another_process_has_the_same_digest(load, tmp_path):
    here = kernel_digest(load(), "")
    script = f"""
import sys; sys.path.append({str(tmp_path)!r})
from trial_loops import total
from {kernel_digest.__module__} import kernel_digest
print(kernel_digest(total, ""))"""
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    there = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert there.strip() == here


def test_it_compiles_with_nowhere_to_cache(load, tmp_path, monkeypatch):
    blocked = tmp_path / "__pycache__"
    blocked.write_text("Not even root can make a folder here.")
    monkeypatch.setattr("numba.config.CACHE_DIR", str(blocked))
    monkeypatch.setenv("HOME", str(blocked))
    monkeypatch.setenv("XDG_CACHE_HOME", str(blocked))
    total = load()
    assert (total(1.0), total.stats.cache_path) == (TOTAL, None)


def test_a_full_disk_leaves_no_older_code_in_use(load, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    load()
    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._save_data", fail)
    changed = STEPS.replace("= 1.0,", "= 2.0,")
    assert [load(changed)(1.0) for _ in range(2)] == [TOTAL + 1] * 2
