"""Keeps each site's state in a file that all runs share, and applies policy.py to it."""
from __future__ import annotations

import contextlib
import dataclasses
import os
import struct
import threading
import time
from typing import Iterator

from . import limits, policy
from .policy import Sample, SiteState

RECORD = struct.Struct(f'{len(dataclasses.fields(SiteState))}d')

# The system's locks do not tell the threads of one process apart.
state_lock = threading.Lock()
# What this process last knew, for when the shared folder cannot be written.
last_states: dict[str, SiteState] = {}


class Controller:
    def __init__(self, subject: limits.Subject, at_most: int | None = None) -> None:
        ceiling = limits.connection_ceiling(subject)
        self.ceiling = min(ceiling, at_most or ceiling)
        self._path = limits.shared_path(f'sites/{limits.site_digest()}-{subject}')

    def state(self) -> SiteState:
        with self._changing() as state:
            return state

    def limit(self) -> int:
        return min(int(self.state().limit), self.ceiling)

    def is_capped(self) -> bool:
        """Whether a failure has lately lowered the limit."""
        return self.state().capped_until > time.time()

    def note_new_connection(self) -> None:
        with self._changing() as state:
            policy.restart_window(state, time.time())

    def note_bytes(self, began: float, byte_count: int) -> bool:
        """Returns whether more connections are now allowed."""
        with self._changing() as state:
            before = state.limit
            policy.note_sample(state, Sample(began, time.time(), byte_count), self.ceiling)
            return state.limit > before

    def note_failure(self, opened_at: float) -> None:
        with self._changing() as state:
            policy.note_failure(state, opened_at, time.time(), self.ceiling)

    def note_crowding(self, opened_at: float) -> None:
        """A stream could not get its one connection, so the others are to close those that are above the limit."""
        with self._changing() as state:
            state.crowded_at = time.time()
            policy.note_failure(state, opened_at, state.crowded_at, self.ceiling)

    @contextlib.contextmanager
    def _changing(self) -> Iterator[SiteState]:
        with state_lock, contextlib.ExitStack() as stack:
            file, state = None, last_states.get(self._path) or SiteState()
            with contextlib.suppress(OSError, struct.error):
                file = limits.open_for_locks(self._path)
                stack.enter_context(limits.locked(file))
                state = SiteState(*RECORD.unpack(os.pread(file, RECORD.size, 0)))
            state = last_states[self._path] = dataclasses.replace(policy.at_time(state, time.time()))
            before = dict(vars(state))
            yield state
            if file is not None and vars(state) != before:
                with contextlib.suppress(OSError):
                    os.pwrite(file, RECORD.pack(*vars(state).values()), 0)
