"""The API behind a real nginx, and called from the pages of other sites."""

import contextlib
import json
import re
import socket
import threading

import httpx
import pytest
import uvicorn
from fastapi.testclient import TestClient
from pydantic import ValidationError
from sqlalchemy import select

from api.app import create_app, run_api
from migrations import migrate
from services.operations import keys
from services.service import Service
from services.settings import Settings
from services.store.tables import DeliveryRow
from tests.support.gateways import nginx
from tests.support.jobs import problem, run_queued
from tests.support.servers import eventually

CSV = "x,y\n1,2\n2,3\n3,5\n4,4\n"
JOB = {
    "model": "panel.regression",
    "data": {"main": {"dataset": "d"}},
    "spec": {"y": "y", "x": ["x"]},
}
FORWARDING = "proxy_http_version 1.1; proxy_set_header X-Forwarded-Host $http_host;"


@pytest.fixture
def start(tmp_path):
    def started(**settings):
        service = Service(Settings(data_dir=tmp_path, **settings))
        migrate(service.database)
        return service

    return started


@pytest.fixture
def behind_nginx(monkeypatch):
    """Gives a client of an nginx whose one location leads to the real server, in a thread."""
    servers = []

    class Server(uvicorn.Server):
        def __init__(self, config):
            super().__init__(config)
            servers.append(self)

    monkeypatch.setattr("uvicorn.Server", Server)
    monkeypatch.setattr("gc.freeze", lambda: None)

    def client(service, directives="", location="/", upstream_path=""):
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        direct = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=run_api, args=(service, listener), daemon=True)
        thread.start()
        eventually(lambda: servers and servers[0].started, seconds=120)
        stack.callback(thread.join)
        stack.callback(setattr, servers[0], "should_exit", True)
        block = f"location {location} {{ {directives} proxy_pass {direct}{upstream_path}; }}"
        url = stack.enter_context(nginx(block))
        api = stack.enter_context(httpx.Client(base_url=url, timeout=60, trust_env=False))
        api.origin, api.direct = url, direct
        return api

    with contextlib.ExitStack() as stack:
        yield client


@pytest.mark.parametrize("directives", ["", FORWARDING])
def test_a_proxy_does_not_open_a_service_without_keys(start, behind_nginx, directives):
    api = behind_nginx(service := start(), directives)
    assert "keys create" in problem(api.get("/v1/jobs"), 403, "forbidden_host")["detail"]
    assert api.get("/healthz").is_success
    assert api.get(f"{api.direct}/v1/jobs").is_success
    assert api.get("/v1/jobs", auth=("", keys.create(service, "ana")[1])).is_success


def test_a_proxy_that_shows_no_sign_is_known_by_its_address(start, behind_nginx):
    api = behind_nginx(start(trusted_proxies="127.0.0.1"), "proxy_http_version 1.1;")
    problem(api.get("/v1/jobs"), 403, "forbidden_host")


def test_a_browsers_own_posts_pass_a_default_nginx(start, behind_nginx):
    api = behind_nginx(service := start())
    api.auth = ("", keys.create(service, "ana")[1])

    def post(origin, site):
        headers = {"Origin": origin, "Sec-Fetch-Site": site}
        return api.post("/v1/jobs/none/cancel", headers=headers)

    problem(post(api.origin, "same-origin"), 404)
    problem(post("https://page.invalid", "cross-site"), 403, "forbidden_origin")
    problem(post("http://127.0.0.1:1", "same-site"), 403, "forbidden_origin")


@pytest.mark.parametrize(("trusted", "status"), [("127.0.0.0/8", 404), ("10.0.0.1", 403)])
def test_only_a_trusted_proxy_can_name_the_public_host(start, behind_nginx, trusted, status):
    directives = FORWARDING + "proxy_set_header X-Forwarded-For 192.0.2.1;"
    api = behind_nginx(start(trusted_proxies=trusted, allow_anonymous=True), directives)
    problem(api.post("/v1/jobs/none/cancel", headers={"Origin": api.origin}), status)
    problem(api.post("/v1/jobs/none/cancel", headers={"Origin": "http://page.invalid"}), 403)


@pytest.mark.parametrize("upstream_path", ["/", ""], ids=["stripped", "kept"])
def test_every_link_works_under_a_sub_path(start, behind_nginx, upstream_path):
    service = start(root_path="/econ/", allow_anonymous=True, webhook_networks="127.0.0.1")
    api = behind_nginx(service, location="/econ/", upstream_path=upstream_path)

    def follow(path):
        assert path.startswith("/econ/")
        return api.get(path, headers={"Accept": "text/html"}).raise_for_status()

    api.put("/econ/v1/datasets/d", content=CSV).raise_for_status()
    new = {"name": "s", "job": JOB | {"callback_url": "http://127.0.0.1:1/"}, "cron": "0 6 * * 1"}
    schedule = api.post("/econ/v1/schedules", json=new).headers["location"]
    runs = [api.post(f"{schedule}/runs").headers["location"] for _ in range(2)]
    run_queued(service)
    (diff_url,) = {follow(run).json()["diff_url"] for run in runs} - {None}
    follow(diff_url)
    bodies = service.database.ask(lambda session: session.scalars(select(DeliveryRow.body)).all())
    assert {json.loads(body)["data"]["diff_url"] for body in bodies} == {None, diff_url}
    follow(api.post("/econ/v1/jobs", json=JOB).headers["location"])
    follow(api.post("/econ/v1/batches", json={"jobs": [JOB]}).headers["location"])
    assert api.get("/econ/v1/jobs/?limit=1").headers["location"] == "/econ/v1/jobs?limit=1"
    assert "See /econ/docs" in problem(api.get("/econ/nothing"), 404)["detail"]
    assert api.get("/econ/openapi.json").json()["servers"] == [{"url": "/econ"}]

    pages = "".join(follow(p).text for p in ("/econ/", "/econ/docs", f"{schedule}/history"))
    links = set(re.findall(r"""(?:href=|src=|url: )["'](/[^"']*)""", pages))
    for kind in ("/diff/", "/latest", "/datasets/d", "/models/", "/static/", "/openapi.json"):
        assert any(kind in link for link in links), kind
    assert all(link.startswith("/econ/") and link.count("/econ/") == 1 for link in links)
    # Reports are slow to draw, and the models' pages are all alike.
    for link in {re.sub(r"/models/.*", "/models/panel.gmm", link) for link in links}:
        assert api.get(link.removesuffix("?format=html")).is_success, link


@pytest.mark.parametrize(
    ("origins", "without_key"), [("https://App.example.org:443/", 200), ("*", 403)]
)
def test_the_pages_of_named_sites_may_call(start, origins, without_key):
    service, page = start(cors_origins=origins), {"Origin": "https://app.example.org"}
    api = TestClient(create_app(service), base_url="http://localhost")
    assert api.get("/v1/jobs", headers=page).status_code == without_key
    problem(api.get("/v1/jobs", headers={"Origin": "https://page.invalid"}), 403)
    asking = {"Access-Control-Request-Method": "PUT", "Access-Control-Request-Headers": "x-api-key"}
    assert api.options("/v1/datasets/d", headers=page | asking).status_code == 200
    reply = api.get("/v1/jobs", headers=page | {"X-API-Key": keys.create(service, "ana")[1]})
    assert reply.status_code == 200
    assert reply.headers["access-control-allow-origin"] in (page["Origin"], origins)
    assert "Location" in reply.headers["access-control-expose-headers"]
    assert "access-control-allow-credentials" not in reply.headers


@pytest.mark.parametrize(
    "setting",
    [
        {"root_path": "econ"},
        {"root_path": "//page.invalid"},
        {"root_path": '/a"b'},
        {"root_path": "/v1"},
        {"cors_origins": "app.example.org"},
        {"cors_origins": "https://app.example.org/page"},
        {"trusted_proxies": "nginx"},
    ],
)
def test_a_setting_that_could_not_work_is_refused(setting):
    with pytest.raises(ValidationError, match=next(iter(setting))):
        Settings(**setting)
