"""Hands a feed to autodl as it was fetched. yt-dlp reads only well-formed RSS, and keeps too little of an item."""
from __future__ import annotations

import hashlib
import json
import re
from typing import Any

from .hooks import Method, report, require_in_code, setting, wrap, ytdlp

FEED_FILE = 'feed.xml'
MAX_BYTES = 64 * 1024 ** 2
# For each part of a feed's version: the header that states it, and the one that asks whether it still holds.
VERSION_HEADERS = {'etag': ('ETag', 'If-None-Match'), 'lastModified': ('Last-Modified', 'If-Modified-Since')}
MAX_HEADER_LENGTH = 500
NOT_MODIFIED = 304
PROLOG = re.compile(r'\s*(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\])?\s*>)', re.DOTALL | re.IGNORECASE)
FEED_ROOT = re.compile(r'\s*<(?:rss|(?:\w+:)?feed|rdf:RDF[^>]*purl\.org/rss/1\.0/)[\s>"\']', re.IGNORECASE)


class FeedReported(Exception):
    """Ends the extraction of a page that is a feed."""


def install() -> None:
    require_in_code(ytdlp('extractor.common').InfoExtractor, '_downloader')
    generic = ytdlp('extractor.generic').GenericIE
    wrap(generic, '_real_extract', extract_feed)
    wrap(generic, '_request_webpage', request_if_changed)
    wrap(generic, '_webpage_read_content', save_feed)


def extract_feed(original: Method, extractor: Any, *args: Any, **kwargs: Any) -> Any:
    try:
        return original(extractor, *args, **kwargs)
    except FeedReported:
        return extractor.playlist_result([], 'feed')


def request_if_changed(original: Method, extractor: Any, url: Any, *args: Any, **kwargs: Any) -> Any:
    headers = kwargs.get('headers') or {}
    # Only the page that the link names, or one that it leads to, is asked for with this header.
    if 'Accept-Encoding' not in headers:
        return original(extractor, url, *args, **kwargs)
    # A hash, since the version comes back as an argument and an address may hold a token.
    extractor.autodl_url_hash = hashlib.sha256(ascii(url).encode()).hexdigest()
    stored = setting(extractor._downloader, 'feed_version')
    known = json.loads(bytes.fromhex(stored[0])) if stored else {}
    # A page that only leads to the feed stays unchanged when the feed changes.
    if known.pop('urlHash', None) != extractor.autodl_url_hash:
        return original(extractor, url, *args, **kwargs)
    conditions = {VERSION_HEADERS[name][1]: value for name, value in known.items()}
    try:
        return original(extractor, url, *args, **{**kwargs, 'headers': {**headers, **conditions}})
    except ytdlp('utils').ExtractorError as error:
        if getattr(error.cause, 'status', None) != NOT_MODIFIED:
            raise
    report(extractor._downloader, 'feed-unchanged')
    raise FeedReported()


def save_feed(original: Method, extractor: Any, response: Any, *args: Any, **kwargs: Any) -> Any:
    # Only the page that the link names is read with a prefix.
    if not kwargs.get('prefix') or not setting(extractor._downloader, 'mark'):
        return original(extractor, response, *args, **kwargs)
    content = kwargs['prefix'] + response.read()
    if not is_feed(content):
        return original(extractor, response, *args, **{**kwargs, 'prefix': content})
    if len(content) > MAX_BYTES:
        raise ytdlp('utils').ExtractorError(f'The feed is larger than {MAX_BYTES >> 20} MB', expected=True)
    with open(FEED_FILE, 'wb') as file:
        file.write(content)
    content_type = response.headers.get('Content-Type') or ''
    version = version_of(response, getattr(extractor, 'autodl_url_hash', ''))
    report(extractor._downloader, 'feed', url=response.url, contentType=content_type, version=version)
    raise FeedReported()


def version_of(response: Any, url_hash: str) -> dict[str, str]:
    stated = {name: response.headers.get(header) or '' for name, (header, _) in VERSION_HEADERS.items()}
    # A second change within this second would have the same date.
    if stated['lastModified'] == response.headers.get('Date'):
        del stated['lastModified']
    usable = {name: value for name, value in stated.items() if 0 < len(value) <= MAX_HEADER_LENGTH}
    return {**usable, 'urlHash': url_hash} if usable else {}


def is_feed(content: bytes) -> bool:
    # Without its zero bytes and its byte order mark, the markup of UTF-16 reads as ASCII too.
    start = content[:32768].replace(b'\0', b'').decode('ascii', 'ignore')
    position = 0
    while True:
        skipped = PROLOG.match(start, position)
        if not skipped:
            return bool(FEED_ROOT.match(start, position))
        position = skipped.end()
