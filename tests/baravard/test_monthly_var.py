"""The commands of examples/monthly-var, as its README gives them."""

import json
import re
import shutil

from tests.support.receiver import Receiver
from tests.support.stack import ROOT

EXAMPLE = ROOT / "examples/monthly-var"


def test_a_new_month_brings_a_webhook_an_alert_and_a_history(embedded, baravard, folder):
    shutil.copytree(EXAMPLE, folder, dirs_exist_ok=True)
    text = (EXAMPLE / "README.md").read_text()
    create, first, append, runs, history = re.findall(r"^baravard (.*)", text, re.MULTILINE)
    with Receiver() as receiver:
        baravard(create.replace('"$HOOK"', receiver.url))
        baravard(re.sub(r'"\$\(baravard (.*)\)"', lambda inner: baravard(inner[1]), first))
        assert json.loads(receiver.received.get(timeout=90)[0])["data"]["alerts"] == []
        baravard(append)
        job = json.loads(receiver.received.get(timeout=90)[0])["data"]
    assert (job["trigger"], job["alerts"]) == ("new_data", ["forecast revised"])
    assert embedded.api.get(job["diff_url"]).json()["headline"]
    assert "alert forecast revised" in baravard(runs)
    baravard(history)
    assert "<svg" in (folder / "history.html").read_text()
    rows = baravard("schedule history outlook --table var.forecast --json")
    assert [row["time"] for row in rows if row["horizon"] == 1] == ["1403Q4"] * 2 + ["1404Q1"] * 2
    baravard("schedule delete outlook")
