"""Asks ffmpeg for its version during the download. yt-dlp waits for that answer before it fetches streams or HLS."""
from __future__ import annotations

import shutil
import threading
from typing import Any

from ..hooks import Method, replace, require, require_in_code, wrap, ytdlp

one_question = threading.Lock()


def install() -> None:
    module = ytdlp('postprocessor.ffmpeg')
    base = module.FFmpegPostProcessor
    require(base, '_version_cache')
    require(base.available, 'fget')
    require_in_code(base, '_paths')
    require_in_code(ytdlp('postprocessor.common').PostProcessor, '_downloader')

    def can_merge(merger: Any) -> bool:
        return ask_in_background(base(merger._downloader)) or bool(base.available.fget(merger))

    def can_download(original: Method, *args: Any, **kwargs: Any) -> Any:
        return ask_in_background(base()) or original(*args, **kwargs)

    replace(module.FFmpegMergerPP, 'available', property(can_merge))
    wrap(ytdlp('downloader.external').FFmpegFD, 'available', can_download)
    wrap(base, '_get_ffmpeg_version', ask_once)


def ask_in_background(postprocessor: Any) -> bool:
    """True when ffmpeg is there and is being asked. All postprocessors share the answer, and check it before a run."""
    program = postprocessor._paths.get('ffmpeg')
    if program in postprocessor._version_cache or not shutil.which(program):
        return False
    threading.Thread(target=lambda: postprocessor.available, daemon=True).start()
    return True


def ask_once(original: Method, *args: Any, **kwargs: Any) -> Any:
    """A short download waits for the answer that is under way, and starts no second ffmpeg."""
    with one_question:
        return original(*args, **kwargs)
