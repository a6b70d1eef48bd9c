"""Our own paths as callers see them, when a proxy serves us under a root path."""

from baravard.wire.paths import current_root as current_root
from baravard.wire.paths import rooted as rooted
from baravard.wire.paths import under_root as under_root
