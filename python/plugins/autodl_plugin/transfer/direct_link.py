"""Downloads a direct link with one request instead of two.

The generic extractor requests a link, sees from the headers that it is media, and drops the response unread. Here that
response is kept for the downloader, whose first request is the same.
"""
from __future__ import annotations

import re
import time
from typing import Any, NamedTuple

from ..hooks import Method, require_in_code, wrap, wrap_ydl, ytdlp

MEDIA_TYPE = re.compile(r'(?:audio|video)/(?!.*(?:mpegurl|mpd))', re.I)
# A server closes a connection that nobody reads from.
MAX_AGE_SECONDS = 2
KEPT = 'autodl_kept_response'


class Kept(NamedTuple):
    response: Any
    received_at: float


def install() -> None:
    extractor = ytdlp('extractor.common').InfoExtractor
    require_in_code(extractor, '_downloader')
    wrap(extractor, '_request_webpage', keep_media_response)
    wrap(ytdlp('downloader.external').ExternalFD, 'real_download', close_before_other_program)
    wrap_ydl('urlopen', open_or_reuse)
    for name in ('download', 'download_with_info_file'):
        wrap_ydl(name, close_afterwards)


def keep_media_response(original: Method, extractor: Any, *args: Any, **kwargs: Any) -> Any:
    response = original(extractor, *args, **kwargs)
    is_links_own_request = extractor.IE_NAME == 'generic' and 'Accept-Encoding' in (kwargs.get('headers') or {})
    if is_links_own_request and response and MEDIA_TYPE.match(response.headers.get('Content-Type') or ''):
        keep_until_read(extractor._downloader, response)
    return response


def keep_until_read(ydl: Any, response: Any) -> None:
    """A response of which the extractor has read some bytes no longer holds the whole file."""
    real_read = response.read

    def read(*args: Any, **kwargs: Any) -> Any:
        vars(ydl).pop(KEPT, None)
        response.read = real_read
        return real_read(*args, **kwargs)

    response.read = read
    vars(ydl)[KEPT] = Kept(response, time.monotonic())


def open_or_reuse(original: Method, ydl: Any, request: Any, *args: Any, **kwargs: Any) -> Any:
    kept: Kept | None = vars(ydl).get(KEPT)
    if kept and time.monotonic() - kept.received_at < MAX_AGE_SECONDS and asks_for_all_of(request, kept.response.url):
        del vars(ydl)[KEPT]
        return kept.response
    close_kept(ydl)
    return original(ydl, request, *args, **kwargs)


def asks_for_all_of(request: Any, url: str) -> bool:
    if isinstance(request, str):
        return False
    # Releases before 2023.09 use urllib's requests.
    is_urllib = hasattr(request, 'full_url') and not hasattr(request, 'url')
    method, address = (request.get_method(), request.full_url) if is_urllib else (request.method, request.url)
    return bool(method == 'GET' and address == url and 'Range' not in request.headers)


def close_before_other_program(original: Method, downloader: Any, *args: Any, **kwargs: Any) -> Any:
    close_kept(downloader.ydl)
    return original(downloader, *args, **kwargs)


def close_afterwards(original: Method, ydl: Any, *args: Any, **kwargs: Any) -> Any:
    try:
        return original(ydl, *args, **kwargs)
    finally:
        close_kept(ydl)


def close_kept(ydl: Any) -> None:
    kept: Kept | None = vars(ydl).pop(KEPT, None)
    if kept:
        kept.response.close()
