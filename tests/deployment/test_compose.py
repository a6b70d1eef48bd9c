"""The compose file's own commands and settings, run against local servers in place of Docker."""

import json
import re
import subprocess
import sys

import yaml

from tests.support.jobs import small_job
from tests.support.servers import Redis
from tests.support.stack import PARTS, ROOT, Api, Stack

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_only_the_api_is_published_and_nothing_runs_as_root():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}
    assert "\nUSER baravard\n" in (ROOT / "Dockerfile").read_text()
    assert SERVICES["postgres"]["environment"]["POSTGRES_PASSWORD"].startswith("${")


def test_the_images_default_command_listens_beyond_loopback_but_only_with_a_key(tmp_path):
    command = json.loads((ROOT / "Dockerfile").read_text().partition("\nCMD ")[2])
    refusal = " ".join(Stack(tmp_path).cli(*command).stderr.split())
    assert "Refusing to listen on 0.0.0.0 with no API key" in refusal


def test_the_commands_run_a_job(tmp_path, postgres):
    with Redis() as broker:
        local = {"postgres:5432/baravard": postgres.new_database().partition("@")[2]}
        local["redis:6379"] = f"127.0.0.1:{broker.port}"
        settings = {
            name.removeprefix("BARAVARD_").lower(): replaced(
                re.sub(r"\$\{.*?\}", "pw", value), local
            )
            for name, value in SERVICES["api"]["environment"].items()
        }
        stack = Stack(tmp_path, **settings)
        local |= {"8000": str(stack.settings["port"]), "0.0.0.0": "127.0.0.1"}
        try:
            stack.cli(*SERVICES["migrate"]["command"]).check_returncode()
            for part in PARTS:
                stack.spawn(*(replaced(word, local) for word in SERVICES[part]["command"]))
            stack.wait_until_ready()
            probe = [replaced(word, local) for word in SERVICES["api"]["healthcheck"]["test"][2:]]
            subprocess.run([sys.executable, *probe], check=True)
            assert stack.api.get("/v1/jobs").status_code == 401
            with Api(stack.url, stack.cli("keys", "create").stdout.strip()) as api:
                assert api.run(small_job())["summary"]["n_obs"] == 480
        finally:
            stack.kill()


def replaced(text, replacements):
    return re.sub("|".join(map(re.escape, replacements)), lambda m: replacements[m[0]], text)
