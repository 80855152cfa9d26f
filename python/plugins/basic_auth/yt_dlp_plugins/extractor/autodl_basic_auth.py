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

DEFAULT_PORTS = {'http': 80, 'https': 443}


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


def patch_urllib() -> None:
    director: Any = urllib.request.OpenerDirector
    real = director.open

    def open_hop(self: Any, request: Any, *args: Any, **kwargs: Any) -> Any:
        if isinstance(request, urllib.request.Request) and not request.has_header('Authorization'):
            authorization = authorization_for(request.full_url)
            if authorization:
                request.add_unredirected_header('Authorization', authorization)
        return real(self, request, *args, **kwargs)

    director.open = open_hop


def patch_sender(module: str, owner_name: str, method: str) -> None:
    """For an optional HTTP library, if yt-dlp has loaded it."""
    owner = getattr(sys.modules.get(module), owner_name, None)
    real = getattr(owner, method, None)
    if not real:
        return

    def send(self: Any, request: Any, *args: Any, **kwargs: Any) -> Any:
        authorization = authorization_for(request.url)
        if authorization and 'Authorization' not in request.headers:
            request = request.copy()
            request.headers['Authorization'] = authorization
        return real(self, request, *args, **kwargs)

    setattr(owner, method, send)


# A warm host can load its plugins many times over.
if urllib.request.OpenerDirector.open.__name__ != 'open_hop':
    patch_urllib()
    patch_sender('requests.adapters', 'HTTPAdapter', 'send')
    # libcurl follows redirects by itself, and drops the header when the origin changes.
    patch_sender('yt_dlp.networking._curlcffi', 'CurlCFFIRH', '_send')
