"""Makes two of YouTube's answers plain: a Mix, which has no end, and a stream that has no formats yet."""
from __future__ import annotations

import re
from typing import Any

from .hooks import Info, Method, wrap, ytdlp

# YouTube Music's own playlists, which start with RDCLAK, are ordinary ones.
MIX_ID = re.compile(r'RD(?!CLAK)')
UNREADY = {'is_upcoming': 'The stream has not started', 'post_live': 'The live stream has just ended'}


def install() -> None:
    wrap(ytdlp('extractor.common').InfoExtractor, 'extract', extract_youtube)


def extract_youtube(original: Method, extractor: Any, *args: Any, **kwargs: Any) -> Any:
    result = original(extractor, *args, **kwargs)
    if not result:
        return result
    is_mix = extractor.ie_key() == 'YoutubeTab' and 'entries' in result and MIX_ID.match(result.get('id') or '')
    if is_mix and extractor.get_param('simulate'):
        # A lookup needs only the id, by which autodl refuses a Mix.
        return {**result, 'entries': []}
    if extractor.ie_key() == 'Youtube' and result.get('live_status') in UNREADY and not has_media(result):
        raise ytdlp('utils').ExtractorError(UNREADY[result['live_status']], expected=True)
    return result


def has_media(video: Info) -> bool:
    """A storyboard is listed as a format too."""
    return any(each.get('protocol') != 'mhtml' for each in video.get('formats') or [])
