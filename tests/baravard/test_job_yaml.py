import math

import pytest
import yaml

from baravard.job_yaml import load_job_yaml
from baravard.jobfile import read_job
from schemas.base import Contract


@pytest.mark.parametrize(
    "typed",
    ["1995:1", "1:30.5", "010", "01.10", "NO", "on", "1402-06-31", "2020-01-31", "1995_1", "="],
)
def test_periods_codes_and_dates_stay_as_typed(typed):
    assert load_job_yaml(f"a: {typed}\n{typed}: [{typed}]") == {"a": typed, typed: [typed]}


def test_numbers_booleans_nulls_and_merges_are_still_read():
    found = load_job_yaml("[0, -12, 1_000, 0x1F, 1.5, -.5, 1.0e-5, .inf, true, FALSE, null, ~]")
    assert found == [0, -12, 1000, 31, 1.5, -0.5, 1e-5, math.inf, True, False, None, None]
    assert load_job_yaml("a: &x {b: 1}\nc: {<<: *x}\nd:")["c"] == {"b": 1}


def test_a_field_converts_the_text_that_it_is_given():
    class Spec(Contract):
        robust: bool
        trend: bool
        tolerance: float
        lags: int

    spec = Spec(**load_job_yaml("{robust: yes, trend: Off, tolerance: 1e-5, lags: 010}"))
    assert spec.model_dump() == {"robust": True, "trend": False, "tolerance": 1e-5, "lags": 10}


def test_an_inline_column_of_answers_is_boolean_and_one_of_codes_is_not(tmp_path):
    columns = "{d: [yes, no, null], c: [NO, SE, NO], n: [NO, NO, NO], q: ['yes', 'no', 'no']}"
    path = tmp_path / "job.yaml"
    path.write_text(f"model: m\nspec: {{start: 1995:1}}\ndata:\n  main: {{columns: {columns}}}")
    request = read_job(path, None, None)
    assert request["spec"] == {"start": "1995:1"}
    assert request["data"]["main"]["columns"] == {
        "d": [True, False, None],
        "c": ["NO", "SE", "NO"],
        "n": ["NO", "NO", "NO"],
        "q": ["yes", "no", "no"],
    }


def test_a_macro_is_switched_off_by_no():
    macros = load_job_yaml("spec: {macros: {habits: no, country: NO}}")["spec"]["macros"]
    assert macros == {"habits": False, "country": "NO"}


def test_so_it_is_in_a_step_and_in_a_grid():
    step = "{spec: {macros: {a: no}}, repeat: {vary: {macros.b: [yes, no], country: [no]}}}"
    (found,) = load_job_yaml(f"spec: {{steps: [{step}]}}")["spec"]["steps"]
    assert found["spec"] == {"macros": {"a": False}}
    assert found["repeat"]["vary"] == {"macros.b": [True, False], "country": ["no"]}


def test_no_object_is_built():
    with pytest.raises(yaml.YAMLError):
        load_job_yaml("!!python/object/apply:os.getcwd []")
