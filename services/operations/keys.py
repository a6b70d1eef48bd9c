"""API keys, and who a request is from."""

import hashlib
import ipaddress
import secrets
from dataclasses import dataclass
from datetime import datetime

from schemas.base import Reply
from schemas.errors import ForbiddenError, NotFoundError, UnauthorizedError
from schemas.names import unknown
from services.service import Service
from services.store import keys as store
from services.store.base import now
from services.store.tables import KeyRow

DEFAULT_OWNER = "default"


class Key(Reply):
    """All that is known of a key once it has been handed out."""

    id: str
    owner: str
    read_only: bool
    note: str
    created_at: datetime
    revoked_at: datetime | None


@dataclass(frozen=True)
class Caller:
    """Whose things a request sees, and whether it may change them."""

    owner: str = DEFAULT_OWNER
    read_only: bool = False
    is_anonymous: bool = False


def create(
    service: Service, owner: str, *, read_only: bool = False, note: str = ""
) -> tuple[Key, str]:
    """Make a key, and give its secret this one time."""
    key_id = secrets.token_hex(4)
    secret = f"bv_{key_id}_{secrets.token_urlsafe(32)}"
    row = KeyRow(id=key_id, sha256=_hash(secret), owner=owner, read_only=read_only, note=note)
    with service.database.write() as session:
        session.add(row)
    return Key.model_validate(row), secret


def list_keys(service: Service) -> list[Key]:
    """Every key, revoked ones too."""
    with service.database.read() as session:
        return [Key.model_validate(row) for row in store.all_keys(session)]


def revoke(service: Service, key_id: str) -> Key:
    """Put a key out of force, from the next request on."""
    with service.database.write() as session:
        rows = {row.id: row for row in store.all_keys(session)}
        if key_id not in rows:
            # No more is echoed than an id has, in case the secret itself was given.
            raise NotFoundError(unknown("key id", key_id[:11], rows), code="unknown_key")
        rows[key_id].revoked_at = rows[key_id].revoked_at or now()
    return Key.model_validate(rows[key_id])


def identify(service: Service, secret: str | None) -> Caller:
    """The caller with this key. Revoking the last key does not open the service again."""
    with service.database.read() as session:
        if secret and (found := store.find_valid(session, _hash(secret))):
            return Caller(*found)
        if not (service.settings.require_keys or store.any_made(session)):
            return Caller(is_anonymous=True)
    fault = "The API key is unknown or revoked." if secret else "This service needs an API key."
    raise UnauthorizedError(f"{fault} Send one as `Authorization: Bearer KEY`.")


def require_safe_address(service: Service) -> None:
    """Refuse to listen beyond loopback while anyone who connects would be let in."""
    settings = service.settings
    if is_loopback(settings.host) or settings.allow_anonymous or settings.require_keys:
        return
    if not list_keys(service):
        raise ForbiddenError(
            f"Refusing to listen on {settings.host} with no API key, since anyone who can connect "
            "could then read and change everything. Make one with `baravard keys create`, or set "
            "BARAVARD_ALLOW_ANONYMOUS=true if that is what you want."
        )


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _hash(secret: str) -> str:
    """A key has 256 random bits, so a fast hash is as safe as a slow one."""
    return hashlib.sha256(secret.encode()).hexdigest()
