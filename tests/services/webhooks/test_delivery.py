"""Names resolve by a stub, and the only thing ever connected to is the test's own receiver."""

import asyncio
import ipaddress
from datetime import timedelta

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from services.store.base import now
from services.webhooks.courier import Courier
from services.webhooks.guard import is_allowed
from services.webhooks.outbox import BACKOFF_SECONDS
from tests.support.jobs import problem, run_queued, small_job
from tests.support.receiver import Receiver

LOOPBACK = [ipaddress.ip_network("127.0.0.1")]


class Post:
    def __init__(self, service, api):
        self.service, self.api, self.lookups = service, api, []
        service.settings.webhook_networks = LOOPBACK

    def end_a_job(self, receiver):
        url = receiver.url.replace("127.0.0.1", "receiver.invalid")
        job_id = self.api.post("/v1/jobs", json=small_job(callback_url=url)).json()["id"]
        self.api.post(f"/v1/jobs/{job_id}/cancel").raise_for_status()

    def deliver(self, **later):
        async def resolve(host):
            self.lookups.append(host)
            return ["127.0.0.1"]

        async def one_round():
            courier = Courier(self.service, resolve)
            await courier.dispatch(now() + timedelta(**later))
            await asyncio.gather(*courier.in_flight)

        asyncio.run(one_round())
        return self.api.get("/v1/webhooks/deliveries").json()["items"][0]


@pytest.fixture
def post(service, local_api):
    return Post(service, local_api)


def test_the_standards_own_library_accepts_the_signature(service, local_api, post):
    with Receiver() as receiver:
        job_id = local_api.post("/v1/jobs", json=small_job(callback_url=receiver.url)).json()["id"]
        run_queued(service)
        delivery = post.deliver()
    body, headers = receiver.received.get_nowait()
    event = Webhook(local_api.get("/v1/webhooks/secret").json()["secret"]).verify(body, headers)
    assert (event["type"], event["data"]) == (
        "job.succeeded",
        local_api.get(f"/v1/jobs/{job_id}").json(),
    )
    assert (delivery["status"], delivery["id"]) == ("delivered", headers["webhook-id"])
    with pytest.raises(WebhookVerificationError):
        Webhook(local_api.post("/v1/webhooks/secret").json()["secret"]).verify(body, headers)


def test_failures_are_retried_later_and_redirects_are_not_followed(service, post):
    service.settings.webhook_timeout_seconds = 1
    with Receiver(500, 307, None) as receiver:
        post.end_a_job(receiver)
        assert post.deliver()["status"] == "pending"
        assert len(post.deliver(seconds=-1)["attempts"]) == 1
        attempts = [post.deliver(hours=1) for _ in range(4)][-1]["attempts"]
    assert [attempt["status_code"] for attempt in attempts] == [500, 307, None, 204]
    assert "in time" in attempts[2]["error"]
    assert receiver.received.get_nowait()[1]["Host"] == f"receiver.invalid:{receiver.server_port}"
    assert post.lookups == ["receiver.invalid"] * 4


def test_retries_come_to_an_end(post):
    with Receiver(*[503] * 20) as receiver:
        post.end_a_job(receiver)
        delivery = [post.deliver(days=2) for _ in range(13)][-1]
    assert (delivery["status"], len(delivery["attempts"])) == ("failed", len(BACKOFF_SECONDS) + 1)


def test_a_name_that_resolves_to_loopback_is_never_connected_to(service, local_api, post):
    service.settings.webhook_networks = []
    with Receiver() as receiver:
        literal = local_api.post("/v1/jobs", json=small_job(callback_url=receiver.url))
        post.end_a_job(receiver)
        delivery = post.deliver()
    problem(literal, 422, "forbidden_callback")
    assert (delivery["status"], receiver.received.qsize()) == ("failed", 0)
    assert "BARAVARD_WEBHOOK_NETWORKS" in delivery["attempts"][0]["error"]


def test_which_addresses_count_as_public():
    """This judges text, and connects to nothing."""
    private = ["127.0.0.2", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.0.1", "169.254.0.7"]
    private += ["100.64.0.1", "224.0.0.1", "::1", "::", "fe80::1", "fd00::1", "ff02::1"]
    wrapped = ["::ffff:10.0.0.1", "64:ff9b::10.0.0.1", "2002:a00:1::", "::10.0.0.1"]
    assert not [address for address in private + wrapped if is_allowed(address, LOOPBACK)]
    assert all(is_allowed(address, LOOPBACK) for address in ["127.0.0.1", "11.0.0.1", "2a00::1"])


def test_a_receiver_that_hangs_holds_up_no_job_and_no_other_webhook(embedded):
    with Receiver(None, None) as slow, Receiver() as quick:
        for receiver in (slow, slow, quick):
            embedded.api.run(small_job(callback_url=receiver.url))
            receiver.received.get(timeout=8)
        assert not slow.closing.is_set()
        assert len(embedded.api.get("/v1/webhooks/deliveries?status=pending").json()["items"]) >= 2
