"""Leaves out the segments that an HLS playlist marks with EXT-X-GAP, which yt-dlp would report as missing.

Beside the fragments it writes <name>-Frags.json, {"count", "gaps": {fragment number: seconds}}, so that autodl can
tell a declared gap from a fragment that was lost. It also reports a playlist that goes on, of which yt-dlp fetches only
what is listed now.
"""
from __future__ import annotations

import contextlib
import json
import re
import threading
from typing import Any

from .hooks import Method, report, wrap, ytdlp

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
    playlist = vars(current).pop('playlist', '')
    if goes_on(playlist):
        report(downloader.ydl, 'open-playlist')
    gaps = gaps_in(playlist, count)
    # The download meets the same disk, and reports it.
    with contextlib.suppress(OSError), open(f'{context["tmpfilename"]}-Frags.json', 'w') as note:
        json.dump({'count': count, 'gaps': gaps}, note)
    present = [fragment for fragment in fragments if fragment['frag_index'] not in gaps]
    return original(downloader, context, present, *args, **kwargs)


def goes_on(playlist: str) -> bool:
    """Some finished playlists lack their end mark, so it also has to have moved on, or to say that it grows."""
    first = re.search(r'#EXT-X-MEDIA-SEQUENCE:\s*(\d+)', playlist)
    has_moved_on = first is not None and int(first[1]) > 1
    is_finished = '#EXT-X-ENDLIST' in playlist or '#EXT-X-PLAYLIST-TYPE:VOD' in playlist
    return not is_finished and (has_moved_on or '#EXT-X-PLAYLIST-TYPE:EVENT' in playlist)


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
