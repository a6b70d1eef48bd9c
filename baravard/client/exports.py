"""Asking the service for a result in its other forms."""

import json
from collections.abc import Mapping
from typing import Any

from baravard.client.connection import Connection, path
from baravard.client.result import Format, Language, Picture, Words


def wording(lang: Language | None, display: Words | None) -> dict[str, str | None]:
    """The part of a query that gives an export its language and labels."""
    return {"lang": lang, "display": json.dumps(display, ensure_ascii=False) if display else None}


def table_query(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a comparison as a query. `rename` may be a mapping, `stars` a list."""
    query = dict(options) | wording(options.get("lang"), options.get("display"))
    if isinstance(names := query.get("rename"), Mapping):
        query["rename"] = [f"{term}={name}" for term, name in names.items()]
    if isinstance(levels := query.get("stars"), list | tuple):
        query["stars"] = ",".join(map(str, levels)) or "none"
    return query


class ServiceExporter:
    """The exports of a service's results."""

    def __init__(self, connection: Connection) -> None:
        self._send = connection.send

    def export(
        self, result_id: str, kind: Format, lang: Language | None, display: Words | None
    ) -> bytes:
        """A report, a workbook or JSON."""
        query = {"format": kind} | wording(lang, display)
        return self._send("GET", path("results", result_id), query=query).content

    def csv(self, result_id: str, table: str) -> bytes:
        """One table."""
        return self._send("GET", path("results", result_id, "tables", f"{table}.csv")).content

    def figure(
        self,
        result_id: str,
        number: int,
        kind: Picture,
        lang: Language | None,
        display: Words | None,
    ) -> bytes:
        """One figure."""
        target = path("results", result_id, "figures", f"{number}.{kind}")
        return self._send("GET", target, query=wording(lang, display)).content
