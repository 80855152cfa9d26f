"""Counts the connections to a site across all runs.

Each is a locked byte in a shared file, which the system unlocks when a process dies.
"""
from __future__ import annotations

import contextlib
import fcntl
import threading
import time
from typing import Iterator

from . import limits

BYTES_PER_SITE = 256

# Notified when a slot of this process is released, or the limit has risen.
changed = threading.Condition()
held: set[Slot] = set()
# The streams of this run that have yet to open their first connection.
streams_to_come = 0


class Slot:
    """The right to one connection. Other runs count it only once it is shared, so small files do not hold them up."""

    def __init__(self) -> None:
        self.taken_at = time.time()
        self.is_shared = False
        self.offset: int | None = None
        with changed:
            held.add(self)

    def share(self) -> Slot:
        self.is_shared = True
        with changed, contextlib.suppress(OSError), counting():
            self.offset = lock_free_byte()
        return self

    def release(self) -> None:
        with changed:
            if self in held and self.offset is not None:
                unlock(self.offset)
            held.discard(self)
            changed.notify_all()


def expect_streams(count: int) -> None:
    global streams_to_come
    streams_to_come = count


def note_stream_started() -> None:
    with changed:
        expect_streams(max(streams_to_come - 1, 0))


def take_within(limit: int, ceiling: int, leaves_room: bool = True) -> Slot | None:
    """
    A shared slot, if the site has fewer than `limit` of them. Under the `ceiling`, this run's small files count too,
    and with `leaves_room` its streams that are to come.
    """
    with changed:
        shared = sum(slot.is_shared for slot in held)
        room = min(limit - shared, ceiling - len(held) - (streams_to_come if leaves_room else 0))
        if room <= 0:
            return None
        offset = None
        with contextlib.suppress(OSError), counting():
            if count_locked_elsewhere() >= room:
                return None
            offset = lock_free_byte()
        slot = Slot()
        slot.is_shared, slot.offset = True, offset
        return slot


def count_of_other_runs() -> int:
    with changed, contextlib.suppress(OSError), counting():
        return count_locked_elsewhere()
    return 0


def count() -> int:
    return len(held) + count_of_other_runs()


def wake_all() -> None:
    with changed:
        changed.notify_all()


@contextlib.contextmanager
def counting() -> Iterator[None]:
    """Looking at a byte locks it for a moment, so only one process looks at a time."""
    fcntl.lockf(lock_file(), fcntl.LOCK_EX, 1, first_offset())
    try:
        yield
    finally:
        unlock(first_offset())


def lock_free_byte() -> int | None:
    return next((offset for start, end in unheld_ranges() for offset in range(start, end) if try_lock(offset)), None)


def count_locked_elsewhere() -> int:
    return sum(count_locked(start, end) for start, end in unheld_ranges())


def unheld_ranges() -> list[tuple[int, int]]:
    """The site's bytes that this process has not locked. Its first byte is for `counting`."""
    first = first_offset()
    edges = [first, *sorted(slot.offset for slot in held if slot.offset is not None), first + BYTES_PER_SITE]
    return [(before + 1, after) for before, after in zip(edges, edges[1:]) if before + 1 < after]


def count_locked(start: int, end: int) -> int:
    if try_lock(start, end - start):
        unlock(start, end - start)
        return 0
    middle = (start + end) // 2
    return 1 if middle == start else count_locked(start, middle) + count_locked(middle, end)


def try_lock(offset: int, length: int = 1) -> bool:
    try:
        fcntl.lockf(lock_file(), fcntl.LOCK_EX | fcntl.LOCK_NB, length, offset)
    except (BlockingIOError, PermissionError):
        return False
    return True


def unlock(offset: int, length: int = 1) -> None:
    fcntl.lockf(lock_file(), fcntl.LOCK_UN, length, offset)


def first_offset() -> int:
    return int(limits.site_digest(), 16) * BYTES_PER_SITE


def lock_file() -> int:
    return limits.open_for_locks(limits.shared_path('connections.lock'))
