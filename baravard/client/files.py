"""Tables and texts on their way from this machine to the service."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from baravard.client.errors import ClientError

if TYPE_CHECKING:
    import pandas as pd

TableFile = Union[str, os.PathLike[str], bytes, "pd.DataFrame"]


def file_bytes(path: str | os.PathLike[str]) -> bytes:
    """A file's content."""
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise ClientError(
            f"Cannot read {path}: {error.strerror}.", code="unreadable_file"
        ) from None


def table_bytes(table: TableFile) -> bytes:
    """A file as it is, or a DataFrame as Parquet."""
    if isinstance(table, str | os.PathLike):
        return file_bytes(table)
    return table if isinstance(table, bytes) else _parquet(table)


def file_text(path: str | os.PathLike[str]) -> str:
    """A model file's text. Old ones have Latin-1 in their comments."""
    content = file_bytes(path)
    is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        return content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("latin-1")


def _parquet(frame: Any) -> bytes:
    """An index becomes columns unless it merely numbers the rows."""
    import pandas as pd

    is_numbering = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    flat = frame.reset_index(drop=is_numbering).rename(columns=str)
    for name, column in flat.infer_objects().items():
        is_label = isinstance(column.dtype, pd.PeriodDtype) or column.dtype == object
        flat[name] = (
            column.astype("string") if is_label and set(column.dropna()) - {True, False} else column
        )
    return bytes(flat.to_parquet(index=False))
