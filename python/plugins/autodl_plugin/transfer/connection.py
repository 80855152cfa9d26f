"""One of the connections over which a file arrives."""
from __future__ import annotations

import time

from .controller import Controller
from .remote_file import Body, RemoteFile, Version
from .slots import Slot

SAMPLE_SECONDS = 0.01


class Connection:
    def __init__(self, position: int, slot: Slot) -> None:
        # The next byte that it is to bring.
        self.position = position
        self.slot = slot
        self.body: Body | None = None
        self.asked_at = slot.taken_at
        self.heard_at = time.monotonic()
        self.has_received = self.is_ended = False
        # A parked connection stays open, and is not read from.
        self.is_parked = self.was_parked = False
        self._sample_began = 0.0
        self._sample_bytes = 0
        self._is_first_sample = True

    @property
    def has_more(self) -> bool:
        return self.body is not None and self.body.position < self.body.end

    def reaches(self, size: int) -> bool:
        return self.body is not None and self.body.position < self.body.end == size

    def attach(self, body: Body) -> Connection:
        self.body = body
        self.heard_at = time.monotonic()
        if self._is_first_sample:
            self._sample_began = time.time()
        return self

    def ask(self, remote: RemoteFile, start: int, end: int, version: Version) -> None:
        self.close()
        self.asked_at, self.has_received = time.time(), False
        self.attach(remote.open(start, end, version))

    def close(self) -> None:
        if self.body:
            self.body.close()
        self.body = None

    def park(self) -> None:
        self.is_parked = self.was_parked = True

    def resume(self) -> None:
        if self.is_parked:
            self.is_parked = False
            self.heard_at, self._sample_began, self._sample_bytes = time.monotonic(), time.time(), 0

    def read_overlap(self) -> bytes:
        """What the answer holds before `position`."""
        assert self.body
        return self.body.read_all(self.position)

    def read(self, up_to: int) -> bytes:
        assert self.body
        block = self.body.read(min(up_to, self.body.end))
        self.heard_at, self.has_received = time.monotonic(), True
        return block

    def report_rate(self, controller: Controller, byte_count: int) -> bool:
        """Returns whether more connections are now allowed."""
        self._sample_bytes += byte_count
        now = time.time()
        if abs(now - self._sample_began) < SAMPLE_SECONDS:
            return False
        began, byte_count, is_first = self._sample_began, self._sample_bytes, self._is_first_sample
        self._sample_began, self._sample_bytes, self._is_first_sample = now, 0, False
        if not is_first:
            return controller.note_bytes(began, byte_count)
        # The first bytes were waiting in a buffer, and say nothing about the rate.
        controller.note_new_connection()
        return False
