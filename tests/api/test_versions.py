import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.jobs import problem

PATH = "/v1/datasets/d"


@pytest.fixture
def append(local_api):
    local_api.put(PATH, content="code,t,x,y\n01,1401Q1,1,5\nیزد,1401Q1,2,6\n").raise_for_status()
    return lambda content, **query: local_api.post(f"{PATH}/rows", content=content, params=query)


def rows(api):
    return [tuple(row.values()) for row in api.get(f"{PATH}/rows").json()["items"]]


def test_rows_are_appended_or_revised_by_key(local_api, append):
    content = "t;code;x\nبهار ۱۴۰۱;يزد;2,5\n1401-Q2;7;3\n1401Q1;01;1"
    reply = append(content, key="code,t")
    changes = reply.json()["changes"]
    assert (reply.status_code, reply.json()["version"]) == (201, 2)
    assert changes["added"] == [{"code": "7", "t": "1401Q2"}]
    assert changes["revised"] == [{"code": "یزد", "t": "1401Q1"}]
    assert rows(local_api) == [
        ("01", "1401Q1", 1, 5),
        ("یزد", "1401Q1", 2.5, 6),
        ("7", "1401Q2", 3, None),
    ]
    assert local_api.get(PATH).json()["changes"] == changes
    again = append(content, key="code,t")
    assert (again.status_code, again.json()["version"]) == (200, 2)


def test_without_a_key_only_new_rows_are_added(local_api, append):
    content = json.dumps([{"code": "01", "t": "1401Q1", "x": x, "y": 5} for x in (1, 9)])
    assert [append(content).status_code for _ in range(2)] == [201, 200]
    assert len(rows(local_api)) == 3


def test_an_append_gives_the_version_that_the_whole_file_would(local_api, append):
    append("code,t,x,y\n02,1401Q2,0.5,7", key="code,t")
    whole = "code,t,x,y\n01,1401Q1,1,5\nیزد,1401Q1,2,6\n02,1401Q2,0.5,7"
    assert local_api.put(PATH, content=whole).status_code == 200


def test_a_whole_table_with_a_key_says_what_changed(local_api, append):
    reply = local_api.put(
        PATH, content="code,t,x,y\n01,1401Q1,8,5\n03,1401Q1,2,6", params={"key": "code"}
    )
    changes = reply.json()["changes"]
    assert [changes[kind][0]["code"] for kind in ("added", "revised", "removed")] == [
        "03",
        "01",
        "یزد",
    ]


def test_appends_at_once_lose_none(local_api, append):
    with ThreadPoolExecutor(6) as pool:
        replies = list(
            pool.map(lambda n: append(f"code,t,x,y\nc{n},1402Q1,{n},0", key="code,t"), range(6))
        )
    assert sorted(reply.json()["version"] for reply in replies) == list(range(2, 8))
    assert len(rows(local_api)) == 8


@pytest.mark.parametrize(
    ("content", "key", "code"),
    [
        ("code,t,z\na,1401Q2,1", "code,t", "unknown_column"),
        ("code,t,x\na,1401Q2,1", "kode", "unknown_column"),
        ("code,t,x\na,1401Q2,high", "code,t", "type_mismatch"),
        ("code,t,x\na,1401Q2,1\na,1401Q2,2", "code,t", "invalid_key"),
        ("code,t,x\na,,1", "code,t", "invalid_key"),
        ("code,t,x\na,1401Q1,1", "t", "invalid_key"),
    ],
)
def test_rows_that_do_not_fit_are_refused(local_api, append, content, key, code):
    problem(append(content, key=key), 422, code)
    assert local_api.get(PATH).json()["version"] == 1


def test_an_unknown_option_is_refused_with_the_nearest(append):
    assert "'sheet'" in problem(append("x\n1", shet="a"), 422)["detail"]
