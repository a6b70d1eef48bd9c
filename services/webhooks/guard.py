"""Where a webhook may go: the public internet, and the networks that the operator allows."""

import ipaddress
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

from schemas.errors import InputError

_NAT64 = ipaddress.ip_network("64:ff9b::/96")
_GLOBAL_UNICAST = ipaddress.ip_network("2000::/3")

REFUSAL = (
    "Webhooks do not go to loopback, private or link-local addresses, unless the operator lists "
    "them in BARAVARD_WEBHOOK_NETWORKS."
)


def is_allowed(text: str, networks: Sequence[Any]) -> bool:
    """Whether an address may be connected to. One that wraps an IPv4 address is judged as that."""
    address = ipaddress.ip_address(text)
    if isinstance(address, ipaddress.IPv6Address):
        translated = ipaddress.IPv4Address(address.packed[-4:]) if address in _NAT64 else None
        address = address.ipv4_mapped or address.sixtofour or translated or address
    if any(address in network for network in networks):
        return True
    is_unicast = address in _GLOBAL_UNICAST if address.version == 6 else not address.is_multicast
    return address.is_global and is_unicast


def check_callback(url: str, networks: Sequence[Any]) -> None:
    """Refuse at submission what needs no look-up. A name is judged when it is connected to."""
    host = urlsplit(url).hostname or ""
    addresses = ["127.0.0.1", "::1"] if host.rstrip(".") == "localhost" else [host]
    try:
        allowed = any(is_allowed(address, networks) for address in addresses)
    except ValueError:
        return
    if not allowed:
        raise InputError.at("/callback_url", REFUSAL, "forbidden_callback")
