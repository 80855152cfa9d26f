"""Lets the videos of a post share one extraction, although each is fetched by a run of its own.

Each video waits in a file, which its run takes away, so a retry asks the site anew. The files are below
XDG_CACHE_HOME, which autodl sets for each account and proxy.
"""
from __future__ import annotations

import contextlib
import hashlib
import json
import os
import time
from pathlib import Path
from typing import Any

from .hooks import Info, Method, wrap, ytdlp
from .posts import selected_item

# These give whole videos, whose addresses need no cookie that the extraction sets.
EXTRACTORS = {'Twitter', 'Instagram', 'InstagramStory', 'Reddit'}
# The addresses in a post are signed, and expire.
MAX_AGE_SECONDS = 600


def install() -> None:
    wrap(ytdlp('extractor.common').InfoExtractor, 'extract', extract_once)


def extract_once(original: Method, extractor: Any, url: str, *args: Any, **kwargs: Any) -> Any:
    if extractor.ie_key() not in EXTRACTORS or extractor.get_param('simulate'):
        return original(extractor, url, *args, **kwargs)
    item = selected_item(extractor)
    waiting = item and take(path_of(extractor, url, item))
    if waiting:
        return waiting
    post = original(extractor, url, *args, **kwargs)
    if post and isinstance(post.get('entries'), list) and len(post['entries']) > 1:
        # Without the files, each video costs an extraction, and nothing else is lost.
        with contextlib.suppress(OSError, TypeError, ValueError):
            store_others(extractor, url, post, item)
    return post


def take(path: Path) -> Info | None:
    try:
        text = None if is_expired(path) else path.read_text()
        path.unlink()
        return json.loads(text) if text else None
    except (OSError, ValueError):
        return None


def store_others(extractor: Any, url: str, post: Info, own_item: int | None) -> None:
    folder = cache_folder()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for path in folder.iterdir():
        with contextlib.suppress(FileNotFoundError):
            if is_expired(path):
                path.unlink()
    for item, video in enumerate(post['entries'], 1):
        if item != own_item and video and video.get('formats'):
            entries = [entry if entry is video else None for entry in post['entries']]
            path_of(extractor, url, item).write_text(json.dumps({**post, 'entries': entries}))


def path_of(extractor: Any, url: str, item: int) -> Path:
    # An extractor looks for subtitles only when they are wanted.
    key = json.dumps([url, extractor.get_param('writesubtitles')])
    return cache_folder() / f'{hashlib.sha256(key.encode()).hexdigest()}-{item}.json'


def cache_folder() -> Path:
    return Path(os.environ.get('XDG_CACHE_HOME') or os.path.expanduser('~/.cache'), 'autodl-posts')


def is_expired(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > MAX_AGE_SECONDS
