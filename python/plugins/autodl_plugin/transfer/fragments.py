"""Frees the space of the fragments of HLS and DASH before ffmpeg makes a copy.

autodl checks the fragments and removes them, in src/download/transfer/release-fragments.ts.
"""
from __future__ import annotations

import contextlib
import os
import time
from typing import Any

from ..hooks import Info, Method, report, require_in_code, setting, wrap, wrap_ydl, ydl_class, ytdlp
from . import limits

# autodl removes this file when it has finished with the fragments.
WAIT_FILE = 'fragments-waiting'
POLL_SECONDS = 0.003
MAX_WAIT_SECONDS = 600


def install() -> None:
    require_in_code(ydl_class(), '__files_to_merge')
    wrap(ytdlp('downloader.hls').HlsFD, 'real_download', reuse_joined)
    wrap(ytdlp('downloader.dash').DashSegmentsFD, 'real_download', reuse_joined)
    wrap_ydl('post_process', release_fragments)


def reuse_joined(original: Method, downloader: Any, filename: str, *args: Any, **kwargs: Any) -> Any:
    """An earlier attempt may have joined this stream, and ended after its fragments were removed."""
    joined = f'{filename}.part-Frags.joined'
    if not os.path.exists(joined):
        return original(downloader, filename, *args, **kwargs)
    os.replace(joined, filename)
    return True


def release_fragments(original: Method, ydl: Any, filename: str, info: Info, *args: Any, **kwargs: Any) -> Any:
    streams = [os.path.basename(path) for path in info.get('__files_to_merge') or [filename]]
    prefixes = tuple(f'{name}.part-Frag' for name in streams)
    is_autodls_run = limits.are_set() and setting(ydl, 'mark')
    if is_autodls_run and not info.get('is_live') and any(name.startswith(prefixes) for name in os.listdir()):
        # ffmpeg meets the same disk, and reports it.
        with contextlib.suppress(OSError):
            wait_for_check(ydl, streams)
    return original(ydl, filename, info, *args, **kwargs)


def wait_for_check(ydl: Any, streams: list[str]) -> None:
    open(WAIT_FILE, 'wb').close()
    report(ydl, 'joined', streams=streams)
    deadline = time.monotonic() + MAX_WAIT_SECONDS
    while os.path.exists(WAIT_FILE) and time.monotonic() < deadline:
        time.sleep(POLL_SECONDS)
