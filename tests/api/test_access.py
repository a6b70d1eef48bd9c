import re
import subprocess
import sys

import pytest
from sqlalchemy import select

from services.operations import keys
from services.store.tables import KeyRow
from tests.support.jobs import problem, run_queued, small_job
from tests.support.stack import Stack

OPEN = {"/healthz", "/readyz"}
SPEC = {"y": "y", "x": ["x"]}
CSV = "x,y\n1,2\n2,3\n3,5\n"
JOB = {"model": "panel.regression", "data": {"main": {"dataset": "mine"}}, "spec": SPEC}


def bearer(service, owner, **options):
    return {"Authorization": f"Bearer {keys.create(service, owner, **options)[1]}"}


def operations(client):
    """Every route of the application, whether or not it is in the OpenAPI document."""
    for included in client.app.routes:
        for route in getattr(getattr(included, "original_router", None), "routes", []):
            yield from ((method, route.path_format) for method in sorted(route.methods))


@pytest.fixture
def things(service, local_api):
    """One of everything, owned by `ana`, as values for the parameters of paths."""
    local_api.headers.update(bearer(service, "ana"))
    local_api.put("/v1/datasets/mine", content=CSV).raise_for_status()
    called = JOB | {"callback_url": "https://receiver.invalid/"}
    batch = local_api.post("/v1/batches", json={"jobs": [called]}).json()
    schedule = local_api.post("/v1/schedules", json={"name": "s", "job": JOB}).json()
    run = local_api.post(f"/v1/schedules/{schedule['id']}/runs").json()["id"]
    run_queued(service)
    del local_api.headers["Authorization"]
    ids = dict.fromkeys(["job_id", "result_id", "other_id"], run)
    parts = {"table": "coefficients", "number": "1", "kind": "svg"}
    return ids | parts | {"name": "mine", "batch_id": batch["id"], "schedule_id": schedule["id"]}


def test_every_route_keeps_the_access_rules(service, local_api, things):
    stranger, viewer = bearer(service, "bob"), bearer(service, "ana", read_only=True)
    routes = [(method, path) for method, path in operations(local_api) if path not in OPEN]
    documented = local_api.get("/openapi.json").json()["paths"]
    assert {path for _, path in routes} >= set(documented) - OPEN
    for method, path in routes:
        values = things | ({"name": "panel.gmm"} if "/models/" in path else {})
        url, body = path.format(**values), {"json": {}}
        if "comparisons" in path:
            body = {"params": {"result": things["result_id"]}}
        if "/rows" in path and method == "POST":
            body = {"content": CSV}
        if path.endswith("/versions") and method == "POST":
            body = {"json": {"result": things["result_id"], "table": "coefficients"}}

        def call(headers, method=method, url=url, body=body):
            return local_api.request(method, url, headers=headers, **body)

        problem(call({}), 401)
        problem(call({"Authorization": "Bearer bv_wrong"}), 401)
        if method != "GET" or path.endswith("/secret"):
            problem(call(viewer), 403, "read_only_key")
        else:
            assert call(viewer).status_code == 200, path
        if ("{" in path or "params" in body) and "/models/" not in path and method != "PUT":
            problem(call(stranger), 404)
        elif method == "GET":
            assert not re.search(rf"\bmine\b|{things['job_id']}|receiver", call(stranger).text), (
                path
            )


def test_anothers_things_cannot_be_named_in_a_job_or_a_diff(service, local_api, things):
    local_api.headers.update(bearer(service, "bob"))
    hers = {"main": {"result": things["result_id"], "table": "coefficients"}}
    problem(local_api.post("/v1/jobs", json=JOB | {"data": hers}), 404, "unknown_result")
    assert "Did you mean" not in problem(local_api.post("/v1/jobs", json=JOB), 422)["detail"]
    own = local_api.post("/v1/jobs", json=small_job()).json()["id"]
    run_queued(service)
    problem(local_api.get(f"/v1/results/{own}/diff/{things['result_id']}"), 404)


def test_idempotency_keys_and_webhook_secrets_are_each_owners_own(service, local_api):
    callers = [bearer(service, owner) | {"Idempotency-Key": "1"} for owner in ("ana", "bob")]
    ids = {local_api.post("/v1/jobs", json=small_job(), headers=h).json()["id"] for h in callers}
    secrets = {local_api.get("/v1/webhooks/secret", headers=h).text for h in callers * 2}
    assert len(ids) == len(secrets) == 2


def test_a_key_is_stored_hashed_and_revoking_the_last_keeps_the_door_shut(service, local_api):
    key, secret = keys.create(service, "ana")
    with service.database.read() as session:
        assert secret[12:] not in str(session.execute(select(KeyRow.__table__)).all())
    assert local_api.get("/v1/jobs", auth=("", secret)).is_success
    assert local_api.get("/v1/jobs", headers={"X-API-Key": secret}).is_success
    foreign = {"Origin": "https://page.invalid"}
    problem(local_api.get("/v1/jobs", auth=("", secret), headers=foreign), 403)
    keys.revoke(service, key.id)
    assert secret not in problem(local_api.get("/v1/jobs", auth=("", secret)), 401)["detail"]
    problem(local_api.get("/v1/jobs"), 401)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8000", "Origin": "http://127.0.0.1:8000"}, 201),
        ({"Host": "[::1]:8000"}, 201),
        ({"Host": "page.invalid"}, 403),
        ({"Host": "localhost.page.invalid:8000"}, 403),
        ({"Origin": "https://page.invalid"}, 403),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "https://page.invalid", "Authorization": "Bearer any"}, 403),
    ],
)
def test_without_keys_no_web_page_can_drive_the_service(local_api, headers, status):
    assert local_api.put("/v1/datasets/d", content=CSV, headers=headers).status_code == status


def test_without_keys_it_refuses_to_listen_widely(tmp_path):
    done = Stack(tmp_path).cli("serve", "--host", "0.0.0.0")
    assert (done.returncode, "baravard keys create" in done.stderr) == (1, True)


def test_keys_from_the_command_line(tmp_path):
    def baravard(*arguments):
        command = [sys.executable, "-m", "baravard", "keys", *arguments, "--data-dir", tmp_path]
        return subprocess.check_output(command, text=True)

    key_id = baravard("create", "--owner", "macro", "--read-only").split("_")[1]
    assert re.search(rf"{key_id} .* read-only +macro", baravard("list"))
    baravard("revoke", key_id)
    assert "revoked" in baravard("list")
