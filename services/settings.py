"""The operator's settings, each read from an environment variable `BARAVARD_<NAME>`."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import parse_qs, quote

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    IPvAnyNetwork,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from schemas.limits import Limits

_SCHEMES = {"database_url": ("postgresql", "postgres", "sqlite"), "broker_url": ("redis", "rediss")}
_CERTIFICATE_CHECKS = {
    "required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE"
}  # fmt: skip


def _split(given: Any) -> Any:
    return given.replace(",", " ").split() if isinstance(given, str) else given


def _root_path(given: str) -> str:
    path = given.rstrip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
        raise ValueError("it must be a path such as /baravard")
    if f"{path}/".startswith(("/v1/", "/docs/")):
        raise ValueError("it cannot start with /v1 or /docs, as our own paths do")
    return path


def _origin(given: str) -> str:
    """In the spelling of a browser's `Origin`, which leaves a default port out."""
    origin = re.sub(r"^(http://.*):80$|^(https://.*):443$", r"\1\2", given.lower().rstrip("/"))
    if not re.fullmatch(r"\*|[a-z][a-z0-9+.-]*://[^/?#*@]+", origin):
        raise ValueError("each must be `*` or a site such as https://app.example.org, with no path")
    return origin


_Networks = Annotated[list[IPvAnyNetwork], NoDecode, BeforeValidator(_split)]
_Origins = Annotated[
    list[Annotated[str, AfterValidator(_origin)]], NoDecode, BeforeValidator(_split)
]


class Settings(BaseSettings, Limits):
    """Where the service keeps things, how hard it works, and its `Limits`."""

    model_config = SettingsConfigDict(
        env_prefix="BARAVARD_", env_ignore_empty=True, use_attribute_docstrings=True
    )

    data_dir: Path = Path("baravard-data")
    """Where the embedded database and broker live."""
    database_url: SecretStr | None = None
    """A PostgreSQL URL. Default: SQLite in the data directory."""
    broker_url: SecretStr | None = None
    """A Redis URL. With `rediss://` the certificate is checked, and `?ssl_ca_certs=FILE` names
    your own authority. Default: a folder in the data directory."""
    host: str = "127.0.0.1"
    """The address on which the API listens."""
    port: int = Field(8000, ge=1, le=65_535)
    """Its port."""
    require_keys: bool = False
    """Ask for an API key even before the first one has been made."""
    allow_anonymous: bool = False
    """Without keys, listen and answer beyond loopback. Anyone who can connect may do anything."""
    root_path: Annotated[str, AfterValidator(_root_path)] = ""
    """The path under which a proxy serves the API, such as `/baravard`. Give it to workers too."""
    trusted_proxies: _Networks = []
    """The addresses or networks of proxies whose `X-Forwarded-Host` is believed."""
    cors_origins: _Origins = []
    """Other sites whose pages may call the API, such as `https://app.example.org`. With `*`, any
    page may that sends a key of its own."""
    webhook_networks: _Networks = []
    """Private networks to which webhooks may go, such as `10.0.0.0/8,127.0.0.1`."""
    webhook_timeout_seconds: PositiveFloat = 10
    """How long a receiver has to answer."""
    retention_days: float | None = Field(None, gt=0, le=36_500)
    """Delete jobs and their results this long after they end. Default: never."""
    version_retention_days: float | None = Field(None, gt=0, le=36_500)
    """Delete a dataset's version this long after it got a successor, unless a schedule or an
    unfinished job needs it. Default: never."""
    workers: PositiveInt = Field(default_factory=lambda: min(os.cpu_count() or 1, 8))
    """Long jobs that a worker runs at once. Default: the cores, up to 8."""
    threads_per_job: PositiveInt = 1
    """Threads of linear algebra in each job."""
    lease_seconds: float = Field(10, ge=1)
    """How long a worker may be silent before its job goes to another."""
    max_attempts: PositiveInt = 5
    """Times that a job is started before it fails as `worker_lost`."""
    short_job_seconds: PositiveFloat = 2
    """How long a job may hold the place that each worker keeps for short jobs."""
    shutdown_seconds: float = Field(3, ge=0)
    """How long a stopping worker lets a job finish before it hands it back."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least severe lines that are logged."""

    @field_validator("database_url", "broker_url")
    @classmethod
    def _is_supported(cls, url: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
        schemes = _SCHEMES[str(info.field_name)]
        if url and not re.match(rf"({'|'.join(schemes)})(\+\w+)?://", url.get_secret_value()):
            raise ValueError(f"it must start with {schemes[0]}://")
        return url

    @field_validator("broker_url")
    @classmethod
    def _names_a_known_check(cls, url: SecretStr | None) -> SecretStr | None:
        """Kombu takes a word that it does not know to mean that nothing is checked."""
        query = parse_qs(url.get_secret_value().partition("?")[2]) if url else {}
        if not set(query.get("ssl_cert_reqs", [])) <= _CERTIFICATE_CHECKS:
            raise ValueError("its ssl_cert_reqs must be `required` or `none`")
        return url

    @property
    def limits(self) -> Limits:
        """The limits alone, free of the secrets beside them."""
        return Limits.model_construct(**{name: getattr(self, name) for name in Limits.model_fields})

    @property
    def database_address(self) -> str:
        """The URL of the database in use."""
        if self.database_url:
            return self.database_url.get_secret_value()
        return "sqlite:///" + quote(str(self.data_dir.resolve() / "baravard.db"))
