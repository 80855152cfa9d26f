"""A partial file that is written at several places at once.

As long as it is a true beginning of the file, it has yt-dlp's name for a partial file, so anything can resume it. From
its first hole on it has another name, and a note lists the spans that it holds. src/download/files/work-folder.ts keeps
both for the next attempt, and partial-file.ts beside it reads the note.
"""
from __future__ import annotations

import contextlib
import functools
import json
import os
import tempfile
import time
from typing import Tuple

# From its first byte up to its end, which is not part of it.
Span = Tuple[int, int]

SYNC_SECONDS = 15
HOLE_TEST_BYTES = 4 * 1024 ** 2


class SparseFile:
    def __init__(self, partial_path: str) -> None:
        self._plain_path = partial_path
        self._sparse_path = sparse_path_of(partial_path)
        self._note_path = f'{self._sparse_path}.json'
        self._descriptor: int | None = None
        self._saved: list[Span] = []
        self._synced: list[Span] = []
        self.spans: list[Span] = []
        self.reload()
        # What an earlier run has left may be much, so it is synced at the first chance.
        self._synced_at = time.monotonic() - (SYNC_SECONDS if self.spans else 0)

    @property
    def has_holes(self) -> bool:
        return self._path == self._sparse_path

    def reload(self) -> None:
        """A partial file under yt-dlp's name is the newer one, since only a run without the plugin leaves both."""
        self._path = self._plain_path
        if os.path.exists(self._plain_path) or not os.path.exists(self._sparse_path):
            remove(self._sparse_path, self._note_path)
            self.spans = self._clipped([(0, size_of(self._plain_path))])
        else:
            self._path = self._sparse_path
            self.spans = self._clipped(self._read_note())

    def first_missing(self) -> int:
        return self.spans[0][1] if self.spans and self.spans[0][0] == 0 else 0

    def byte_count(self) -> int:
        return sum(end - start for start, end in self.spans)

    def gaps(self, size: int) -> list[Span]:
        edges = [0, *(edge for span in self.spans for edge in span), size]
        return [(start, end) for start, end in zip(edges[::2], edges[1::2]) if start < end]

    def read(self, start: int, length: int) -> bytes | None:
        """None when some of those bytes have not arrived."""
        is_there = any(first <= start and start + length <= end for first, end in self.spans)
        return os.pread(self.open(), length, start) if is_there else None

    def open(self) -> int:
        if self._descriptor is None:
            self._descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
        return self._descriptor

    def write(self, start: int, block: bytes) -> None:
        if start > self.first_missing() and not self.has_holes:
            self._synced = []
            self._write_note(self.spans)
            self._rename(self._sparse_path)
        written = 0
        while written < len(block):
            written += os.pwrite(self.open(), memoryview(block)[written:], start + written)
        self.spans = merged([*self.spans, (start, start + len(block))])

    def save(self, spans: list[Span], must_sync: bool = False) -> None:
        """Notes spans that have been written. After a power cut, only those that were synced are believed."""
        is_sync_due = spans != self._synced and (must_sync or time.monotonic() - self._synced_at >= SYNC_SECONDS)
        if not self.has_holes or (spans == self._saved and not is_sync_due):
            return
        if is_sync_due:
            self._write_note(spans)
            os.fsync(self.open())
            self._synced, self._synced_at = spans, time.monotonic()
        self._write_note(spans)

    def keep_beginning(self, length: int) -> None:
        """Makes it an ordinary partial file. It is cut and not removed, because autodl may have a second link to it."""
        self.spans = [(0, length)] if length else []
        if size_of(self._path) > length:
            remove(self._note_path)
            os.truncate(self._path, length)
        if self.has_holes:
            self._rename(self._plain_path)
            remove(self._note_path)

    def close(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            os.close(descriptor)

    def can_have_holes(self) -> bool:
        """FAT, exFAT and some network shares fill a hole with zeros, which takes as long as writing the file."""
        with contextlib.suppress(OSError), tempfile.TemporaryFile(dir=os.path.dirname(self._path) or '.') as sample:
            sample.truncate(HOLE_TEST_BYTES)
            return os.fstat(sample.fileno()).st_blocks * 512 < HOLE_TEST_BYTES
        return False

    def _rename(self, path: str) -> None:
        # Some network shares do not rename an open file.
        self.close()
        os.replace(self._path, path)
        self._path = path

    def _write_note(self, spans: list[Span]) -> None:
        with open(f'{self._note_path}.new', 'w', encoding='utf-8') as note:
            json.dump({'boot': boot_id(), 'written': spans, 'synced': self._synced}, note)
        os.replace(note.name, self._note_path)
        self._saved = spans

    def _read_note(self) -> list[Span]:
        try:
            with open(self._note_path, encoding='utf-8') as file:
                note = json.load(file)
            self._synced = [(start, end) for start, end in note['synced']]
            is_same_boot = boot_id() and note['boot'] == boot_id()
            return [(start, end) for start, end in note['written']] if is_same_boot else self._synced
        except (OSError, ValueError, TypeError, KeyError):
            return []

    def _clipped(self, spans: list[Span]) -> list[Span]:
        size = size_of(self._path)
        return merged([(start, min(end, size)) for start, end in spans if start < min(end, size)])


def sparse_path_of(partial_path: str) -> str:
    folder, name = os.path.split(partial_path)
    return os.path.join(folder, f'ranges_{name}')


def merged(spans: list[Span]) -> list[Span]:
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        else:
            result.append((start, end))
    return result


def size_of(path: str) -> int:
    try:
        return os.path.getsize(path)
    except OSError:
        return 0


def remove(*paths: str) -> None:
    for path in paths:
        with contextlib.suppress(FileNotFoundError):
            os.remove(path)


@functools.lru_cache(maxsize=None)
def boot_id() -> str:
    """Empty on a system that has none."""
    with contextlib.suppress(OSError), open('/proc/sys/kernel/random/boot_id', encoding='ascii') as file:
        return file.read().strip()
    return ''
