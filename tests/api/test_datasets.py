import uuid

import pandas as pd
import pytest

from tests.support.jobs import problem

FRAME = pd.DataFrame({"firm": ["a", "b", "ج"], "year": [2001, 2002, 2003], "x": [0.1, None, 2.5]})


@pytest.fixture
def path():
    return f"/v1/datasets/d-{uuid.uuid4().hex}"


def test_the_same_table_in_any_format_is_one_version(api, path):
    first = api.put(path, content=FRAME.to_csv(index=False))
    assert first.status_code == 201
    assert [column["type"] for column in first.json()["columns"]] == ["text", "integer", "number"]
    again = [
        api.put(path, content=FRAME.to_json(orient="records")),
        api.put(path, content=FRAME.to_parquet()),
        api.put(path, files={"file": ("any.name", FRAME.to_csv(index=False))}),
    ]
    assert [(reply.status_code, reply.json()["version"]) for reply in again] == [(200, 1)] * 3


def test_a_changed_table_is_a_new_version_and_the_old_one_stays(api, path):
    api.put(path, content=FRAME.to_csv(index=False))
    assert api.put(path, content=FRAME.assign(x=1.5).to_csv(index=False)).json()["version"] == 2
    assert [item["version"] for item in api.get(f"{path}/versions").json()["items"]] == [2, 1]
    page = api.get(f"{path}/rows", params={"version": 1, "limit": 2}).json()
    assert page["items"] == [
        {"firm": "a", "year": 2001, "x": 0.1},
        {"firm": "b", "year": 2002, "x": None},
    ]
    rest = api.get(f"{path}/rows", params={"version": 1, "cursor": page["next_cursor"]}).json()
    assert rest == {"items": [{"firm": "ج", "year": 2003, "x": 2.5}], "next_cursor": None}
    listed = {item["name"]: item for item in api.get("/v1/datasets?limit=10000").json()["items"]}
    assert listed[path.rpartition("/")[2]]["version"] == 2
    problem(api.get(path, params={"version": 3}), 404, "unknown_version")


@pytest.mark.parametrize(
    "content", [b"", b"a,b\n", b"PAR1 and no more", b'{"a": [1], "b": [1, 2]}']
)
def test_a_broken_file_is_refused_and_nothing_is_stored(api, path, content):
    problem(api.put(path, content=content), 422)
    problem(api.get(path), 404, "unknown_dataset")
