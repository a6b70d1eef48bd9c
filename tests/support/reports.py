"""Results in memory, as reports read them, and a real browser to open pages in."""

import os
import subprocess
import tempfile
from dataclasses import dataclass

from schemas.results import ResultHead
from services.models.catalogue import find_model
from services.models.runner import stored_messages
from tests.support.models import run
from tests.support.servers import program


@dataclass
class Source:
    head: ResultHead
    tables: dict

    def rows(self, table):
        return iter(self.tables[table])


def source_of(model, spec, **tables):
    return source_from(run(model, spec, **tables))


def source_from(ran):
    found, model = ran.result, ran.model
    parts = {"summary": found.summary, "figures": found.figures, "warnings": found.warnings}
    parts |= {"subject": ran.told.subject, "findings": ran.told.findings}
    parts |= {"messages": stored_messages(found, ran.told), "display": {"labels": found.labels}}
    provenance = {"data": {}, "seed": 0, "versions": {}, "compute_seconds": 0}
    head = ResultHead(
        id="id", model=model, spec=ran.spec, tables=found.heads, provenance=provenance, **parts
    )
    return Source(head, {name: found.rows(name) for name in found.heads})


def example_result(model):
    example = find_model(model).example()
    tables = {role: source["columns"] for role, source in example.get("data", {}).items()}
    return run(model, example["spec"], **tables)


def example_of(model):
    return source_from(example_result(model))


def invented(**tables):
    """A result of no model, from the keys and the rows of each table."""
    heads = {
        name: {"title": name.title(), "keys": keys, "columns": list(rows[0]), "n_rows": len(rows)}
        for name, (keys, rows) in tables.items()
    }
    empty = {"spec": {}, "summary": {}, "figures": [], "warnings": []}
    provenance = {"data": {}, "seed": 0, "versions": {}, "compute_seconds": 0}
    head = ResultHead(id="id", model="gone.model", tables=heads, provenance=provenance, **empty)
    return Source(head, {name: rows for name, (_, rows) in tables.items()})


def chromium(*arguments):
    """Run the browser with all its own networking off, and give what it prints."""
    quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    quiet += " --disable-component-update --disable-sync --no-proxy-server"
    quiet += " --no-sandbox" * (os.geteuid() == 0)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        options = [
            f"--user-data-dir={profile}",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ]
        command = [program("chromium"), *quiet.split(), *options, *map(str, arguments)]
        return subprocess.run(
            command, capture_output=True, text=True, check=True, timeout=120
        ).stdout
