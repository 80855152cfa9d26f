"""Asks ffmpeg for its version while the streams download. yt-dlp waits for that answer before its first request."""
from __future__ import annotations

import shutil
import threading
from typing import Any

from ..hooks import replace, require, require_in_code, ytdlp


def install() -> None:
    module = ytdlp('postprocessor.ffmpeg')
    base = module.FFmpegPostProcessor
    require(base, '_version_cache')
    require(base.available, 'fget')
    require_in_code(base, '_paths')
    require_in_code(ytdlp('postprocessor.common').PostProcessor, '_downloader')

    def is_available(merger: Any) -> bool:
        ydl, program = merger._downloader, merger._paths.get('ffmpeg')
        is_about_to_download = bool(ydl) and ydl.params.get('autodl_streams') == []
        if not is_about_to_download or program in base._version_cache or not shutil.which(program):
            return bool(base.available.fget(merger))
        # All postprocessors share the answer. yt-dlp asks again before it merges.
        threading.Thread(target=lambda: base(ydl).available, daemon=True).start()
        return True

    replace(module.FFmpegMergerPP, 'available', property(is_available))
