"""Which Redis the service talks to, and how it knows."""

import pytest
import redis
from pydantic import ValidationError

from services.broker.app import QUEUE, celery_app
from services.broker.doorbell import Doorbell
from services.settings import Settings
from tests.support.gateways import redis_with_tls
from tests.support.servers import Redis, eventually


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    with redis_with_tls(tmp_path_factory.mktemp("tls")) as found:
        yield found


def count_messages(url, side):
    with getattr(celery_app(Settings(broker_url=url)), f"connection_for_{side}")() as connection:
        return connection.channel().queue_declare(QUEUE).message_count


@pytest.mark.parametrize("side", ["read", "write"])
def test_rediss_checks_the_certificate_and_its_name(tls, side):
    port, certificate = tls
    url, trusting = f"rediss://127.0.0.1:{port}/0", f"?ssl_ca_certs={certificate}"
    assert count_messages(url + trusting, side) == 0
    assert count_messages(url + "?ssl_cert_reqs=none", side) == 0
    with pytest.raises(redis.ConnectionError, match=r"self.signed certificate"):
        count_messages(url, side)
    with pytest.raises(redis.ConnectionError, match="Hostname mismatch"):
        count_messages(url.replace("127.0.0.1", "localhost") + trusting, side)


def test_a_misspelt_check_is_refused_rather_than_skipped():
    with pytest.raises(ValidationError, match="ssl_cert_reqs"):
        Settings(broker_url="rediss://127.0.0.1/0?ssl_cert_reqs=REQUIRED")


def test_another_applications_celery_variables_have_no_effect(monkeypatch):
    with Redis() as broker:
        for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
            monkeypatch.setenv(f"CELERY_{name}", broker.url.removesuffix("0") + "5")
        monkeypatch.setenv("CELERY_LOADER", "no_such_module:Loader")
        monkeypatch.setenv("CELERY_CONFIG_MODULE", "no_such_module")
        Doorbell(Settings(broker_url=broker.url)).ring()
        assert eventually(lambda: broker.command("LLEN", QUEUE)) == 1
        assert count_messages(broker.url, "read") == 1
        assert list(broker.command("INFO", "keyspace")) == ["db0"]
