import re

import pytest

from services.models.catalogue import all_models


@pytest.mark.parametrize("name", all_models())
def test_each_models_example_runs_as_it_stands(embedded, name):
    info = embedded.api.get(f"/v1/models/{name}").json()
    result = embedded.api.run(info["example"])
    if name == "pipeline":
        assert set(info["tables"]) < set(result["tables"])
        return
    if result["model"] == "pipeline":
        step = next(row for row in result["tables"]["steps"]["rows"] if row["model"] == name)
        result = embedded.api.result(step["result"])
    assert set(result["tables"]) <= set(info["tables"])
    assert set(result["spec"]) == set(info["spec_schema"]["properties"])
    assert result["figures"]
    assert info["references"]


def test_openapi_types_each_spec_and_has_no_dangling_reference(embedded):
    reply = embedded.api.get("/openapi.json")
    schemas = reply.json()["components"]["schemas"]
    listed = {model["name"] for model in embedded.api.get("/v1/models").json()["items"]}
    assert set(schemas["JobRequest"]["discriminator"]["mapping"]) == listed == set(all_models())
    assert schemas["Spec.panel.gmm"]["properties"]["method"]["enum"] == ["difference", "system"]
    assert "coefficients" in schemas["Comparison"]["properties"]  # Not series.var's, of that name.
    assert "Event" in schemas
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', reply.text)) <= set(schemas)


def test_the_docs_page_loads_only_from_the_service(embedded):
    links = re.findall(r'(?:src|href)="([^"]+)"', embedded.api.get("/docs").text)
    assert len(links) >= 2
    assert all(link.startswith("/") and embedded.api.get(link).is_success for link in links)
