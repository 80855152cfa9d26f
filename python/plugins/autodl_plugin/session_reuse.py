"""Lets the warm runner use one YoutubeDL for many runs, by taking it back to how it was before the first."""
from __future__ import annotations

import copy
from typing import Any

from .hooks import require_in_code, ydl_class, ytdlp

# What a YoutubeDL counts or remembers during a run.
RUN_STATE = ('_download_retcode', '_num_downloads', '_num_videos', '_playlist_level', '_playlist_urls',
             '_printed_messages', '_first_webpage_request')


def install() -> None:
    require_in_code(ydl_class(), *RUN_STATE, '_ies_instances')
    require_in_code(ytdlp('extractor.common').InfoExtractor, '_ready')


class FreshState:
    def __init__(self, ydl: Any) -> None:
        self._ydl = ydl
        self._values = {name: copy.copy(getattr(ydl, name)) for name in RUN_STATE}
        self._params = dict(ydl.params)

    def restore(self) -> None:
        ydl = self._ydl
        for name, value in self._values.items():
            setattr(ydl, name, copy.copy(value))
        ydl.params.clear()
        ydl.params.update(self._params)
        # Extractors set consent cookies when they initialize, and the cookies are cleared after each run.
        for extractor in ydl._ies_instances.values():
            extractor._ready = False
