"""Fetches as many fragments of HLS and DASH at once as the controller allows.

A fragment that fails beside others is asked for again under a lower limit, and yt-dlp hears nothing of it.
"""
from __future__ import annotations

import collections
import threading
import time
from typing import Any

from ..hooks import Info, Method, report, wrap, ytdlp
from . import limits, slots
from .controller import Controller
from .remote_file import close_error

POLL_SECONDS = 0.05
REPORT_WAIT_SECONDS = 1
# Enough to halve the highest limit down to one, also while other fragments raise it again.
MAX_REPEATS = 12
PAUSE_SECONDS = 0.1
# The rate of a slow fragment is reported before it ends, but not for its first bytes, which follow the site's delay.
SAMPLE_SECONDS = 0.25
MIN_SAMPLE_BYTES = 64 * 1024

current = threading.local()


class FailedBesideOthers(Exception):
    """Carries a failure past yt-dlp's own retries."""


def install() -> None:
    wrap(ytdlp('downloader.fragment').FragmentFD, '_download_fragment', download_in_slot)
    downloader = ytdlp('downloader.common').FileDownloader
    wrap(downloader, 'report_retry', interrupt_retry)
    wrap(downloader, 'slow_down', count_bytes)


def download_in_slot(
    original: Method, downloader: Any, context: Any, url: str, info: Info, *args: Any, **kwargs: Any,
) -> Any:
    # A live stream does not wait for its recorder.
    if info.get('is_live') or not limits.are_set():
        return original(downloader, context, url, info, *args, **kwargs)
    with slots.changed:
        if 'autodl_stream' not in vars(downloader):
            downloader.autodl_stream = Stream(downloader.ydl)
    stream: Stream = downloader.autodl_stream
    return stream.fetch(lambda: original(downloader, context, url, info, *args, **kwargs))


def interrupt_retry(original: Method, *args: Any, **kwargs: Any) -> Any:
    request: Request | None = getattr(current, 'request', None)
    if request and request.may_be_one_too_many:
        raise FailedBesideOthers()
    return original(*args, **kwargs)


def count_bytes(
    original: Method, downloader: Any, started: float, now: float | None, total: int, *args: Any, **kwargs: Any,
) -> Any:
    request: Request | None = getattr(current, 'request', None)
    if request:
        request.note_total(total)
    return original(downloader, started, now, total, *args, **kwargs)


class Request:
    """One try to fetch one fragment."""

    def __init__(self, controller: Controller, may_be_one_too_many: bool) -> None:
        self._controller, self.may_be_one_too_many = controller, may_be_one_too_many
        self._sample_began = time.time()
        self._total = self._reported = 0

    def note_total(self, total: int) -> None:
        self._total = total
        if total - self._reported >= MIN_SAMPLE_BYTES and time.time() - self._sample_began >= SAMPLE_SECONDS:
            self.report_rate()

    def report_rate(self) -> None:
        began, byte_count = self._sample_began, self._total - self._reported
        self._sample_began, self._reported = time.time(), self._total
        if byte_count > 0 and self._controller.note_bytes(began, byte_count):
            slots.wake_all()


class Stream:
    """The fragments of one picture or sound track. They get their slots in the order in which they ask."""

    def __init__(self, ydl: Any) -> None:
        self._ydl = ydl
        self._controller = Controller('fragments')
        self._waiting: collections.deque[object] = collections.deque()
        self._open = 0
        slots.note_stream_started()

    def fetch(self, fetch_fragment: Method) -> Any:
        repeats = 0
        while True:
            slot, is_alone = self._wait_for_slot(goes_first=repeats > 0)
            request = current.request = Request(self._controller, not is_alone and repeats < MAX_REPEATS)
            try:
                result = fetch_fragment()
                request.report_rate()
                return result
            except Exception as error:
                is_sites_doing = isinstance(error, FailedBesideOthers) or hasattr(error, 'status')
                if not (is_sites_doing and request.may_be_one_too_many):
                    raise
                close_error(error)
                self._controller.note_failure(slot.taken_at)
            finally:
                current.request = None
                with slots.changed:
                    self._open -= 1
                    slot.release()
            repeats += 1
            time.sleep(PAUSE_SECONDS)

    def _wait_for_slot(self, goes_first: bool) -> tuple[slots.Slot, bool]:
        """Also returns whether the slot is known to be the site's only one."""
        turn = object()
        reported_at = time.monotonic()
        with slots.changed:
            self._waiting.insert(0 if goes_first else len(self._waiting), turn)
            try:
                while True:
                    taken = self._take_slot() if self._waiting[0] is turn else None
                    if taken:
                        self._open += 1
                        return taken
                    waits_for_other_runs = self._waiting[0] is turn and not slots.held
                    if waits_for_other_runs and time.monotonic() - reported_at >= REPORT_WAIT_SECONDS:
                        reported_at = time.monotonic()
                        report(self._ydl, 'wait', seconds=REPORT_WAIT_SECONDS)
                    slots.changed.wait(POLL_SECONDS)
            finally:
                self._waiting.remove(turn)
                slots.changed.notify_all()

    def _take_slot(self) -> tuple[slots.Slot, bool] | None:
        state = self._controller.state()
        limit, is_capped = min(int(state.limit), self._controller.ceiling), state.capped_until > time.time()
        # Each stream has one connection, unless the site has lately refused some.
        if self._open == 0 and not is_capped:
            return slots.Slot().share(), False
        slot = slots.take_within(limit, limit if is_capped else self._controller.ceiling, leaves_room=self._open > 0)
        return (slot, is_capped and limit == 1) if slot else None
