import os
from types import SimpleNamespace

import pytest

from services.execution import loading


@pytest.fixture
def loads(tmp_path, monkeypatch):
    """The loads of a catalogue of one model, whose source and Numba's cache are in a folder."""
    loaded, cache = [], SimpleNamespace(cache_path=tmp_path, cache_hits={"void()": 1})
    catalogue = SimpleNamespace(
        __file__=tmp_path / "catalogue.py",
        all_models=lambda: {"one": SimpleNamespace(load=lambda: loaded.append("one"))},
        added_names=list,
    )
    monkeypatch.setattr(loading, "catalogue", catalogue)
    monkeypatch.setattr(loading, "_probe", SimpleNamespace(stats=cache))
    (tmp_path / "model.py").write_text("")
    return loaded


def test_a_start_loads_the_models_only_if_a_job_might_wait_for_the_compiler(loads, tmp_path):
    loading.prepare_worker()
    loading.prepare_worker()
    assert len(loads) == 1
    os.utime(tmp_path / "model.py", (0, 0))
    loading.prepare_worker()
    loading.prepare_worker()
    assert len(loads) == 2
    loading._probe.stats.cache_hits.clear()  # As on another processor, or with another Numba.
    loading.prepare_worker()
    assert len(loads) == 3


def test_with_nowhere_to_note_it_every_start_loads_them(loads, tmp_path):
    loading._probe.stats.cache_path = tmp_path / "absent"
    loading.prepare_worker()
    loading.prepare_worker()
    assert len(loads) == 2


def test_the_note_lies_beside_numbas_own_cache():
    assert list(loading._note().parent.glob("loading._probe*.nbi"))
