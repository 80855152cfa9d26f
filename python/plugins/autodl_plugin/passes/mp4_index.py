"""Reserves room for an MP4's index at the front of the file.

yt-dlp gets the index there with +faststart, for which ffmpeg reads and writes the whole file a second time.
"""
from __future__ import annotations

import contextlib
import os
import struct
from typing import Any, BinaryIO, Iterator

from ..hooks import Info, Method, overridden, require, require_in_code, wrap, wrap_ydl, ytdlp
from .writeback import writing_back

# Each of these copies every packet of its inputs into one file.
POSTPROCESSORS = ('FFmpegMergerPP', 'FFmpegFixupM3u8PP', 'FFmpegEmbedSubtitlePP')
EXTENSIONS = ('.mp4', '.m4a', '.mov')

# A packet takes 9 to 16 bytes of the index, the most where its times are uneven.
BYTES_PER_PACKET = 22
HEADER_BYTES = 16 * 1024
SOUND_PACKETS_PER_SECOND = 50
USUAL_FRAMES_PER_SECOND = 30
# Room that is not used stays in the file, so it is reserved only where it is a small part of a large file.
MAX_SHARE_OF_FILE = 0.02
MIN_FILE_BYTES = 8 * 1024 ** 2


def install() -> None:
    module = ytdlp('postprocessor.ffmpeg')
    require(module, 'FFmpegPostProcessorError', *POSTPROCESSORS)
    require_in_code(ytdlp('postprocessor.common').PostProcessor, '_downloader', 'postprocessor_args')
    wrap_ydl('run_pp', note_index_size)
    for name in POSTPROCESSORS:
        wrap(getattr(module, name), 'real_run_ffmpeg', write_in_one_pass)


def note_index_size(original: Method, ydl: Any, postprocessor: Any, info: Info, *args: Any, **kwargs: Any) -> Any:
    if type(postprocessor).__name__ not in POSTPROCESSORS:
        return original(ydl, postprocessor, info, *args, **kwargs)
    with overridden(vars(postprocessor), autodl_index_bytes=estimate_index_bytes(info)):
        return original(ydl, postprocessor, info, *args, **kwargs)


def estimate_index_bytes(info: Info) -> int | None:
    seconds, frames = info.get('duration'), info.get('fps') or USUAL_FRAMES_PER_SECOND
    sound_tracks = sum(each.get('acodec') != 'none' for each in info.get('requested_formats') or [info])
    try:
        packets = int(seconds * (frames + sound_tracks * SOUND_PACKETS_PER_SECOND))
    except (TypeError, ValueError, OverflowError):
        # Extractors put anything anywhere.
        return None
    return HEADER_BYTES + packets * BYTES_PER_PACKET if packets > 0 else None


def write_in_one_pass(
    original: Method, postprocessor: Any, inputs: list[Any], outputs: list[Any], *args: Any, **kwargs: Any,
) -> Any:
    params = postprocessor._downloader.params
    index_bytes = getattr(postprocessor, 'autodl_index_bytes', None)
    target = outputs[0][0]
    # The user's arguments may change what is written.
    has_users_arguments = any((params.get('postprocessor_args') or {}).values())
    if not index_bytes or has_users_arguments or not is_worth_reserving(index_bytes, inputs, target):
        return original(postprocessor, inputs, outputs, *args, **kwargs)
    # yt-dlp may pass the options as a generator, which a second run would find empty.
    outputs = [(path, list(options)) for path, options in outputs]
    reserving = {'default': ['-movflags', '-faststart', '-moov_size', str(index_bytes)]}
    # When the room is too small, some releases of ffmpeg fail, and others report success with a broken file.
    with contextlib.suppress(ytdlp('postprocessor.ffmpeg').FFmpegPostProcessorError):
        with overridden(params, postprocessor_args=reserving), writing_back(target):
            log = original(postprocessor, inputs, outputs, *args, **kwargs)
        if index_fits(target, index_bytes):
            return log
    return original(postprocessor, inputs, outputs, *args, **kwargs)


def is_worth_reserving(index_bytes: int, inputs: list[Any], target: str) -> bool:
    file_bytes = sum(os.path.getsize(path) for path, _ in inputs if path)
    is_large_enough = file_bytes >= max(MIN_FILE_BYTES, index_bytes / MAX_SHARE_OF_FILE)
    return is_large_enough and target.endswith(EXTENSIONS)


def index_fits(path: str, index_bytes: int) -> bool:
    """Whether the index and its padding fill the room exactly, and the media goes from there to the end."""
    with open(path, 'rb') as file:
        boxes = list(top_level_boxes(file))
    kinds, sizes = [kind for kind, _ in boxes], [size for _, size in boxes]
    is_in_order = kinds[:3] == [b'ftyp', b'moov', b'free'] and kinds[-1] == b'mdat'
    return is_in_order and sizes[1] + sizes[2] == index_bytes and sum(sizes) == os.path.getsize(path)


def top_level_boxes(file: BinaryIO) -> Iterator[tuple[bytes, int]]:
    position = 0
    while True:
        file.seek(position)
        size, kind, long_size = struct.unpack('>I4sQ', file.read(16).ljust(16, b'\0'))
        size = long_size if size == 1 else size
        if size < 8 or position + size > os.fstat(file.fileno()).st_size:
            return
        yield kind, size
        position += size
