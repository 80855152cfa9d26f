"""Tells autodl which videos the user's filters turn down, and why."""
from __future__ import annotations

import os
from typing import Any

from .hooks import (Info, Method, overridden, report, require, require_in_code, setting, wrap, wrap_ydl, ydl_class,
                    ytdlp)


class WrongSize(Exception):
    """The video is outside --min-filesize or --max-filesize."""


def install() -> None:
    require(ytdlp('utils'), 'DownloadCancelled')
    require_in_code(ydl_class(), '__files_to_merge')
    wrap_ydl('_match_entry', report_filtered)
    wrap_ydl('process_info', apply_size_limits)
    wrap_ydl('post_process', check_finished_size)
    wrap(ytdlp('downloader.common').FileDownloader, '_hook_progress', check_growing_size)


def report_filtered(original: Method, ydl: Any, info: Info, incomplete: Any, *args: Any, **kwargs: Any) -> Any:
    if setting(ydl, 'ignore_filters'):
        return None
    # A --break option would end a listing as a failure, so it acts as an ordinary filter.
    try:
        with overridden(ydl.params, break_on_reject=False):
            reason = original(ydl, info, incomplete, *args, **kwargs)
    except ytdlp('utils').DownloadCancelled:
        reason = 'It does not pass --break-match-filters'
    is_autodls_answer = reason == f'Skipping {info.get("title", info.get("id", "entry"))}'
    is_listed_entry = incomplete is True and 'playlist_autonumber' in info
    if reason is not None and is_listed_entry and setting(ydl, 'list_filtered'):
        # The entry stays in the listing with its reason, and becomes a skipped task.
        info['__autodl_filtered'] = reason
        return None
    is_silent = args[0] if args else kwargs.get('silent')
    if reason is not None and not is_autodls_answer and not is_silent:
        report(ydl, 'filtered', title=str(info.get('title') or ''), reason=reason, inListing=incomplete is True)
    return reason


def apply_size_limits(original: Method, ydl: Any, info: Info, *args: Any, **kwargs: Any) -> Any:
    """yt-dlp's own limits miss HLS and DASH, and also hit subtitles and the sound of a merged video."""
    limits = (ydl.params.get('min_filesize') or 0, ydl.params.get('max_filesize') or float('inf'))
    if limits == (0, float('inf')):
        return original(ydl, info, *args, **kwargs)
    # What has been recorded cannot be fetched again, and a clip is not as large as its video.
    size_limits = None if info.get('is_live') else limits
    is_clip = info.get('section_start') is not None
    streams = [] if is_clip else info.get('requested_formats') or [info]
    try:
        with overridden(ydl.params, min_filesize=None, max_filesize=None, autodl_size_limits=size_limits):
            check_not_too_large(ydl, sum(stream.get('filesize') or 0 for stream in streams))
            return original(ydl, info, *args, **kwargs)
    except WrongSize as wrong:
        report(ydl, 'filtered', title=str(info.get('title') or ''), reason=str(wrong), inListing=False)
        return None


def check_growing_size(original: Method, downloader: Any, status: Info, *args: Any, **kwargs: Any) -> Any:
    check_not_too_large(downloader.ydl, status.get('total_bytes') or status.get('downloaded_bytes') or 0)
    return original(downloader, status, *args, **kwargs)


def check_finished_size(original: Method, ydl: Any, filename: str, info: Info, *args: Any, **kwargs: Any) -> Any:
    limits = ydl.params.get('autodl_size_limits')
    if limits:
        size = sum(os.path.getsize(path) for path in info.get('__files_to_merge') or [filename] if os.path.exists(path))
        check_not_too_large(ydl, size)
        if size < limits[0]:
            raise WrongSize(f'It is smaller than --min-filesize ({size} bytes, against {limits[0]})')
    return original(ydl, filename, info, *args, **kwargs)


def check_not_too_large(ydl: Any, size: float) -> None:
    limits = ydl.params.get('autodl_size_limits')
    if limits and size > limits[1]:
        raise WrongSize(f'It is larger than --max-filesize (at least {size} bytes, against {limits[1]})')
