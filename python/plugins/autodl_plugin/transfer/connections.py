"""Bounds the connections to a site across all runs, and remembers the sites that allow only one.

Each run has one connection of its own, so no run waits for another. Every further one is a locked byte in a shared
file, which the system unlocks when a process dies.
"""
from __future__ import annotations

import contextlib
import fcntl
import hashlib
import os
import threading
import time
from typing import Callable, Literal

from . import limits

# A site that turns ranges down often serves fragments well, so the two are remembered apart.
Subject = Literal['files', 'fragments']

OWN = -1
MAX_PER_SITE = 256
POLL_SECONDS = 0.05
REMEMBER_SECONDS = 86_400

released = threading.Condition()
# The system does not tell the threads of one process apart, so the bytes that this process holds are listed here.
held: set[int] = set()
waiting: set[int] = set()


class Slot:
    """The right to one connection."""

    def __init__(self, offset: int) -> None:
        self._offset: int | None = offset
        held.add(offset)

    def release(self) -> None:
        with released:
            offset, self._offset = self._offset, None
            if offset is None:
                return
            if offset != OWN:
                fcntl.lockf(lock_file(), fcntl.LOCK_UN, 1, offset)
            held.discard(offset)
            released.notify()


def wait_for_slot(limit: Callable[[], int]) -> Slot:
    """The limit is asked again and again, because a refusal may lower it during the wait."""
    with released:
        waiting.add(threading.get_ident())
        try:
            while True:
                slot = take_free_slot(limit())
                if slot:
                    return slot
                released.wait(POLL_SECONDS)
        finally:
            waiting.discard(threading.get_ident())


def spare_slot(limit: int) -> Slot | None:
    """For one more range of a file. A stream that has no connection yet goes first."""
    with released:
        return None if waiting else take_free_slot(limit)


def has_refused(subject: Subject) -> bool:
    """Whether this run's site has lately turned down several connections at once."""
    with contextlib.suppress(OSError):
        if abs(time.time() - os.path.getmtime(refusal_note(subject))) < REMEMBER_SECONDS:
            return True
        os.remove(refusal_note(subject))
    return False


def remember_refusal(subject: Subject) -> None:
    with contextlib.suppress(OSError):
        os.makedirs(os.path.dirname(refusal_note(subject)), exist_ok=True)
        with open(refusal_note(subject), 'w', encoding='utf-8') as note:
            note.write(f'{limits.site()}\n')


def take_free_slot(limit: int) -> Slot | None:
    if OWN not in held:
        return Slot(OWN)
    first = int(site_digest(), 16) * MAX_PER_SITE
    for offset in range(first, first + min(limit, MAX_PER_SITE) - 1):
        if offset not in held:
            with contextlib.suppress(OSError):
                fcntl.lockf(lock_file(), fcntl.LOCK_EX | fcntl.LOCK_NB, 1, offset)
                return Slot(offset)
    return None


def lock_file() -> int:
    return limits.open_for_locks(limits.shared_path('connections.lock'))


def refusal_note(subject: Subject) -> str:
    return limits.shared_path(f'one-connection/{site_digest()}-{subject}')


def site_digest() -> str:
    return hashlib.sha256(limits.site().encode()).hexdigest()[:12]
