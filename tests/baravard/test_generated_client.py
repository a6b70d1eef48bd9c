"""A client that openapi-python-client generates from our document."""

import importlib
import io
import json
import subprocess
import sys

import pytest

from services.models.catalogue import all_models
from tests.releases.interface import openapi
from tests.support.workflow import grunfeld


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    """Imports a module of the generated package."""
    folder = tmp_path_factory.mktemp("generated")
    (folder / "openapi.json").write_text(json.dumps(openapi()))
    (folder / "settings.yaml").write_text("post_hooks: []")  # They only format the code.
    line = "generate --path openapi.json --config settings.yaml --meta none --fail-on-warning"
    done = subprocess.run(
        [sys.executable, "-m", "openapi_python_client", *line.split(), "--output-path", "made"],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield lambda name="": importlib.import_module(f"made.{name}".rstrip("."))


def test_it_uploads_a_file_runs_a_job_and_reads_the_result(generated, embedded):
    models, client = generated("models"), generated().Client(embedded.url)
    file = generated("types").File(io.BytesIO(grunfeld().to_csv(index=False).encode()))
    stored = generated("api.datasets.upload_dataset").sync("generated", client=client, body=file)
    assert stored.n_rows == 200
    request = models.JobRequestPanelRegression(
        model="panel.regression",
        data=models.JobRequestPanelRegressionData(main=models.DataSource(dataset="generated")),
        spec=models.SpecPanelRegression(y="inv", x=["value", "capital"], entity="firm"),
    )
    job = generated("api.jobs.submit_job").sync(client=client, body=request, prefer="wait=80")
    result = generated("api.results.read_result").sync(job.id, client=client)
    # The within estimate of Baltagi, Econometric Analysis of Panel Data, table 2.1.
    assert round(result.tables["coefficients"].rows[0]["estimate"], 4) == 0.1101
    figure = generated("api.results.read_figure")
    picture = figure.sync(job.id, 1, figure.ReadFigureKind.PNG, client=client)
    assert picture.payload.read().startswith(b"\x89PNG")
    refused = generated("api.jobs.read_job").sync("none", client=client)
    assert (type(refused), refused.code) == (models.Problem, "unknown_job")
    client.get_httpx_client().close()


def test_every_models_example_passes_through_its_class_unchanged(generated):
    for name, model in all_models().items():
        example = json.loads(json.dumps({"model": name} | model.example()))
        title = example["model"].title().replace(".", "").replace("_", "")
        kind, spec = getattr(generated("models"), f"Spec{title}"), example["spec"]
        assert kind.from_dict(spec).to_dict() == spec, name
