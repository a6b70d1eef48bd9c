"""Everything that a page shows has its Persian. `python -m tests.support.translations` helps."""

import pytest

from tests.support import translations as found

MODELS = [model for family in found.FAMILIES for model in found.models_of(family)]
TOPS = ["reports", "core", *found.FAMILIES]
PARTS = [*TOPS, *(model.name for model in MODELS)]


@pytest.mark.parametrize("part", PARTS)
def test_no_text_lacks_its_persian(part):
    assert found.missing(part) == []


@pytest.mark.parametrize("part", PARTS)
def test_warnings_are_messages_and_templates_are_literals(part):
    assert [fault for file in found.files_of(part) for fault in found.faults_in(file)] == []


@pytest.mark.parametrize("top", TOPS)
def test_no_line_is_unused_or_has_other_parameters(top):
    assert found.unused(top) == []
    assert found.mismatched(top) == []


def test_every_model_has_rules_for_its_report():
    assert [model.name for model in MODELS if model.report is None] == []


def test_every_summary_key_and_column_has_words():
    lacking = {model.name: found.unworded(model) for model in MODELS}
    assert {name: names for name, names in lacking.items() if names} == {}


def test_the_search_finds_what_it_should(tmp_path, monkeypatch):
    monkeypatch.setattr(found, "ROOT", tmp_path)
    (file := tmp_path / "model.py").write_text(
        'context.warn("a", Message("Lost {n} rows." if n else "None.", n=n))\n'
        'Lines(title="Paths", y_label="Level", table="paths")\n'
        'detail = f"Lost {n}."\n'
        'context.warn("b", detail)\n'
        'Message(f"Lost {n}.")\n'
    )
    assert set(found.texts_in(file)) == {"Lost {n} rows.", "None.", "Paths", "Level"}
    assert list(found.faults_in(file)) == [
        "model.py:4: a warning must be a Message",
        "model.py:5: the template of a Message must be a literal",
    ]
