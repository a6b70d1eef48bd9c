import asyncio
import inspect
import pickle
import uuid

import httpx
import pandas as pd
import pytest

from baravard import ApiError, AsyncClient, Client, ClientError, JobError, WaitTimeoutError
from baravard.embedded import free_port
from tests.support.jobs import small_job
from tests.support.models import public_data
from tests.support.receiver import Receiver
from tests.support.servers import eventually

MODEL = "panel.regression"
SPEC = {"entity": "firm", "time": "year", "y": "inv", "x": ["value", "capital"]}


@pytest.fixture
def client(embedded):
    with Client(embedded.url) as client:
        yield client


@pytest.fixture
def grunfeld():
    return public_data("plm", "Grunfeld")


def test_from_a_dataframe_to_dataframes_and_a_report(client, grunfeld, tmp_path):
    result = client.run(MODEL, grunfeld.set_index(["firm", "year"]), SPEC, labels={"by": "client"})
    assert result.table("coefficients").estimate[0] == pytest.approx(0.110123804)
    assert list(result.tables["tests"].columns[:2]) == ["test", "statistic"]
    assert result._repr_html_().startswith("<article")
    result.save(tmp_path / "report.md")
    assert "0.1101" in (tmp_path / "report.md").read_text()
    assert client.jobs(labels={"by": "client"}, limit=1)[0].id == result.id
    chained = client.run(MODEL, result.source("effects"), {"y": "estimate", "x": ["level"]})
    assert chained.provenance.data["main"].result == result.id


def test_a_schedule_from_upload_to_diff(client, grunfeld, tmp_path):
    name = f"d{uuid.uuid4().hex}"
    grunfeld[:180].to_excel(tmp_path / "firms.xlsx", index=False)
    client.upload(name, tmp_path / "firms.xlsx")
    schedule = client.create_schedule("s", client.request(MODEL, name, SPEC), paused=True)
    first = client.wait(client.run_schedule(schedule))
    assert client.append(name, grunfeld[170:], key=["firm", "year"]).changes.n_added == 20
    client.wait(client.run_schedule(schedule))
    assert client.diff(first, client.latest(schedule)).summary["n_obs"].change == 20
    pd.testing.assert_frame_equal(client.rows(name), grunfeld, check_column_type=False)
    assert [version.n_rows for version in client.versions(name)] == [200, 180]
    assert client.dataset(name, 1).n_rows == 180
    assert client.schedule(schedule).paused
    assert list(client.history(schedule).n_obs) == [180, 200]
    client.delete_schedule(schedule)
    client.delete_dataset(name)
    assert name not in [dataset.name for dataset in client.datasets()]


def test_a_result_is_the_same_in_the_answer_and_when_fetched(client, grunfeld):
    result = client.run(MODEL, grunfeld, SPEC, display={"labels": {"value": "Market value"}})
    assert "Market value" in " ".join(result.findings)
    assert client.result(result).envelope == result.envelope


def test_a_batch_is_waited_for_though_a_job_fails(client, grunfeld):
    requests = [client.request(MODEL, grunfeld, SPEC | {"x": [x]}) for x in ("value", "firm")]
    batch = client.wait_batch(client.submit_batch(requests))
    assert [job.status for job in batch.jobs] == ["succeeded", "failed"]
    assert client.cancel_batch(batch).counts == batch.counts


def test_long_uploads_and_downloads_tell_their_progress(client):
    content, sent, read = b"x\n" + b"0.123456789\n" * 100_000, [], []
    client.upload("long", content, on_progress=lambda *state: sent.append(state))
    assert sent == [(2**20, len(content)), (len(content), len(content))]
    rows = client.rows("long", limit=10_500, on_progress=lambda *state: read.append(state))
    assert (len(rows), read) == (10_500, [(10_000, 10_500), (10_500, 10_500)])


def test_an_unknown_option_of_a_comparison_is_refused(client):
    result = client.run(**small_job())
    with pytest.raises(ClientError, match=r"Unknown option 'dorp'\. Did you mean 'drop'"):
        client.export_comparison([result, result], "markdown", dorp="const")


def test_the_async_client_has_every_method_and_runs_jobs_side_by_side(embedded, grunfeld):
    methods = [name for name in dir(Client) if not name.startswith("_")]
    assert all(inspect.iscoroutinefunction(getattr(AsyncClient, name)) for name in methods)

    async def fit_each():
        async with AsyncClient(embedded.url) as client:
            runs = (client.run(MODEL, grunfeld[:n], SPEC) for n in (100, 200))
            return [result.summary["n_obs"] for result in await asyncio.gather(*runs)]

    assert asyncio.run(fit_each()) == [100, 200]


@pytest.mark.timeout(60)
def test_a_wait_that_is_cancelled_stops_asking(memory_caller):
    job = memory_caller.post("jobs", small_job())

    async def give_up():
        async with AsyncClient() as client:
            queued = httpx.MockTransport(lambda _: httpx.Response(200, json=job))
            client._client._connection.http._transport = queued
            await asyncio.wait_for(client.wait(job["id"]), 0.05)

    with pytest.raises(TimeoutError):  # And closing, which waits for the thread, has returned.
        asyncio.run(give_up())


def test_the_log_of_webhooks_and_their_secret(client):
    with Receiver() as receiver:
        result = client.run(**small_job(), callback_url=receiver.url)
        eventually(lambda: client.deliveries(result, status="delivered"))
    assert [delivery.url for delivery in client.deliveries(result)] == [receiver.url]
    first = client.webhook_secret()
    assert first == client.webhook_secret() != client.webhook_secret(replace=True)


def test_periods_and_mixed_labels_survive_the_upload(client):
    frame = pd.DataFrame(
        {"code": ["01", 2], "x": [1.5, None]}, pd.period_range("2020Q4", periods=2, freq="Q")
    )
    client.upload("periods", frame.rename_axis("t"))
    assert client.rows("periods")[["t", "code"]].to_numpy().tolist() == [
        ["2020Q4", "01"],
        ["2021Q1", "2"],
    ]


def test_problems_and_failed_jobs_are_exceptions(client, grunfeld):
    with pytest.raises(ApiError, match="Did you mean 'inv'") as refused:
        client.run(MODEL, grunfeld, SPEC | {"y": "invv"})
    assert (refused.value.status, refused.value.errors[0].pointer) == (422, "/spec/y")
    with pytest.raises(JobError) as failed:
        client.run(MODEL, grunfeld, SPEC | {"x": ["firm"]})
    assert (failed.value.code, failed.value.job.status) == ("no_regressors", "failed")
    copied = pickle.loads(pickle.dumps(failed.value))
    assert (str(copied), copied.job) == (str(failed.value), failed.value.job)
    with pytest.raises(ClientError, match="Cannot reach"):
        Client(f"http://127.0.0.1:{free_port()}", retries=0).models()


def test_a_reply_that_is_lost_is_asked_for_again_and_makes_no_second_job(local_api):
    replies = []

    def flaky(request):
        reply = local_api.request(
            request.method, request.url.path, content=request.content, headers=request.headers
        )
        replies.append(reply.json()["id"])
        if len(replies) == 1:
            raise httpx.ReadError("lost")
        return httpx.Response(
            502 if len(replies) == 2 else reply.status_code, content=reply.content
        )

    client = Client()
    client._connection.http = httpx.Client(
        base_url="http://localhost", transport=httpx.MockTransport(flaky)
    )
    job = client.submit(**small_job())
    assert replies == [job.id] * 3
    with pytest.raises(WaitTimeoutError):
        client.wait(job, timeout=0.01)
