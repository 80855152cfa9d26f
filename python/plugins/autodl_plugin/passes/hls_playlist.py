"""Fetches a finished HLS playlist once, where yt-dlp asks for it up to four times in a row.

Any other request drops the kept answer, so a later extraction gets fresh addresses from the site.
"""
from __future__ import annotations

import contextlib
import io
import time
from typing import Any, NamedTuple

from ..hooks import Method, require, wrap_ydl, ytdlp

MAX_BYTES = 4 * 1024 ** 2
MAX_AGE_SECONDS = 2
KEPT = 'autodl_kept_playlist'


class Kept(NamedTuple):
    question: object
    response: Any
    body: bytes
    received_at: float


def install() -> None:
    require(ytdlp('networking'), 'Request', 'Response')
    wrap_ydl('urlopen', open_or_repeat)
    for name in ('download', 'download_with_info_file'):
        wrap_ydl(name, forget_afterwards)


def open_or_repeat(original: Method, ydl: Any, request: Any, *args: Any, **kwargs: Any) -> Any:
    kept: Kept | None = vars(ydl).pop(KEPT, None)
    question = question_of(ydl, request)
    if not kept or not answers(kept, question):
        response = original(ydl, request, *args, **kwargs)
        if not question or not is_playlist(response):
            return response
        with contextlib.closing(response):
            kept = Kept(question, response, response.read(), time.monotonic())
    if b'#EXT-X-ENDLIST' in kept.body:
        vars(ydl)[KEPT] = kept
    return copy_of(kept)


def question_of(ydl: Any, request: Any) -> object:
    """All that a site's answer to a GET may depend on. None for any other request."""
    if not isinstance(request, ytdlp('networking').Request) or request.method != 'GET':
        return None
    headers = {**ydl.params['http_headers'], **request.headers, 'Accept-Encoding': None}
    extensions = {name: value for name, value in request.extensions.items() if value is not None}
    return request.url, headers, dict(request.proxies), extensions


def answers(kept: Kept, question: object) -> bool:
    return kept.question == question and time.monotonic() - kept.received_at < MAX_AGE_SECONDS


def is_playlist(response: Any) -> bool:
    headers = response.headers
    length = headers.get('Content-Length') or ''
    is_small = length.isdecimal() and int(length) <= MAX_BYTES
    # With its new cookie, the same request may get another answer.
    is_repeatable = response.status == 200 and 'Set-Cookie' not in headers
    return 'mpegurl' in (headers.get('Content-Type') or '').lower() and is_small and is_repeatable


def copy_of(kept: Kept) -> Any:
    response = kept.response
    return ytdlp('networking').Response(io.BytesIO(kept.body), response.url, response.headers, response.status)


def forget_afterwards(original: Method, ydl: Any, *args: Any, **kwargs: Any) -> Any:
    try:
        return original(ydl, *args, **kwargs)
    finally:
        vars(ydl).pop(KEPT, None)
