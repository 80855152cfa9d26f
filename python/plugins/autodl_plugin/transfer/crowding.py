"""Repeats a request that may have been refused only because other downloads have too many connections to the site."""
from __future__ import annotations

import time
from typing import Any, Callable

from ..hooks import report
from . import slots
from .controller import Controller
from .remote_file import close_error

# How servers answer to one connection too many. For a page, 401 and 403 are everyday answers.
PAGE_STATUSES = (429, 503)
MEDIA_STATUSES = (401, 403, *PAGE_STATUSES)
# A connection that fails this soon was turned away, and did not time out.
RESET_SECONDS = 2
MAX_REPEATS = 5
POLL_SECONDS = 0.05
# A server takes a moment to notice that a connection is closed.
PAUSE_SECONDS = 0.25
# The link itself may be at fault, so it does not wait for a long download to end.
MAX_WAIT_SECONDS = 20


class PatientRequests:
    """The requests for one page or one file."""

    def __init__(self, ydl: Any, is_media: bool) -> None:
        self._ydl, self._is_media = ydl, is_media
        self._repeats = 0

    def send(self, send_once: Callable[[], Any]) -> Any:
        while True:
            asked_at = time.time()
            try:
                return send_once()
            except Exception as error:
                may_repeat = self._repeats < MAX_REPEATS and self._is_refusal(error, asked_at)
                if not may_repeat or not slots.count_of_other_runs():
                    raise
                close_error(error)
            self._repeats += 1
            self._make_room(asked_at)

    def _is_refusal(self, error: Exception, asked_at: float) -> bool:
        status = getattr(error, 'status', None)
        if not self._is_media:
            return status in PAGE_STATUSES
        return status in MEDIA_STATUSES or (status is None and time.time() - asked_at < RESET_SECONDS)

    def _make_room(self, asked_at: float) -> None:
        before = max(slots.count_of_other_runs(), 1)
        Controller('files').note_crowding(asked_at)
        Controller('fragments').note_crowding(asked_at)
        report(self._ydl, 'wait', seconds=MAX_WAIT_SECONDS)
        deadline = time.monotonic() + MAX_WAIT_SECONDS
        while time.monotonic() < deadline and slots.count_of_other_runs() >= before:
            time.sleep(POLL_SECONDS)
        time.sleep(PAUSE_SECONDS)
