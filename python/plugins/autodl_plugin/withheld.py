"""Tells autodl of the qualities above the chosen one that a site lists and does not hand out."""
from __future__ import annotations

from typing import Any

from .formats import has_picture, has_sound, number, quality_of
from .hooks import Info, Method, report, wrap, wrap_ydl, ytdlp

LISTED = '__autodl_listed'


def install() -> None:
    youtube = ytdlp('extractor.youtube').YoutubeIE
    wrap(youtube, '_extract_player_responses', remember_listed)
    wrap(youtube, '_real_extract', attach_listed)
    wrap_ydl('process_info', report_withheld)


def remember_listed(original: Method, extractor: Any, *args: Any, **kwargs: Any) -> Any:
    """yt-dlp drops a stream that has no address (SABR), no PO token or an unsolved challenge. The player lists all."""
    result = original(extractor, *args, **kwargs)
    streams = ytdlp('utils').traverse_obj(result, (0, ..., 'streamingData', ('formats', 'adaptiveFormats'), ...))
    setattr(extractor, LISTED, [
        {'width': stream.get('width'), 'height': stream.get('height'), 'format_note': stream.get('qualityLabel')}
        for stream in streams or [] if isinstance(stream, dict) and not stream.get('drmFamilies')])
    return result


def attach_listed(original: Method, extractor: Any, *args: Any, **kwargs: Any) -> Any:
    setattr(extractor, LISTED, [])
    result = original(extractor, *args, **kwargs)
    if isinstance(result, dict) and result.get('formats'):
        result[LISTED] = getattr(extractor, LISTED)
    return result


def report_withheld(original: Method, ydl: Any, info: Info, *args: Any, **kwargs: Any) -> Any:
    given = quality_of(info)
    pictures = withheld_above(given, info) if given else []
    if pictures:
        report(ydl, 'withheld', given=given, pictures=pictures)
    return original(ydl, info, *args, **kwargs)


def withheld_above(given: int, info: Info) -> list[dict[str, float]]:
    formats = [fmt for fmt in info.get('formats') or [] if not fmt.get('has_drm')]
    # yt-dlp tries out some formats, and falls back from those that answer with an error.
    refused = [fmt for fmt in formats if fmt.get('__working') is False]
    working = [fmt for fmt in formats if fmt.get('__working') is not False]
    # A picture alone is of no use when the sound that goes with it is withheld.
    can_add_sound = any(has_sound(fmt) and not has_picture(fmt) for fmt in working)
    offered = {quality_of(fmt) for fmt in working if has_sound(fmt) or can_add_sound}
    lost_sound = any(not has_picture(fmt) for fmt in refused)
    listed = [*info.get(LISTED, []), *(formats if lost_sound else refused)]
    heights = {quality_of(fmt) or 0: number(fmt, 'height') for fmt in listed}
    return [{'quality': quality, 'height': height or quality}
            for quality, height in heights.items() if quality > given and quality not in offered]
