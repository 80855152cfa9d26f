"""Tells autodl of the waits that yt-dlp announces, which it does not print in quiet mode."""
from __future__ import annotations

import re
from typing import Any

from .hooks import Method, report, require_in_code, wrap, wrap_ydl, ytdlp

SLEEPING = re.compile(r'(?:\[[^\]]+\] )?Sleeping (\d+(?:\.\d+)?) seconds')


def install() -> None:
    wrap_ydl('to_screen', report_sleep)
    extractor = ytdlp('extractor.common').InfoExtractor
    require_in_code(extractor, '_downloader')
    wrap(extractor, '_sleep', report_extractor_wait)


def report_sleep(original: Method, ydl: Any, message: str, *args: Any, **kwargs: Any) -> Any:
    found = SLEEPING.match(str(message))
    if found:
        report(ydl, 'wait', seconds=float(found[1]))
    return original(ydl, message, *args, **kwargs)


def report_extractor_wait(original: Method, extractor: Any, timeout: float, *args: Any, **kwargs: Any) -> Any:
    report(extractor._downloader, 'wait', seconds=timeout)
    return original(extractor, timeout, *args, **kwargs)
