"""Fetches the gaps of one file over as many connections as the controller allows.

A connection reads on until it meets bytes that are there already. A new one starts in a gap that has none, or else in
the middle of the longest stretch that lies ahead of one. So a connection that is refused costs nothing: the one before
it reads on.

The first connection is the answer to yt-dlp's own request. If that reaches to the end of the file, it stays open until
the file is complete, since the address may have expired or been used up by the time that another connection fails.
"""
from __future__ import annotations

import contextlib
import threading
import time
from typing import Callable

from . import slots
from .connection import Connection
from .controller import Controller
from .partial_file import PartialFile
from .remote_file import Body, FileChanged, RemoteFile
from .sparse_file import Span

MIN_RANGE_BYTES = 512 * 1024
# On a disk that cannot have holes, no connection starts further than this beyond the first missing byte.
NEAR_BYTES = 64 * 1024 ** 2
# Each request repeats the bytes before its start. That shows a changed file also when no header does.
OVERLAP_BYTES = 1024
# The gap of a connection that has been silent for this long may go to another.
SILENT_SECONDS = 5
TICK_SECONDS = 0.1


class Transfer:
    def __init__(self, remote: RemoteFile, first: Connection, partial: PartialFile, controller: Controller) -> None:
        assert first.body
        self._remote, self._first, self._controller = remote, first, controller
        self._file, self._version, self._size = partial.file, partial.version, first.body.version.size
        self._first_is_whole_file = first.body.position == 0 and first.body.end == self._size
        self._may_add = controller.ceiling > 1 and not first.body.rules_out_ranges
        self._can_have_holes: bool | None = None
        self._connections: list[Connection] = []
        # Guards the file and every field that the connections change.
        self._lock = threading.Condition()
        self._has_news = threading.Event()
        self._overlaps: dict[int, bytes] = {}
        self._last_request_failed = False
        self._change: FileChanged | None = None
        self._disk_error: OSError | None = None

    def run(self, on_progress: Callable[[int], None]) -> bool:
        """Returns whether the file is complete; if not, no connection is left. Raises FileChanged or OSError."""
        try:
            self._file.open()
            on_progress(self._file.byte_count())
            self._start(self._first)
            while True:
                self._has_news.clear()
                with self._lock:
                    is_complete = self._look_after_connections()
                    spans, byte_count = self._file.spans, self._file.byte_count()
                    has_connections = bool(self._connections)
                if is_complete:
                    return True
                on_progress(byte_count)
                self._file.save(spans, must_sync=not has_connections)
                if not has_connections:
                    return False
                self._has_news.wait(TICK_SECONDS)
        finally:
            with self._lock:
                self._end([self._first, *self._connections])
                self._file.close()

    def _look_after_connections(self) -> bool:
        if self._disk_error:
            raise self._disk_error
        self._compare_overlaps()
        if self._change:
            self._after_change(self._change)
        if not self._file.gaps(self._size):
            return True
        if self._connections:
            self._make_room()
            self._add_connections()
        return False

    def _add_connections(self) -> None:
        has_only_parked = all(each.is_parked for each in self._connections)
        if has_only_parked and not self._last_request_failed:
            if not self._may_add:
                self._end([self._first])
                return
            self._start(Connection(self._unattended()[0], slots.Slot().share()))
        limit = self._controller.limit() if self._may_add else 0
        ceiling = limit if self._controller.is_capped() else self._controller.ceiling
        while len(self._connections) < limit:
            start = self._next_start()
            slot = slots.take_within(limit, ceiling) if start is not None else None
            if start is None or not slot:
                return
            self._start(Connection(start, slot))

    def _make_room(self) -> None:
        """Only another stream's need for its one connection closes a connection that works."""
        newest = self._connections[-1]
        is_wanted = len(self._connections) > 1 and self._controller.state().crowded_at > newest.slot.taken_at
        if is_wanted and slots.count() > self._controller.limit():
            self._end([newest])
            self._has_news.set()

    def _positions(self) -> list[int]:
        heard_since = time.monotonic() - SILENT_SECONDS
        return sorted(each.position for each in self._connections if each.heard_at > heard_since and not each.is_parked)

    def _unattended(self) -> list[int]:
        """The starts of the gaps at which no connection is reading."""
        positions = self._positions()
        return [start for start, _ in self._file.gaps(self._size) if start not in positions]

    def _next_start(self) -> int | None:
        unattended = self._unattended()
        if unattended:
            return unattended[0]
        if self._can_have_holes is None:
            self._can_have_holes = self._file.can_have_holes()
        furthest = self._size if self._can_have_holes else self._file.first_missing() + NEAR_BYTES
        stretches: list[Span] = []
        for gap_start, gap_end in self._file.gaps(min(furthest, self._size)):
            edges = [position for position in self._positions() if gap_start <= position < gap_end]
            stretches += zip(edges, [*edges[1:], gap_end])
        start, end = max(stretches, key=self._length_to_split, default=(0, 0))
        return (start + end) // 2 if end - start >= 2 * MIN_RANGE_BYTES else None

    def _length_to_split(self, stretch: Span) -> float:
        """Of two that are about as long, the first connection keeps its own, since it can take no other."""
        start, end = stretch
        return (end - start) * (0.9 if start == self._first.position else 1)

    def _start(self, connection: Connection) -> None:
        self._connections.append(connection)
        threading.Thread(target=self._work, args=(connection,), daemon=True).start()

    def _end(self, connections: list[Connection]) -> None:
        """A thread that waits for its server cannot be woken, but it writes nothing more."""
        for connection in connections:
            connection.is_ended = True
            connection.slot.release()
        self._connections = [each for each in self._connections if not each.is_ended]
        self._lock.notify_all()

    def _work(self, connection: Connection) -> None:
        try:
            while self._fetch_block(connection):
                pass
        except Exception as error:
            self._note_failure(connection, error)
        finally:
            connection.close()
            with self._lock:
                self._end([connection])
            self._has_news.set()

    def _fetch_block(self, connection: Connection) -> bool:
        """Returns False when the connection is no longer needed."""
        with self._lock:
            up_to = self._wait_for_work(connection)
        if up_to is None:
            return False
        if not connection.has_more:
            connection.ask(self._remote, max(connection.position - OVERLAP_BYTES, 0), up_to, self._version)
            self._last_request_failed = False
            return True
        overlap = connection.read_overlap()
        if overlap:
            with self._lock:
                self._note_overlap(connection, overlap)
            return True
        block = connection.read(up_to)
        with self._lock:
            # The first connection also writes what it passes, so all that lies before it is of one version.
            is_wanted = connection is self._first or self._gap_end_at(connection.position) is not None
            if connection.is_ended or not is_wanted:
                return False
            try:
                self._file.write(connection.position, block)
            except OSError as error:
                self._disk_error = error
                return False
            connection.position += len(block)
        if connection.report_rate(self._controller, len(block)):
            self._has_news.set()
        return True

    def _wait_for_work(self, connection: Connection) -> int | None:
        """Returns the position up to which the connection is to read."""
        while not connection.is_ended:
            up_to = self._gap_end_at(connection.position)
            is_kept = connection is self._first and connection.reaches(self._size)
            if up_to is None and is_kept and self._last_request_failed:
                up_to = next((start for start in self._unattended() if start > connection.position), None)
            if up_to is not None or not is_kept:
                connection.resume()
                return up_to
            if not connection.is_parked:
                connection.park()
                self._has_news.set()
            self._lock.wait(TICK_SECONDS)
        return None

    def _gap_end_at(self, position: int) -> int | None:
        return next((end for start, end in self._file.gaps(self._size) if start <= position < end), None)

    def _note_failure(self, connection: Connection, error: Exception) -> None:
        with self._lock:
            if connection.is_ended:
                return
            if isinstance(error, FileChanged):
                self._change = error
            self._last_request_failed |= not connection.has_received
            # A server may well close a connection that nobody has read from.
            if slots.count() > 1 and not connection.was_parked and not isinstance(error, FileChanged):
                self._controller.note_failure(connection.asked_at)

    def _note_overlap(self, connection: Connection, overlap: bytes) -> None:
        if not connection.is_ended:
            self._overlaps[connection.position - len(overlap)] = overlap
            self._compare_overlaps()
        if self._change and connection is not self._first:
            self._end([connection])

    def _compare_overlaps(self) -> None:
        """An overlap waits until the bytes that it repeats have arrived."""
        for start, overlap in list(self._overlaps.items()):
            arrived = self._file.read(start, len(overlap))
            if arrived is not None:
                del self._overlaps[start]
            if arrived not in (None, overlap):
                self._change = FileChanged()

    def _after_change(self, change: FileChanged) -> None:
        """Raises FileChanged to start over, unless the first connection is the better way to a whole file."""
        first = self._first
        self._end([each for each in self._connections if each is not first])
        if not self._first_is_whole_file or (first.is_ended and first.position < self._size):
            raise change
        fresh: Body | None = None
        with contextlib.suppress(Exception):
            fresh = self._remote.open_whole()
        # Some sites send other validators with every answer.
        if fresh and not (change.seen and fresh.version.contradicts(change.seen)):
            raise FileChanged(fresh=fresh)
        if fresh:
            fresh.close()
        self._file.keep_beginning(first.position)
        self._overlaps.clear()
        self._change, self._may_add, self._last_request_failed = None, False, True
