"""Fetches a large file in several ranges at once.

yt-dlp makes its usual request. When the answer shows a large file, the ranges take over from there. Whatever they leave
unfinished goes back to yt-dlp, which resumes it over one connection and reports any failure in its own words.
"""
from __future__ import annotations

import contextlib
import functools
import os
import threading
import time
from typing import Any

from ..hooks import Info, Method, require, require_in_code, wrap, wrap_ydl, ytdlp
from . import connections, limits, together
from .partial_file import PartialFile
from .pieces import PieceReader
from .remote_file import Body, FileChanged, RemoteFile

LARGE_BYTES = 4 * 1024 ** 2
MIN_CHUNK_BYTES = 64 * 1024
# Under RATE_LIMIT, a connection is added only for each of these many bytes a second.
RATE_PER_CONNECTION = 256 * 1024
MAX_RESTARTS = 2
# Ranges are given up after they have broken off this often without bringing WORTHWHILE_BYTES.
MAX_POOR_TRIES = 3
WORTHWHILE_BYTES = 32 * 1024 ** 2
PAUSE_AFTER_REFUSAL_SECONDS = 1
PROGRESS_SECONDS = 0.1

current = threading.local()


class LargeFile(Exception):
    """Carries an open response out of yt-dlp's downloader."""

    def __init__(self, file: RemoteFile, body: Body) -> None:
        self.file, self.body = file, body


def install() -> None:
    downloader = ytdlp('downloader.http').HttpFD
    require(downloader, 'temp_name', 'try_rename', 'try_utime', '_hook_progress')
    require_in_code(ytdlp('downloader.common').FileDownloader, 'report_warning', 'report_error')
    wrap(downloader, 'real_download', download)
    wrap_ydl('urlopen', open_for_download)


def download(original: Method, downloader: Any, filename: str, info: Info, *args: Any, **kwargs: Any) -> Any:
    download_with_ytdlp = functools.partial(original, downloader, filename, info, *args, **kwargs)
    is_fragment = type(downloader) is not ytdlp('downloader.http').HttpFD
    is_special_request = info.get('request_data') or 'Range' in (info.get('http_headers') or {})
    is_not_a_file = info.get('is_live') or downloader.params.get('test') or filename == '-'
    if is_fragment or is_special_request or is_not_a_file or not limits.are_set():
        return download_with_ytdlp()
    return Download(downloader, filename, info).run(download_with_ytdlp)


def open_for_download(original: Method, ydl: Any, request: Any, *args: Any, **kwargs: Any) -> Any:
    def urlopen(sent: Any) -> Any:
        return original(ydl, sent, *args, **kwargs)

    running: Download | None = getattr(current, 'download', None)
    return running.open(urlopen, request) if running else urlopen(request)


class Download:
    def __init__(self, downloader: Any, filename: str, info: Info) -> None:
        self._downloader, self._filename, self._info = downloader, filename, info
        self._partial = PartialFile(downloader.temp_name(filename))
        options = info.get('downloader_options') or {}
        self._chunk_bytes = int(downloader.params.get('http_chunk_size') or options.get('http_chunk_size') or 0)
        self._poor_tries = self._restarts = self._requests = 0

    def run(self, download_with_ytdlp: Method) -> bool:
        while self._restarts <= MAX_RESTARTS:
            try:
                succeeded = self._try(download_with_ytdlp)
            except FileChanged:
                self._downloader.report_warning('The file changed on the server, so it is fetched from its start')
                self._restarts += 1
                self._partial.start_over()
                continue
            if succeeded:
                self._partial.remove_note()
            if succeeded is not None:
                return succeeded
        self._downloader.report_error('unable to download video data: the file keeps changing on the server')
        return False

    def open(self, urlopen: Method, request: Any) -> Any:
        """Sends one of yt-dlp's requests for this file."""
        partial = self._partial
        file = RemoteFile(urlopen, request)
        is_worth_a_sample = self._requests == 0 or partial.version.size >= LARGE_BYTES
        self._requests += 1
        if file.asked_from and is_worth_a_sample and not partial.version.has_validator:
            partial.check_sample(file)
        with together.giving_way():
            response = urlopen(request)
        body = Body(response)
        try:
            partial.check_answer(body)
        except FileChanged:
            body.close()
            raise
        if self._suits_ranges(file, body):
            raise LargeFile(file, body)
        return response

    def _try(self, download_with_ytdlp: Method) -> bool | None:
        """None when the ranges have left something for another try."""
        slot = connections.wait_for_slot(limits.site_connections)
        current.download = self
        try:
            return bool(download_with_ytdlp())
        except LargeFile as large:
            reader = PieceReader(large.file, large.body, slot, self._connection_limit(), self._chunk_bytes)
            return self._fetch_pieces(reader, large.body) or None
        finally:
            current.download = None
            slot.release()

    def _suits_ranges(self, file: RemoteFile, body: Body) -> bool:
        if body.version.size - body.position < LARGE_BYTES or body.rules_out_ranges:
            return False
        continues_partial_file = body.position == (file.asked_from or 0) == self._partial.size()
        has_fit_chunks = not self._chunk_bytes or MIN_CHUNK_BYTES <= body.end - body.position <= self._chunk_bytes
        has_gone_well = self._restarts == 0 and self._poor_tries < MAX_POOR_TRIES
        return continues_partial_file and has_fit_chunks and has_gone_well and self._connection_limit() > 1

    def _connection_limit(self) -> int:
        limit = together.connections_allowed(self._downloader.params)
        rate = limits.bytes_per_second()
        return min(limit, max(rate // RATE_PER_CONNECTION, 1)) if rate else limit

    def _fetch_pieces(self, reader: PieceReader, first: Body) -> bool:
        """Returns whether the file is complete."""
        start, size = reader.position, first.version.size
        try:
            # yt-dlp meets the same fault of the disk, and reports it.
            with contextlib.suppress(OSError):
                self._write(reader, size)
        finally:
            reader.close()
        is_complete = self._partial.size() == size
        if reader.was_refused:
            connections.remember_refusal('files')
        if is_complete:
            self._finish(first.version.modified, size)
        elif reader.was_refused:
            self._poor_tries = MAX_POOR_TRIES
            time.sleep(PAUSE_AFTER_REFUSAL_SECONDS)
        elif self._partial.size() - start < WORTHWHILE_BYTES:
            self._poor_tries += 1
        return is_complete

    def _write(self, reader: PieceReader, size: int) -> None:
        start, began, reported_at = reader.position, time.monotonic(), -PROGRESS_SECONDS
        with open(self._partial.path, 'ab') as output:
            for block in reader.blocks():
                output.write(block)
                output.flush()
                elapsed = time.monotonic() - began
                if elapsed - reported_at >= PROGRESS_SECONDS:
                    reported_at, received = elapsed, reader.received
                    speed = (received - start) / elapsed if received > start else None
                    self._report('downloading', received, size, speed=speed, tmpfilename=self._partial.path)

    def _finish(self, modified: str, size: int) -> None:
        self._downloader.try_rename(self._partial.path, self._filename)
        if self._downloader.params.get('updatetime') and os.path.exists(self._filename):
            self._info['filetime'] = self._downloader.try_utime(self._filename, modified or None)
        self._report('finished', size, size)

    def _report(self, status: str, received: int, size: int, **more: object) -> None:
        progress = {'status': status, 'filename': self._filename, 'downloaded_bytes': received, 'total_bytes': size}
        self._downloader._hook_progress({**progress, **more}, self._info)
