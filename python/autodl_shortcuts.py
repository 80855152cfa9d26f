"""Spares a YoutubeDL the work that costs more than a short download does. What it prints stays the same."""
from __future__ import annotations

import importlib
import json
import re
import time
from typing import Any

PROGRESS_SECONDS = 0.2
# As eventTemplate() in src/download/ytdlp/events.ts writes it, and whatever follows it.
EVENT_TEMPLATE = re.compile(r'(@autodl-\w+ \w+ )%\((progress)?\.\{([\w.,-]+)\}\)j(.*)', re.S)


def add_shortcuts(ydl: Any) -> None:
    skip_unused_tables(ydl)
    print_events_directly(ydl)


def throttle_progress() -> None:
    """Formatting a progress line for every block costs more than reading the block."""
    downloader = importlib.import_module('yt_dlp.downloader.common').FileDownloader
    real = downloader.report_progress

    def report_progress(self: Any, status: dict[str, object]) -> None:
        now = time.monotonic()
        if status['status'] != 'downloading' or now - vars(self).get('reported_at', 0) >= PROGRESS_SECONDS:
            self.reported_at = now
            real(self, status)

    downloader.report_progress = report_progress


def skip_unused_tables(ydl: Any) -> None:
    """yt-dlp renders these tables at every stage of every video, in case a --print template names one."""
    if '_table' not in str([ydl.params.get('forceprint'), ydl.params.get('print_to_file')]):
        for subject in ('formats', 'thumbnails', 'subtitles'):
            setattr(ydl, f'render_{subject}_table', lambda *_: None)


def print_events_directly(ydl: Any) -> None:
    """autodl's events only pick fields, which takes yt-dlp's template language a quarter of a short download's time."""
    real = ydl.evaluate_outtmpl

    def evaluate(template: str, info: Any, *args: Any, **kwargs: Any) -> Any:
        event = EVENT_TEMPLATE.fullmatch(template)
        if not event or args or kwargs:
            return real(template, info, *args, **kwargs)
        start, parent, fields, rest = event.groups()
        source = info[parent] if parent else info
        values = ((field, value_at(source, field)) for field in fields.split(','))
        try:
            text = json.dumps({field: value for field, value in values if value not in (None, {})})
        except TypeError:
            # yt-dlp knows how to print its own types, such as lazy lists.
            return real(template, info)
        return start + text + (real(rest, info) if rest else '')

    ydl.evaluate_outtmpl = evaluate


def value_at(source: Any, path: str) -> Any:
    """Follows a path such as thumbnails.-1.filepath."""
    if '.' not in path:
        return source.get(path)
    try:
        for key in path.split('.'):
            source = source[key if isinstance(source, dict) else int(key)]
    except (LookupError, TypeError, ValueError):
        return None
    return source
