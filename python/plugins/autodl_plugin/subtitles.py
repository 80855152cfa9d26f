"""Picks one track for each wanted language, and lets each language fail by itself."""
from __future__ import annotations

import contextlib
import os
from typing import Any, NamedTuple, NoReturn

from .hooks import Info, Method, overridden, report, require, setting, wrap_ydl, ydl_class, ytdlp
from .languages import Language, parse_language

UPLOADED, AUTOMATIC, TRANSLATED = range(3)


class Track(NamedTuple):
    code: str
    language: Language
    source: int
    files: list[Info]


def install() -> None:
    require(ytdlp('utils').ISO639Utils, 'long2short')
    require(ydl_class(), 'report_error')
    wrap_ydl('process_subtitles', choose_tracks)
    wrap_ydl('_write_subtitles', write_each_track)


def choose_tracks(
    original: Method, ydl: Any, video_id: str, uploaded: Info | None, automatic: Info | None, *args: Any, **kwargs: Any,
) -> Any:
    wanted = setting(ydl, 'subs')
    # autodl turns subtitles off for a second run when they could not be embedded.
    if not wanted or not (ydl.params.get('writesubtitles') or ydl.params.get('writeautomaticsub')):
        return original(ydl, video_id, uploaded, automatic, *args, **kwargs)
    names = dict(pair.split(':', 1) for pair in setting(ydl, 'language_names'))
    tracks = list_tracks(uploaded or {}, automatic or {}, names)
    if not ydl.params.get('writeautomaticsub'):
        tracks = [track for track in tracks if track.source == UPLOADED]
    best = {code: best_track(parse_language(code, names), tracks) for code in wanted}
    report(ydl, 'subtitles', missing=[code for code, track in best.items() if not track])

    chosen: Info = {}
    user_patterns = [pattern for pattern in ydl.params.get('subtitleslangs') or [] if pattern not in wanted]
    if user_patterns:
        with overridden(ydl.params, subtitleslangs=user_patterns):
            chosen.update(original(ydl, video_id, uploaded, automatic, *args, **kwargs) or {})
    with overridden(ydl.params, subtitleslangs=['all'], writesubtitles=True):
        files = {track.code: track.files for track in best.values() if track}
        chosen.update(original(ydl, video_id, files, None, *args, **kwargs) or {})
    return chosen or None


def list_tracks(uploaded: Info, automatic: Info, names: dict[str, str]) -> list[Track]:
    tracks = []
    for code, files in uploaded.items():
        language = parse_language(code, names)
        tracks.append(Track(code, language, AUTOMATIC if language.is_marked_automatic else UPLOADED, files))
    for code, files in automatic.items():
        # YouTube lists the captions of a language and the translations into it under one code.
        spoken = [file for file in files if 'tlang=' not in file.get('url', '')]
        tracks.append(Track(code, parse_language(code, names), AUTOMATIC if spoken else TRANSLATED, spoken or files))
    return [track for track in tracks if track.files]


def best_track(wanted: Language, tracks: list[Track]) -> Track | None:
    def distance(track: Track) -> tuple[int, ...]:
        variant = track.language.variant
        # `en-orig` is YouTube's name for the automatic captions themselves.
        is_named_original = 'orig' in wanted.variant & variant
        # A forced track holds only the lines in a foreign language.
        is_partial = 'forced' in variant - wanted.variant
        return (not is_named_original, is_partial, track.source,
                -len(variant & wanted.variant), len(variant - wanted.variant))

    candidates = [track for track in tracks if track.language.base == wanted.base]
    return min(candidates, key=distance) if candidates else None


def write_each_track(original: Method, ydl: Any, info: Info, *args: Any, **kwargs: Any) -> Any:
    requested = info.get('requested_subtitles')
    if not requested:
        return original(ydl, info, *args, **kwargs)
    error_type = ytdlp('utils').DownloadError

    def raise_error(message: object, *_: object, **__: object) -> NoReturn:
        raise error_type(str(message))

    written = []
    for code, track in list(requested.items()):
        try:
            # An error that yt-dlp itself reports would fail the whole run.
            with overridden(vars(ydl), report_error=raise_error), overridden(ydl.params, ignoreerrors=False):
                paths = original(ydl, {**info, 'requested_subtitles': {code: track}}, *args, **kwargs)
            if track.get('filepath') and not holds_subtitles(track):
                raise_error('the answer was not a subtitle file')
            written += paths
        except error_type as error:
            with contextlib.suppress(KeyError, OSError):
                os.remove(track['filepath'])
            del requested[code]
            report(ydl, 'subtitle-failed', language=code, reason=str(error))
    return written


def holds_subtitles(track: Info) -> bool:
    try:
        with open(track['filepath'], 'rb') as file:
            start = file.read(200).lstrip(b'\xef\xbb\xbf \t\r\n').lower()
    except OSError:
        return False
    return bool(start) and not start.startswith((b'<!doctype html', b'<html'))
