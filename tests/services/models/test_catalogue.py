import subprocess
import sys

import pytest

from services.models.catalogue import all_models
from services.results.exports import export_result
from tests.support.examples import SINGLE_JOBS, run_example
from tests.support.reports import example_of


@pytest.mark.parametrize("model", all_models().values(), ids=all_models())
def test_an_example_keeps_to_its_entry_and_repeats_exactly(model):
    first, second = (run_example(model.name).result for _ in range(2))
    assert first.heads
    assert all(first.rows(table) == second.rows(table) for table in first.heads)


@pytest.mark.parametrize("model", all_models().values(), ids=all_models())
def test_every_field_of_a_spec_is_described(model):
    schema = model.spec.model_json_schema()
    assert not [name for name, field in schema["properties"].items() if "description" not in field]


@pytest.mark.parametrize("name", SINGLE_JOBS)
def test_an_examples_report_draws_every_figure(name):
    result = example_of(name)
    assert export_result(result, "html").count(b"<svg") >= len(result.head.figures) > 0


def test_the_api_imports_no_solver():
    code = (
        "import sys, api.app; from services.models.catalogue import all_models\n"
        "for model in all_models().values(): model.info()\n"
        "print(sorted({'numba', 'scipy', 'statsmodels', 'casadi', 'highspy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
