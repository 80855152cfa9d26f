"""The limits that autodl sets for a run, and the folder through which a machine's runs share them."""
from __future__ import annotations

import functools
import os


def site() -> str:
    return os.environ.get('AUTODL_SITE', '')


def site_connections() -> int:
    return int(os.environ.get('AUTODL_SITE_CONNECTIONS') or 1)


def bytes_per_second() -> int:
    """Zero means no limit."""
    return int(os.environ.get('AUTODL_RATE_LIMIT') or 0)


def shared_path(name: str) -> str:
    return os.path.join(os.environ['AUTODL_SHARED_FOLDER'], name)


def are_set() -> bool:
    return 'AUTODL_SHARED_FOLDER' in os.environ


@functools.lru_cache(maxsize=None)
def open_for_locks(path: str) -> int:
    """The file stays open, because closing any descriptor of it would drop all the locks of this process."""
    os.makedirs(os.path.dirname(path), exist_ok=True)
    return os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
