"""Ranks formats by the quality that the site calls them, and leaves out those that are not the post itself."""
from __future__ import annotations

import re
from typing import Any

from .hooks import Info, Method, replace, require, setting, wrap_ydl, ytdlp

# The quality that a picture of each usual width stands for, however little of the height a wide film fills.
QUALITY_OF_WIDTH = {256: 144, 426: 240, 640: 360, 854: 480, 1280: 720, 1920: 1080, 2048: 1080, 2560: 1440,
                    3840: 2160, 4096: 2160, 7680: 4320}
LABEL = re.compile(r'(?<![a-z\d])(\d{3,4})p(?![a-z])', re.I)
PREVIEW = re.compile(r'(?<![a-z])(?:preview|snippet)(?![a-z])', re.I)
# On these sites, a format without a picture is the song that the post links to.
LINKS_TO_SONGS = re.compile(r'TikTok|Douyin')
# A muxed stream counts as better than separate ones of its codec from this multiple of their rate.
CLEARLY_HIGHER_RATE = 1.5
# Unasked, a better picture that some phones cannot play is given up only for H.264 of at least this quality.
LEAST_PHONE_QUALITY = 720


def install() -> None:
    sorter = ytdlp('utils').FormatSorter
    require(sorter, 'settings')
    # From here on, `res` in a sort order means the quality that rank() gives each format.
    by_quality = {**sorter.settings['res'], 'field': ('autodl_quality',)}
    replace(sorter, 'settings', {**sorter.settings, 'autodl_quality': {'convert': 'float_none'}, 'res': by_quality})
    wrap_ydl('process_video_result', leave_out_other_content)
    wrap_ydl('sort_formats', rank)


def leave_out_other_content(original: Method, ydl: Any, info: Info, *args: Any, **kwargs: Any) -> Any:
    formats = info.get('formats') or []
    named_by_user = re.findall(r'[\w-]+', str(ydl.params.get('format')))
    own = [fmt for fmt in formats if not is_other_content(fmt, info)]
    if any(has_sound(fmt) and not fmt.get('has_drm') for fmt in own):
        info['formats'] = [fmt for fmt in formats
                           if not is_other_content(fmt, info) or fmt.get('format_id') in named_by_user]
    return original(ydl, info, *args, **kwargs)


def is_other_content(fmt: Info, info: Info) -> bool:
    if PREVIEW.search(str(fmt.get('format_id'))):
        return True
    if has_picture(fmt):
        return False
    is_shorter = 0 < number(fmt, 'duration') < 0.9 * number(info, 'duration')
    return is_shorter or bool(LINKS_TO_SONGS.match(str(info.get('extractor_key'))))


def rank(original: Method, ydl: Any, info: Info, *args: Any, **kwargs: Any) -> Any:
    formats = info.get('formats') or []
    for fmt in formats:
        fmt['autodl_quality'] = quality_of(fmt)
    result = original(ydl, info, *args, **kwargs)
    if setting(ydl, 'prefer_separate'):
        prefer_separate_streams(formats)
    for when in setting(ydl, 'h264'):
        prefer_h264(formats, is_asked=when == 'asked')
    return result


def quality_of(fmt: Info) -> int | None:
    """The site's own label, as 1080 for "1080p60", or else what the picture's size is usually called."""
    if not has_picture(fmt):
        return None
    found = LABEL.search(f'{fmt.get("format_note")} {fmt.get("format_id")}')
    label = int(found[1]) if found else None
    sides = [int(side) for side in (number(fmt, 'width'), number(fmt, 'height')) if side > 0]
    if not sides:
        return label
    short, long = min(sides), max(sides)
    # Some extractors make a label from the height, which in a portrait picture is the long side.
    if label and 0.8 * short <= label <= 1.1 * max(short, long * 9 / 16):
        return label
    for width, quality in QUALITY_OF_WIDTH.items():
        # Encoders round a side up, as 1080 to 1088.
        if len(sides) == 2 and abs(long - width) <= width / 100 and short <= quality + 8:
            return quality
    return short


def prefer_separate_streams(formats: list[Info]) -> None:
    """Moves each muxed format below the separate picture that beats it. The list runs from worst to best."""
    sounds = [fmt for fmt in formats if has_sound(fmt) and not has_picture(fmt)]
    if not sounds:
        return
    for muxed in [fmt for fmt in formats if has_sound(fmt) and has_picture(fmt)]:
        at = formats.index(muxed)
        better = [index for index, fmt in enumerate(formats) if beats(fmt, sounds[-1], muxed)]
        if better and better[-1] < at:
            formats.insert(better[-1], formats.pop(at))


def prefer_h264(formats: list[Info], is_asked: bool) -> None:
    """Moves the best H.264 picture to the top. Sites often leave the codec of their plain MP4 file unnamed."""
    pictures = [fmt for fmt in formats if has_picture(fmt)]
    sounds = [fmt for fmt in formats if has_sound(fmt) and not has_picture(fmt)]
    h264 = [fmt for fmt in pictures if codec_of(fmt) == 'h264' or (not fmt.get('vcodec') and fmt.get('ext') == 'mp4')]
    if h264 and not is_asked:
        best = pictures[-1]
        h264 = [fmt for fmt in h264 if codec_of(best) in ('vp9', 'av01', 'av1')
                and LEAST_PHONE_QUALITY <= number(fmt, 'autodl_quality') <= number(best, 'autodl_quality')
                and number(fmt, 'preference') >= min(number(best, 'preference'), -1)
                and not (sounds and has_sound(fmt) and is_dub(fmt, sounds[-1]))]
    if h264:
        formats.append(formats.pop(formats.index(h264[-1])))


def beats(picture: Info, sound: Info, muxed: Info) -> bool:
    if has_sound(picture) or not has_picture(picture) or picture['autodl_quality'] != muxed['autodl_quality']:
        return False
    is_damaged = min(number(picture, 'preference'), number(sound, 'preference')) < min(number(muxed, 'preference'), -1)
    if is_damaged:
        return False
    if is_dub(muxed, sound):
        return True
    if 0 < number(picture, 'fps') < number(muxed, 'fps') - 1:
        return False
    # A manifest states a peak rate, which cannot be held against a file's average.
    is_peak = muxed.get('manifest_url') and not picture.get('manifest_url')
    separate_rate = number(picture, 'tbr') + number(sound, 'tbr')
    ratio = number(muxed, 'tbr') / separate_rate if number(picture, 'tbr') and not is_peak else 0
    if codec_of(picture) == codec_of(muxed):
        return ratio < CLEARLY_HIGHER_RATE
    return 0 < ratio < 1


def is_dub(muxed: Info, sound: Info) -> bool:
    same_language = muxed.get('language') and muxed.get('language') == sound.get('language')
    is_preferred = number(sound, 'language_preference') > max(number(muxed, 'language_preference'), 0)
    return is_preferred and not same_language


def codec_of(fmt: Info) -> str:
    name = str(fmt.get('vcodec')).lower().split('.')[0]
    return {'avc1': 'h264', 'avc3': 'h264', 'vp09': 'vp9', 'hvc1': 'h265', 'hev1': 'h265'}.get(name, name)


def has_picture(fmt: Info) -> bool:
    return fmt.get('vcodec') != 'none'


def has_sound(fmt: Info) -> bool:
    return fmt.get('acodec') != 'none'


def number(info: Info, name: str) -> float:
    value = info.get(name)
    return value if isinstance(value, (int, float)) else 0
