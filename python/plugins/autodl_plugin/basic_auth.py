"""Sends a link's user and password with every request to the link's origin, and with no other.

autodl takes them out of the link, because yt-dlp would copy them into tags, names and command lines. They arrive in
AUTODL_BASIC_AUTH as "<origin> <base64>". The header is added to each hop, so that no redirect carries it elsewhere.
"""
from __future__ import annotations

import os
import sys
import urllib.parse
import urllib.request
from typing import Any

from .hooks import Method, wrap, ytdlp

DEFAULT_PORTS = {'http': 80, 'https': 443}


def install() -> None:
    wrap(urllib.request.OpenerDirector, 'open', open_with_urllib)
    # These libraries are optional, and yt-dlp has already imported the ones that it has.
    if 'requests.adapters' in sys.modules:
        wrap(sys.modules['requests.adapters'].HTTPAdapter, 'send', send_with_library)
    if 'yt_dlp.networking._curlcffi' in sys.modules:
        # libcurl follows redirects by itself, and drops the header when the origin changes.
        wrap(ytdlp('networking._curlcffi').CurlCFFIRH, '_send', send_with_library)


def open_with_urllib(original: Method, opener: Any, request: Any, *args: Any, **kwargs: Any) -> Any:
    if isinstance(request, urllib.request.Request) and not request.has_header('Authorization'):
        authorization = authorization_for(request.full_url)
        if authorization:
            request.add_unredirected_header('Authorization', authorization)
    return original(opener, request, *args, **kwargs)


def send_with_library(original: Method, sender: Any, request: Any, *args: Any, **kwargs: Any) -> Any:
    authorization = authorization_for(request.url)
    if authorization and 'Authorization' not in request.headers:
        request = request.copy()
        request.headers['Authorization'] = authorization
    return original(sender, request, *args, **kwargs)


def authorization_for(url: str) -> str | None:
    own_origin, _, credentials = os.environ.get('AUTODL_BASIC_AUTH', '').partition(' ')
    if not credentials:
        return None
    own, asked = origin_of(own_origin), origin_of(url)
    is_upgrade = own == ('http', asked[1], 80) and asked == ('https', own[1], 443)
    return f'Basic {credentials}' if asked == own or is_upgrade else None


def origin_of(url: str) -> tuple[str, str, int | None]:
    try:
        parts = urllib.parse.urlsplit(url)
        host = (parts.hostname or '').encode('idna').decode()
        return parts.scheme, host, parts.port or DEFAULT_PORTS.get(parts.scheme)
    except ValueError:
        return '', '', None
