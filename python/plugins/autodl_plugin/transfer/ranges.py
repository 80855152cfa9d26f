"""Takes a large file over from yt-dlp, to fetch it in several ranges at once.

yt-dlp makes its usual request. When the answer shows a large file, or holds less than the rest of the file, a Transfer
goes on from there. If that runs out of connections, yt-dlp makes the next request. So a failure over one connection
gets yt-dlp's retries and its words, and no other failure is ever reported.
"""
from __future__ import annotations

import errno
import functools
import os
import threading
import time
from typing import Any

from ..hooks import Info, Method, require, require_in_code, wrap, wrap_ydl, ytdlp
from . import limits, slots, together
from .connection import Connection
from .controller import Controller
from .crowding import PAUSE_SECONDS, PatientRequests
from .partial_file import PartialFile
from .remote_file import Body, FileChanged, RemoteFile
from .transfer import OVERLAP_BYTES, Transfer

LARGE_BYTES = 4 * 1024 ** 2
MIN_CHUNK_BYTES = 64 * 1024
MAX_RESTARTS = 2
# yt-dlp goes on by itself after this many transfers in a row have brought less than WORTHWHILE_BYTES.
MAX_POOR_TRIES = 3
WORTHWHILE_BYTES = 16 * 1024
PROGRESS_SECONDS = 0.1

current = threading.local()


class TakenOver(Exception):
    """Carries an open response out of yt-dlp's downloader."""

    def __init__(self, remote: RemoteFile, body: Body) -> None:
        self.remote, self.body = remote, body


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
    if running:
        return running.open(urlopen, request)
    # A run that holds a slot is fetching fragments, which have a rule of their own.
    if slots.held or not limits.are_set():
        return urlopen(request)
    return PatientRequests(ydl, is_media=False).send(lambda: urlopen(request))


class Download:
    def __init__(self, downloader: Any, filename: str, info: Info) -> None:
        self._downloader, self._filename, self._info = downloader, filename, info
        self._partial = PartialFile(downloader.temp_name(filename))
        options = info.get('downloader_options') or {}
        self._chunk_bytes = int(downloader.params.get('http_chunk_size') or options.get('http_chunk_size') or 0)
        self._patient_requests = PatientRequests(downloader.ydl, is_media=True)
        self._poor_tries = self._restarts = self._requests = self._most_bytes = 0
        self._reported_at = 0.0

    def run(self, download_with_ytdlp: Method) -> bool:
        slots.note_stream_started()
        # The answer that a change has left open, if there is one.
        answer: TakenOver | None = None
        while self._restarts <= MAX_RESTARTS:
            slot = slots.Slot()
            try:
                result = answer or self._let_ytdlp_ask(download_with_ytdlp)
                answer = None
                if isinstance(result, TakenOver) and not self._transfer(result.remote, result.body, slot.share()):
                    continue
                if result:
                    self._partial.remove_note()
                return bool(result)
            except FileChanged as change:
                answer = self._start_over(change)
            finally:
                slot.release()
        self._downloader.report_error('unable to download video data: the file keeps changing on the server')
        return False

    def _start_over(self, change: FileChanged) -> TakenOver | None:
        self._downloader.report_warning('The file changed on the server, so it is fetched from its start')
        self._restarts += 1
        self._most_bytes = 0
        self._partial.start_over()
        if not change.fresh:
            time.sleep(PAUSE_SECONDS)
            return None
        self._partial.check_answer(change.fresh)
        return TakenOver(self._remote, change.fresh)

    def _let_ytdlp_ask(self, download_with_ytdlp: Method) -> bool | TakenOver:
        file = self._partial.file
        file.reload()
        if file.has_holes and not (self._may_take_over() and self._partial.version.size):
            file.keep_beginning(file.first_missing())
        current.download = self
        try:
            return bool(download_with_ytdlp())
        except TakenOver as taken_over:
            # yt-dlp has closed the file only now, and may have written more in doing so.
            file.reload()
            return taken_over
        finally:
            current.download = None

    def open(self, urlopen: Method, request: Any) -> Any:
        """Sends one of yt-dlp's requests for this file."""
        partial, file = self._partial, self._partial.file
        self._remote = RemoteFile(urlopen, request, self._chunk_bytes)
        self._requests += 1
        file.reload()
        if self._may_take_over() and (file.has_holes or (file.spans and self._suits_ranges(partial.version.size))):
            raise TakenOver(self._remote, self._resume(urlopen))
        is_worth_a_sample = self._requests == 1 or partial.version.size >= LARGE_BYTES
        if self._remote.asked_from and is_worth_a_sample and not partial.version.has_validator:
            partial.check_sample(self._remote)
        response = self._send(urlopen, request)
        body = self._checked(Body(response))
        # yt-dlp would take the end of such an answer for the end of the file.
        is_cut_short = self._remote.is_cut_short(body)
        is_wanted = is_cut_short or self._suits_ranges(body.version.size)
        if is_wanted and self._may_take_over() and body.position in (0, self._remote.asked_from):
            raise TakenOver(self._remote, body)
        return response

    def _resume(self, urlopen: Method) -> Body:
        """Asks from a little before the first missing byte, so that one request also shows a change."""
        missing = self._partial.file.first_missing()
        start = max(missing - OVERLAP_BYTES, 0)
        try:
            body = self._checked(Body(self._send(urlopen, self._remote.request_for(start))))
        except Exception as error:
            has_shrunk = getattr(error, 'status', None) == 416
            raise FileChanged() if has_shrunk else error
        if body.position not in (0, start) or not body.end:
            body.close()
            raise FileChanged()
        return body

    def _send(self, urlopen: Method, request: Any) -> Any:
        with together.giving_way():
            return self._patient_requests.send(lambda: urlopen(request))

    def _checked(self, body: Body) -> Body:
        try:
            self._partial.check_answer(body)
        except FileChanged:
            body.close()
            raise
        return body

    def _may_take_over(self) -> bool:
        has_fit_chunks = not self._chunk_bytes or self._chunk_bytes >= MIN_CHUNK_BYTES
        has_gone_well = self._poor_tries < MAX_POOR_TRIES
        return has_fit_chunks and has_gone_well and not together.has_own_rate(self._downloader.params)

    def _suits_ranges(self, size: int) -> bool:
        return size >= LARGE_BYTES and limits.connection_ceiling('files') > 1

    def _transfer(self, remote: RemoteFile, body: Body, slot: slots.Slot) -> bool:
        """Returns whether the file is complete."""
        file, size = self._partial.file, body.version.size
        if body.position == 0:
            file.keep_beginning(0)
        first = Connection(file.first_missing(), slot).attach(body)
        # After a change, ranges might come from different versions again.
        controller = Controller('files', at_most=1 if self._restarts else None)
        had, began = file.byte_count(), time.monotonic()
        # The size may have changed, so the first report is never left out.
        self._reported_at = 0.0

        def report_progress(byte_count: int) -> None:
            now = time.monotonic()
            if now - self._reported_at >= PROGRESS_SECONDS:
                self._reported_at = now
                speed = (byte_count - had) / (now - began) if byte_count > had else None
                self._report('downloading', byte_count, size, speed=speed, tmpfilename=self._partial.path)

        try:
            is_complete = Transfer(remote, first, self._partial, controller).run(report_progress)
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise
            # The disk may only be unable to write out of order. If not, yt-dlp meets the same fault, and reports it.
            self._poor_tries = MAX_POOR_TRIES
            return False
        has_come_further = file.byte_count() >= max(had, self._most_bytes) + WORTHWHILE_BYTES
        self._poor_tries = 0 if has_come_further else self._poor_tries + 1
        self._most_bytes = max(self._most_bytes, file.byte_count())
        if is_complete:
            self._finish(body.version.modified, size)
        else:
            time.sleep(PAUSE_SECONDS)
        return is_complete

    def _finish(self, modified: str, size: int) -> None:
        self._partial.file.keep_beginning(size)
        self._downloader.try_rename(self._partial.path, self._filename)
        if self._downloader.params.get('updatetime') and os.path.exists(self._filename):
            self._info['filetime'] = self._downloader.try_utime(self._filename, modified or None)
        self._report('finished', size, size)

    def _report(self, status: str, received: int, size: int, **more: object) -> None:
        progress = {'status': status, 'filename': self._filename, 'downloaded_bytes': received, 'total_bytes': size}
        self._downloader._hook_progress({**progress, **more}, self._info)
