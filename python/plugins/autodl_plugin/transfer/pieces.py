"""Reads a file over several connections, and yields it in order.

Pieces wait in memory for their turn. The partial file is therefore always a true beginning of the file, which any run
can resume and the partial mode can keep.
"""
from __future__ import annotations

import collections
import contextlib
import queue
import threading
import time
from typing import Iterator

from . import connections
from .remote_file import Body, FileChanged, RangeRefused, RemoteFile, Version

MIN_PIECE_BYTES = 1024 ** 2
MAX_PIECE_BYTES = 4 * 1024 ** 2
MAX_WAITING_BYTES = 96 * 1024 ** 2
PIECES_PER_CONNECTION = 4
# Each piece repeats the end of the one before. That shows a changed file also when no header does.
OVERLAP_BYTES = 256
MAX_FAILED_PIECES = 3
POLL_SECONDS = 0.02
# A refusal that comes after the first connection has brought the whole file is still worth remembering.
LAST_ANSWERS_SECONDS = 1


class Piece:
    """One range, fetched by a thread of its own."""

    def __init__(self, start: int, end: int) -> None:
        self.start, self.end = start, end
        self.blocks: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.received = 0
        # Set once the server has answered as it should.
        self.overlap: bytes | None = None
        self.has_failed = False
        self.is_cancelled = False

    def fetch(self, file: RemoteFile, version: Version, slot: connections.Slot, errors: list[Exception]) -> None:
        body = None
        try:
            body = file.open(self.start - OVERLAP_BYTES, self.end, version)
            self.overlap = body.read_all(self.start)
            while body.position < self.end and not self.is_cancelled:
                self.blocks.put(body.read(self.end))
                self.received = body.position - self.start
        except Exception as error:
            self.has_failed = True
            errors.append(error)
        finally:
            if body:
                body.close()
            slot.release()
            self.blocks.put(None)


class PieceReader:
    """
    `first` is the answer to yt-dlp's own request. It is read until a piece is ready to take over, so nothing is lost
    with a server that turns the pieces down.
    """

    def __init__(self, file: RemoteFile, first: Body, slot: connections.Slot, limit: int, chunk_bytes: int) -> None:
        self._file, self._first, self._first_slot, self._limit = file, first, slot, limit
        self._size = first.version.size
        self.position = first.position
        even_share = (self._size - self.position) // (limit * PIECES_PER_CONNECTION)
        self._piece_bytes = min(max(even_share, MIN_PIECE_BYTES), MAX_PIECE_BYTES)
        if chunk_bytes:
            self._piece_bytes = min(self._piece_bytes, chunk_bytes - OVERLAP_BYTES)
        self._max_pieces = min(limit * 2, MAX_WAITING_BYTES // self._piece_bytes)
        self._pieces: collections.deque[Piece] = collections.deque()
        self._threads: list[threading.Thread] = []
        # Every byte before this one has a connection to bring it.
        self._assigned = min(self.position + self._piece_bytes, first.end)
        self._tail = b''
        self._errors: list[Exception] = []
        self._is_reading_first = True
        self._overtaken = 0

    @property
    def received(self) -> int:
        """Also counts what still waits for its turn."""
        ahead = (max(piece.start + piece.received - max(piece.start, self.position), 0) for piece in self._pieces)
        return self.position + sum(ahead)

    @property
    def was_refused(self) -> bool:
        return any(isinstance(error, RangeRefused) for error in self._errors)

    def blocks(self) -> Iterator[bytes]:
        """Ends early when a connection fails. An empty block means that the next one is still on its way."""
        for block in self._in_order():
            self.position += len(block)
            self._tail = (self._tail + block[-OVERLAP_BYTES:])[-OVERLAP_BYTES:]
            yield block
            self._check_unchanged()
            self._start_pieces()

    def close(self) -> None:
        """Waits for the other connections to end, but only briefly once the file is complete."""
        self._close_first()
        for piece in self._pieces:
            piece.is_cancelled = True
        deadline = time.monotonic() + LAST_ANSWERS_SECONDS
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0) if self.position == self._size else None)

    def _in_order(self) -> Iterator[bytes]:
        yield b''
        try:
            yield from self._read_first()
        except FileChanged:
            raise
        except Exception:
            # yt-dlp goes on from here, and has the retries and the words for a failing connection.
            return
        self._close_first()
        while self.position < self._size:
            if self._pieces:
                piece = self._pieces[0]
                yield from self._read_piece(piece)
                self._check_unchanged()
                if self.position < piece.end:
                    return
                self._pieces.popleft()
            elif self._may_start_pieces():
                self._start_piece(connections.wait_for_slot(lambda: self._limit))
            else:
                return

    def _read_first(self) -> Iterator[bytes]:
        first = self._first
        while self.position < first.end:
            piece = self._pieces[0] if self._pieces else None
            if piece and piece.start == self.position:
                is_ready = piece.overlap is not None and not any(each.has_failed for each in self._pieces)
                if (is_ready and self._may_start_pieces()) or piece.end > first.end:
                    return
                self._pieces.popleft().is_cancelled = True
                self._overtaken += 1
                continue
            if not piece and self.position == self._assigned:
                self._assigned = min(self.position + self._piece_bytes, first.end)
            yield first.read(piece.start if piece else self._assigned)

    def _read_piece(self, piece: Piece) -> Iterator[bytes]:
        while True:
            try:
                block = piece.blocks.get(timeout=POLL_SECONDS)
            except queue.Empty:
                block = b''
            if block is None:
                return
            if block and self.position == piece.start and not (piece.overlap or b'').endswith(self._tail):
                raise FileChanged()
            yield block

    def _check_unchanged(self) -> None:
        if any(isinstance(error, FileChanged) for error in self._errors):
            raise FileChanged()

    def _may_start_pieces(self) -> bool:
        return not self.was_refused and len(self._errors) < MAX_FAILED_PIECES

    def _wanted_pieces(self) -> int:
        if not self._is_reading_first:
            return self._max_pieces
        # A first connection that keeps getting there before the others have an answer needs no help.
        if self._overtaken >= self._limit * 2:
            return 0
        has_shown_ranges = self._first.promises_ranges or any(piece.overlap for piece in self._pieces)
        return self._max_pieces if has_shown_ranges else 1

    def _start_pieces(self) -> None:
        while self._assigned < self._size and len(self._pieces) < self._wanted_pieces() and self._may_start_pieces():
            slot = connections.spare_slot(self._limit)
            if not slot:
                return
            self._start_piece(slot)

    def _start_piece(self, slot: connections.Slot) -> None:
        piece = Piece(self._assigned, min(self._assigned + self._piece_bytes, self._size))
        self._assigned = piece.end
        self._pieces.append(piece)
        thread = threading.Thread(target=self._fetch_piece, args=(piece, slot), daemon=True)
        self._threads = [*(other for other in self._threads if other.is_alive()), thread]
        thread.start()

    def _fetch_piece(self, piece: Piece, slot: connections.Slot) -> None:
        piece.fetch(self._file, self._first.version, slot, self._errors)
        # An empty block wakes the reader, which puts the free connection to use at once.
        with contextlib.suppress(IndexError):
            self._pieces[0].blocks.put(b'')

    def _close_first(self) -> None:
        self._is_reading_first = False
        self._first.close()
        self._first_slot.release()
