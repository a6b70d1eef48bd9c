import uuid

from api.query import IGNORED_HEADER
from tests.support.jobs import problem


def test_a_write_with_an_unknown_parameter_is_refused_and_changes_nothing(local_api):
    api = local_api
    path = f"/v1/datasets/d-{uuid.uuid4().hex}"
    refused = api.put(path, content="a,b\n1,2\n", params={"shet": "1"})
    problem(refused, 422)
    assert "'shet'. Did you mean 'sheet'?" in refused.json()["detail"]
    assert api.put(path, content="a,b\n1,2\n", params={"header_row": 1}).status_code == 201
    refused = api.delete(path, params={"only": "1"})
    problem(refused, 422)
    assert "'only'" in refused.json()["detail"]
    assert api.get(path).json()["version"] == 1


def test_a_read_is_answered_and_names_what_it_passed_over(local_api):
    api = local_api
    reply = api.get("/v1/datasets", params={"limit": 1, "limt": 2, "a\r\nسال": ""})
    assert reply.status_code == 200
    assert reply.headers[IGNORED_HEADER] == "limt, a%0D%0A%D8%B3%D8%A7%D9%84"
    assert IGNORED_HEADER not in api.get("/v1/datasets", params={"limit": 1}).headers
