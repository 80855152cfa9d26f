"""Spares a YoutubeDL the work that costs more than a short download does. What it prints stays the same."""
from __future__ import annotations

import json
import re
import time
from typing import Any

from .hooks import Info, Method, wrap, wrap_ydl, ytdlp

PROGRESS_SECONDS = 0.2
# As eventTemplate() in src/download/ytdlp/events.ts writes it, and whatever follows it.
EVENT_TEMPLATE = re.compile(r'(@autodl-\w+ \w+ )%\((progress)?\.\{([\w.,-]+)\}\)j(.*)', re.S)


def install() -> None:
    wrap(ytdlp('downloader.common').FileDownloader, 'report_progress', throttle_progress)
    wrap_ydl('evaluate_outtmpl', print_event_directly)
    for subject in ('formats', 'thumbnails', 'subtitles'):
        wrap_ydl(f'render_{subject}_table', skip_unused_table)


def throttle_progress(original: Method, downloader: Any, status: Info, *args: Any, **kwargs: Any) -> None:
    """Formatting a progress line for every block costs more than reading the block."""
    now = time.monotonic()
    if status['status'] != 'downloading' or now - vars(downloader).get('reported_at', 0) >= PROGRESS_SECONDS:
        downloader.reported_at = now
        original(downloader, status, *args, **kwargs)


def skip_unused_table(original: Method, ydl: Any, *args: Any, **kwargs: Any) -> Any:
    """yt-dlp renders these tables at every stage of every video, in case a --print template names one."""
    if 'autodl_skips_tables' not in vars(ydl):
        templates = str([ydl.params.get('forceprint'), ydl.params.get('print_to_file')])
        ydl.autodl_skips_tables = '@autodl-' in templates and '_table' not in templates
    return None if ydl.autodl_skips_tables else original(ydl, *args, **kwargs)


def print_event_directly(original: Method, ydl: Any, template: str, info: Info, *args: Any, **kwargs: Any) -> Any:
    """autodl's events only pick fields, which takes yt-dlp's template language a quarter of a short download's time."""
    event = EVENT_TEMPLATE.fullmatch(template)
    if not event or args or kwargs:
        return original(ydl, template, info, *args, **kwargs)
    start, parent, fields, rest = event.groups()
    source = info[parent] if parent else info
    values = ((field, value_at(source, field)) for field in fields.split(','))
    try:
        text = json.dumps({field: value for field, value in values if value not in (None, {})})
    except TypeError:
        # yt-dlp knows how to print its own types, such as lazy lists.
        return original(ydl, template, info)
    return start + text + (original(ydl, rest, info) if rest else '')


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
