"""Counts the fragments of HLS and DASH among a site's connections, and frees their space before ffmpeg makes a copy.

autodl checks the fragments and removes them, in src/download/transfer/release-fragments.ts.
"""
from __future__ import annotations

import contextlib
import os
import time
from typing import Any

from ..hooks import Info, Method, report, require_in_code, setting, wrap, wrap_ydl, ydl_class, ytdlp
from . import connections, limits

# autodl removes this file when it has finished with the fragments.
WAIT_FILE = 'fragments-waiting'
POLL_SECONDS = 0.003
MAX_WAIT_SECONDS = 600


def install() -> None:
    require_in_code(ydl_class(), '__files_to_merge')
    wrap(ytdlp('downloader.fragment').FragmentFD, '_download_fragment', download_in_slot)
    wrap(ytdlp('downloader.hls').HlsFD, 'real_download', reuse_joined)
    wrap(ytdlp('downloader.dash').DashSegmentsFD, 'real_download', reuse_joined)
    wrap_ydl('post_process', release_fragments)


def download_in_slot(
    original: Method, downloader: Any, context: Any, url: str, info: Info, *args: Any, **kwargs: Any,
) -> Any:
    # A live stream does not wait for its recorder.
    if info.get('is_live') or not limits.are_set():
        return original(downloader, context, url, info, *args, **kwargs)
    at_once = downloader.params.get('concurrent_fragment_downloads') or 1
    refused: set[str] = vars(downloader).setdefault('autodl_refused', set())

    def limit() -> int:
        return 1 if refused or connections.has_refused('fragments') else max(limits.site_connections(), at_once)

    slot = connections.wait_for_slot(limit)
    try:
        succeeded = original(downloader, context, url, info, *args, **kwargs)
    except Exception as error:
        status = getattr(error, 'status', None)
        if status in (403, 429):
            refused.add(url)
        if status == 429:
            connections.remember_refusal('fragments')
        raise
    finally:
        slot.release()
    # A 403 may also mean that the fragment is gone. One that comes when it is asked for alone was a refusal.
    if succeeded and url in refused:
        connections.remember_refusal('fragments')
    return succeeded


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
