"""Leaves out the segments that an HLS playlist marks with EXT-X-GAP, which yt-dlp would report as missing.

Beside the fragments it writes <name>-Frags.json, {"count", "gaps": {fragment number: seconds}}, so that autodl can
tell a declared gap from a fragment that was lost.
"""
from __future__ import annotations

import contextlib
import json
import re
import threading
from typing import Any

from .hooks import Method, wrap, ytdlp

# yt-dlp shows the playlist only to can_download(), which it calls just before it fetches the fragments.
current = threading.local()


def install() -> None:
    downloader = ytdlp('downloader.hls').HlsFD
    wrap(downloader, 'can_download', note_playlist)
    wrap(downloader, 'download_and_append_fragments', download_without_gaps)


def note_playlist(original: Method, playlist: str, *args: Any, **kwargs: Any) -> Any:
    current.playlist = playlist
    return original(playlist, *args, **kwargs)


def download_without_gaps(
    original: Method, downloader: Any, context: Any, fragments: list[Any], *args: Any, **kwargs: Any,
) -> Any:
    count = max((fragment['frag_index'] for fragment in fragments), default=0)
    gaps = gaps_in(vars(current).pop('playlist', ''), count)
    # The download meets the same disk, and reports it.
    with contextlib.suppress(OSError), open(f'{context["tmpfilename"]}-Frags.json', 'w') as note:
        json.dump({'count': count, 'gaps': gaps}, note)
    present = [fragment for fragment in fragments if fragment['frag_index'] not in gaps]
    return original(downloader, context, present, *args, **kwargs)


def gaps_in(playlist: str, fragment_count: int) -> dict[int, float]:
    """The seconds of each gap, by yt-dlp's number for its fragment."""
    gaps = {}
    number, seconds, is_gap = 0, 0.0, False
    for line in map(str.strip, playlist.splitlines()):
        duration = re.match(r'#EXTINF:\s*(\d+(?:\.\d+)?)', line)
        if duration:
            seconds = float(duration[1])
        elif line == '#EXT-X-GAP':
            is_gap = True
        elif line.startswith('#EXT-X-MAP'):
            number += 1
        elif line and not line.startswith('#'):
            number += 1
            if is_gap:
                gaps[number] = seconds
            is_gap = False
    # Where yt-dlp has left out segments itself, such as advertisements, its numbers are not these.
    return gaps if number == fragment_count else {}
