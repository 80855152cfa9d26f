"""The limits that autodl sets for a run, and the folder through which a machine's runs share them."""
from __future__ import annotations

import contextlib
import fcntl
import functools
import hashlib
import os
from typing import Iterator, Literal

# A site that turns ranges down often serves fragments well, so the two are limited apart.
Subject = Literal['files', 'fragments']

# Under RATE_LIMIT, a connection is added only for each of these many bytes a second.
RATE_PER_CONNECTION = 256 * 1024


def site_digest() -> str:
    return hashlib.sha256(os.environ.get('AUTODL_SITE', '').encode()).hexdigest()[:12]


def connection_ceiling(subject: Subject) -> int:
    ceiling = int(os.environ.get(f'AUTODL_CONNECTIONS_FOR_{subject.upper()}') or 1)
    rate = bytes_per_second()
    return min(ceiling, max(rate // RATE_PER_CONNECTION, 1)) if rate else ceiling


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


@contextlib.contextmanager
def locked(file: int) -> Iterator[None]:
    """Not lockf, which slots.py uses: that reports a deadlock when threads of two runs wait for two different files."""
    fcntl.flock(file, fcntl.LOCK_EX)
    try:
        yield
    finally:
        fcntl.flock(file, fcntl.LOCK_UN)
