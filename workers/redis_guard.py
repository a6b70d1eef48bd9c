"""Keeps a worker alive when Redis dies while it holds a message.

Kombu 5.7 then tries to restore the message over a channel whose connection is gone, and the
AttributeError ends the worker. As a ConnectionError it leads to the usual reconnection.
"""

from typing import Any

import redis
from kombu.transport.redis import Channel


def guard_reconnects() -> None:
    """Patch Kombu's Redis channel."""
    connection_parameters = Channel._connparams

    def guarded(channel: Any, *args: Any, **options: Any) -> Any:
        if channel.connection is None or channel.connection.client is None:
            raise redis.ConnectionError("The channel's connection is closed.")
        return connection_parameters(channel, *args, **options)

    Channel._connparams = guarded
