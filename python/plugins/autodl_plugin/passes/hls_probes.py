"""Spares the three starts of ffprobe that come between the last fragment of HLS and its copy into an MP4."""
from __future__ import annotations

from typing import Any

from ..hooks import Method, require_in_code, wrap, ytdlp

TS_PACKET_BYTES = 188
TS_SYNC = b'\x47'
PACKETS_CHECKED = 10


def install() -> None:
    module = ytdlp('postprocessor.ffmpeg')
    require_in_code(module.FFmpegFixupM3u8PP, 'format_name')
    require_in_code(module.FFmpegPostProcessor, '_features', 'needs_adtstoasc')
    wrap(module.FFmpegFixupM3u8PP, 'get_metadata_object', read_container)
    wrap(module.FFmpegFixupM3u8PP, 'get_audio_codec', leave_aac_to_ffmpeg)
    wrap(module.FFmpegMergerPP, 'get_audio_codec', leave_aac_to_ffmpeg)


def read_container(original: Method, fixup: Any, path: str, *args: Any, **kwargs: Any) -> Any:
    """The fix-up reads only the container's name. ffprobe is asked when the first bytes do not tell it."""
    with open(path, 'rb') as file:
        head = file.read(TS_PACKET_BYTES * PACKETS_CHECKED)
    if head[::TS_PACKET_BYTES] == TS_SYNC * PACKETS_CHECKED:
        return {'format': {'format_name': 'mpegts'}}
    if head[4:8] == b'ftyp':
        return {'format': {'format_name': 'mov'}}
    return original(fixup, path, *args, **kwargs)


def leave_aac_to_ffmpeg(original: Method, postprocessor: Any, *args: Any, **kwargs: Any) -> Any:
    """yt-dlp asks for the codec only to add the filter aac_adtstoasc, which ffmpeg adds by itself since release 3.2."""
    is_added_by_ffmpeg = postprocessor.basename and postprocessor._features.get('needs_adtstoasc') is False
    return None if is_added_by_ffmpeg else original(postprocessor, *args, **kwargs)
