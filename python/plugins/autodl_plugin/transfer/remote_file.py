"""Asks for ranges of a file as yt-dlp would, and reads what an answer says about the file."""
from __future__ import annotations

import contextlib
import re
import time
import urllib.request
from typing import Any, NamedTuple

from ..hooks import Method
from . import rate_limit

CONTENT_RANGE = re.compile(r'bytes[ =](\d+)-(\d+)/(\d+)')
MIN_BLOCK_BYTES = 1024
FIRST_BLOCK_BYTES = 16 * 1024
MAX_BLOCK_BYTES = 512 * 1024
BLOCK_SECONDS = 0.01


class RangeRefused(Exception):
    """The server answered a request for a range with something else."""


class FileChanged(Exception):
    """The server no longer has the file of which a part has arrived."""

    def __init__(self, seen: Version | None = None, fresh: Body | None = None) -> None:
        # The version that showed the change, unless bytes did.
        self.seen = seen
        # An open answer with the whole of the new version.
        self.fresh = fresh


class Version(NamedTuple):
    """What tells one file at an address from another. A field that the server did not send is empty."""
    size: int
    etag: str
    modified: str

    @property
    def has_validator(self) -> bool:
        return bool(self.etag or self.modified)

    def contradicts(self, other: Version) -> bool:
        return any(mine and theirs and mine != theirs for mine, theirs in zip(self, other))


class Body:
    """A response. It holds the file's bytes from `position` up to `end`, which is 0 when that is not known."""

    def __init__(self, response: Any) -> None:
        self._response = response
        self._block_bytes = FIRST_BLOCK_BYTES
        headers = response.headers
        span = CONTENT_RANGE.match(headers.get('Content-Range') or '')
        length = headers.get('Content-Length') or ''
        if span:
            self.position, self.end, size = int(span[1]), int(span[2]) + 1, int(span[3])
        else:
            size = int(length) if length.isdecimal() and 'Content-Range' not in headers else 0
            self.position, self.end = 0, size
        # The lengths of a compressed answer are not those of the file.
        if headers.get('Content-Encoding', 'identity') != 'identity':
            self.end = size = 0
        self.version = Version(size, re.sub('^W/', '', headers.get('ETag') or ''), headers.get('Last-Modified') or '')
        self.rules_out_ranges = headers.get('Accept-Ranges') == 'none'

    def read(self, up_to: int) -> bytes:
        """The next block, which ends at the position `up_to` at the latest."""
        began = time.monotonic()
        block: bytes = self._response.read(min(rate_limit.limit_block(self._block_bytes), up_to - self.position))
        if not block:
            raise EOFError(f'The answer ended at byte {self.position} of {self.end}')
        factor = 2 if time.monotonic() - began < BLOCK_SECONDS else 0.5
        self._block_bytes = min(max(int(self._block_bytes * factor), MIN_BLOCK_BYTES), MAX_BLOCK_BYTES)
        self.position += len(block)
        rate_limit.pace(len(block))
        return block

    def read_all(self, up_to: int) -> bytes:
        content = b''
        while self.position < up_to:
            content += self.read(up_to)
        return content

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._response.close()


class RemoteFile:
    """Repeats one of yt-dlp's requests for other ranges, so that headers, cookies and the proxy stay the same."""

    def __init__(self, urlopen: Method, request: Any, chunk_bytes: int) -> None:
        """No request asks for more than `chunk_bytes`, if that is set."""
        self._urlopen, self._chunk_bytes = urlopen, chunk_bytes
        # Sending a request changes it.
        self._request = copy_of(request)
        asked = re.match(r'bytes=(\d+)-(\d*)', request.headers.get('Range') or '')
        self.asked_from = int(asked[1]) if asked else None
        self._asked_up_to = int(asked[2]) + 1 if asked and asked[2] else None

    def is_cut_short(self, body: Body) -> bool:
        """Whether this answer to yt-dlp's own request holds less than that asked for."""
        return body.end < min(self._asked_up_to or body.version.size, body.version.size)

    def request_for(self, start: int, end: int | None = None) -> Any:
        if self._chunk_bytes:
            end = min(end or start + self._chunk_bytes, start + self._chunk_bytes)
        request = copy_of(self._request)
        request.headers['Range'] = f'bytes={start}-{end - 1 if end else ""}'
        return request

    def open(self, start: int, end: int, version: Version) -> Body:
        """The answer may end before `end`."""
        body = self._send(self.request_for(start, end))
        has_changed = body.position == start and body.version.contradicts(version)
        if body.position == start < body.end and not has_changed:
            return body
        body.close()
        raise FileChanged(seen=body.version) if has_changed else RangeRefused()

    def open_whole(self) -> Body:
        request = copy_of(self._request)
        request.headers.pop('Range', None)
        body = self._send(request)
        if body.position == 0 < body.end:
            return body
        body.close()
        raise RangeRefused()

    def _send(self, request: Any) -> Body:
        try:
            return Body(self._urlopen(request))
        except Exception as error:
            close_error(error)
            raise


def close_error(error: Exception) -> None:
    """An HTTP error holds its connection open."""
    getattr(error, 'close', lambda: None)()


def copy_of(request: Any) -> Any:
    # Releases before 2023.09 use urllib's requests.
    if isinstance(request, urllib.request.Request):
        return urllib.request.Request(request.full_url, headers=dict(request.headers))
    return request.copy()
