"""The client's methods for datasets."""

import hashlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from baravard.client.base import BaseClient, Identified, id_of
from baravard.client.connection import OnProgress, path
from baravard.client.files import TableFile, table_bytes
from baravard.client.requests import Source
from baravard.wire.datasets import DatasetVersion

if TYPE_CHECKING:
    import pandas as pd


class DatasetMethods(BaseClient):
    """Storing, reading and deleting datasets."""

    def upload(
        self,
        /,
        name: str,
        table: TableFile,
        *,
        on_progress: OnProgress | None = None,
        **options: Any,
    ) -> DatasetVersion:
        """Store a path, a DataFrame or a file's bytes as a dataset, with any upload options."""
        target, content = path("datasets", name), table_bytes(table)
        reply = self._send("PUT", target, query=options, body=content, on_progress=on_progress)
        return DatasetVersion(**reply.json())

    def append(
        self,
        /,
        name: str,
        table: TableFile,
        key: str | Sequence[str] = (),
        *,
        on_progress: OnProgress | None = None,
        **options: Any,
    ) -> DatasetVersion:
        """Add rows to a dataset, revising those whose `key` it has."""
        query = options | {"key": (key if isinstance(key, str) else ",".join(key)) or None}
        target, content = path("datasets", name, "rows"), table_bytes(table)
        reply = self._send("POST", target, query=query, body=content, on_progress=on_progress)
        return DatasetVersion(**reply.json())

    def save_table(self, name: str, result: Identified, table: str = "data") -> DatasetVersion:
        """Store a table of a result as a dataset's next version."""
        body = {"result": id_of(result), "table": table}
        reply = self._send("POST", path("datasets", name, "versions"), body=body)
        return DatasetVersion(**reply.json())

    def datasets(self) -> list[DatasetVersion]:
        """The latest version of each dataset."""
        return [DatasetVersion(**item) for item in self._items(path("datasets"))]

    def dataset(self, name: str, version: int | None = None) -> DatasetVersion:
        """A version of a dataset; by default the latest."""
        return DatasetVersion(**self._get("datasets", name, version=version))

    def versions(self, name: str) -> list[DatasetVersion]:
        """A dataset's versions, newest first."""
        return [DatasetVersion(**item) for item in self._items(path("datasets", name, "versions"))]

    def rows(
        self,
        name: str,
        version: int | None = None,
        *,
        limit: int | None = None,
        on_progress: OnProgress | None = None,
    ) -> "pd.DataFrame":
        """A dataset as it was stored, or its first rows."""
        import pandas as pd

        pinned, rows = self.dataset(name, version), []
        size = pinned.n_rows if limit is None else min(limit, pinned.n_rows)
        target = path("datasets", name, "rows")
        for page in self._connection.pages(target, limit, version=pinned.version):
            rows += page
            if on_progress:
                on_progress(len(rows), size)
        return pd.DataFrame(rows, columns=list(pinned.types))

    def delete_dataset(self, name: str, version: int | None = None) -> None:
        """Delete a dataset with all its versions, or one version."""
        self._send("DELETE", path("datasets", name), query={"version": version}, repeatable=False)

    def _upload_pinned(self, table: TableFile, options: dict[str, Any]) -> Source:
        content = table_bytes(table)
        name = f"upload-{hashlib.sha256(content).hexdigest()[:16]}"
        return {"dataset": name, "version": self.upload(name, content, **options).version}
