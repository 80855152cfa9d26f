"""Runs one solver at a time on a machine, since each takes hundreds of megabytes, and repeats one that was killed."""
from __future__ import annotations

import contextlib
import fcntl
import re
import time
from typing import Any, Iterator

from ..hooks import Method, report, require, wrap, ytdlp
from ..transfer import limits

# A negative code is a signal's. A shell between yt-dlp and the runtime turns SIGKILL into 137.
KILLED = re.compile(r'returncode: (?:-\d+|137)\b')
PAUSES_AFTER_KILL_SECONDS = (0.5, 3)
POLL_SECONDS = 0.05
REPORT_SECONDS = 1
# A solver that hangs must not hold up the others for good.
MAX_WAIT_SECONDS = 120


def install() -> None:
    require(ytdlp('extractor.youtube.jsc.provider'), 'JsChallengeProviderError')
    wrap(ytdlp('extractor.youtube.jsc._builtin.ejs').EJSBaseJCP, '_real_bulk_solve', solve_alone)


def solve_alone(original: Method, provider: Any, *args: Any, **kwargs: Any) -> list[Any]:
    with solver_lock(provider.ie._downloader):
        for seconds in PAUSES_AFTER_KILL_SECONDS:
            try:
                return list(original(provider, *args, **kwargs))
            except ytdlp('extractor.youtube.jsc.provider').JsChallengeProviderError as error:
                if not KILLED.search(str(error)):
                    raise
            report(provider.ie._downloader, 'wait', seconds=seconds)
            time.sleep(seconds)
        return list(original(provider, *args, **kwargs))


@contextlib.contextmanager
def solver_lock(ydl: Any) -> Iterator[None]:
    """The system releases it when a process dies. Where it cannot be had, the solver runs without it."""
    file = None
    if limits.are_set():
        with contextlib.suppress(OSError):
            file = wait_for_lock(ydl, limits.open_for_locks(limits.shared_path('solver.lock')))
    try:
        yield
    finally:
        if file is not None:
            fcntl.lockf(file, fcntl.LOCK_UN)


def wait_for_lock(ydl: Any, file: int) -> int | None:
    began = reported_at = time.monotonic()
    while time.monotonic() - began < MAX_WAIT_SECONDS:
        with contextlib.suppress(BlockingIOError, PermissionError):
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return file
        time.sleep(POLL_SECONDS)
        if time.monotonic() - reported_at >= REPORT_SECONDS:
            reported_at = time.monotonic()
            report(ydl, 'wait', seconds=REPORT_SECONDS)
    return None
