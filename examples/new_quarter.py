"""A new quarter is published: the model is estimated again, and a webhook says what moved.

    python examples/new_quarter.py          # on a service of its own
    python examples/new_quarter.py URL      # on yours, with BARAVARD_WEBHOOK_NETWORKS=127.0.0.1

The national accounts are simulated.
"""

import io
import sys
import uuid
from contextlib import nullcontext
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any

import httpx
import numpy as np
import xlsxwriter
from standardwebhooks import Webhook

from baravard.embedded import embedded_service

SEASONS = ["بهار", "تابستان", "پاییز", "زمستان"]
SPEC = {"time": "دوره", "y": "log(مصرف)", "x": ["log(درآمد)", "lag(log(مصرف))"]}


def workbook() -> bytes:
    """Eight years of accounts as an office lays them out: a title, and years over their seasons."""
    rng, file = np.random.default_rng(1402), io.BytesIO()
    income = 1_000 * np.exp(rng.normal(0.01, 0.02, 32).cumsum())
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet("فهرست").write_column("A1", ["فهرست جدول‌ها", "جدول ۱"])
        sheet = book.add_worksheet("جدول ۱")
        sheet.write("A1", "حساب‌های ملی فصلی (میلیارد ریال)")
        for year in range(8):
            sheet.merge_range(1, 4 * year + 1, 1, 4 * year + 4, str(1395 + year))
        sheet.write_row("A3", ["دوره", *SEASONS * 8])
        sheet.write_row("A4", ["درآمد", *income.round(1)])
        sheet.write_row("A5", ["مصرف", *(0.7 * income * rng.normal(1, 0.01, 32)).round(1)])
    return file.getvalue()


class Receiver(HTTPServer):
    """Takes webhooks one at a time, and checks their signatures."""

    timeout = 60

    def __init__(self, secret: str) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/"
        self.webhook, self.events = Webhook(secret), []

    def next_job(self) -> dict[str, Any]:
        """Wait for a webhook, and give the job in it."""
        self.handle_request()
        return self.events.pop()["data"]


class Handler(BaseHTTPRequestHandler):
    """One webhook."""

    def do_POST(self) -> None:
        """Keep the event if its signature is right."""
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.events.append(self.server.webhook.verify(body, dict(self.headers)))
        self.send_response_only(204)
        self.end_headers()


def main(http: httpx.Client) -> None:
    """Upload, schedule, append, and read the diff."""
    name = f"accounts-{uuid.uuid4().hex[:8]}"
    http.put(f"/v1/datasets/{name}?transpose=true", content=workbook()).raise_for_status()

    with Receiver(http.get("/v1/webhooks/secret").json()["secret"]) as receiver:
        data = {"main": {"dataset": name}}
        job = {
            "model": "panel.regression",
            "data": data,
            "spec": SPEC,
            "callback_url": receiver.url,
        }
        schedule = http.post("/v1/schedules", json={"name": "consumption", "job": job}).json()
        http.post(f"/v1/schedules/{schedule['id']}/runs").raise_for_status()
        receiver.next_job()

        quarter = "دوره,درآمد,مصرف\nبهار ۱۴۰۳,۱٬۴۵۰٫۲,۹۸۰٫۵\n"
        http.post(f"/v1/datasets/{name}/rows?key=دوره", content=quarter).raise_for_status()
        run = receiver.next_job()

    diff = http.get(run["diff_url"]).json()
    print("Rows: {old} -> {new}".format(**diff["summary"]["n_obs"]))
    for row in diff["tables"]["coefficients"]["changed"]:
        moved = "{old:.3f} -> {new:.3f}".format(**row["columns"]["estimate"])
        print(f"{moved} ({row['change_in_std_errors']:+.2f} errors)  {row['key']['term']}")


if __name__ == "__main__":
    service = (
        nullcontext(sys.argv[1]) if sys.argv[1:] else embedded_service(webhook_networks="127.0.0.1")
    )
    with service as url, httpx.Client(base_url=url, trust_env=False) as client:
        main(client)
