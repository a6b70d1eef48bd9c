"""Logs as JSON lines on standard error. A line carries whatever is passed as `extra`."""

import json
import logging
import re
from datetime import UTC, datetime

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "color_message", "data"}
_PASSWORD_IN_URL = re.compile(r"(://[^\s:/@]*:)[^\s@]+@")


class JsonFormatter(logging.Formatter):
    """One object a line, with the passwords of URLs masked wherever a library prints them."""

    def format(self, record: logging.LogRecord) -> str:
        """The record as a line."""
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "event": record.getMessage(),
        } | {name: value for name, value in vars(record).items() if name not in _STANDARD}
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return _PASSWORD_IN_URL.sub(r"\1***@", json.dumps(line, default=str))


def configure_logs(level: str) -> None:
    """Send this process's logs to standard error. Libraries speak only of trouble."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(
        handlers=[handler], level=max("WARNING", level.upper(), key=_rank), force=True
    )
    logging.captureWarnings(capture=True)
    for package in ("api", "baravard", "services", "workers"):
        logging.getLogger(package).setLevel(level.upper())


def _rank(level: str) -> int:
    return logging.getLevelNamesMapping()[level]
