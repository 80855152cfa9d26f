"""Hands a feed to autodl as it was fetched. yt-dlp reads only well-formed RSS, and keeps too little of an item."""
from __future__ import annotations

import re
from typing import Any

from .hooks import Method, report, setting, wrap, ytdlp

FEED_FILE = 'feed.xml'
MAX_BYTES = 64 * 1024 ** 2
PROLOG = re.compile(r'\s*(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\])?\s*>)', re.DOTALL | re.IGNORECASE)
FEED_ROOT = re.compile(r'\s*<(?:rss|(?:\w+:)?feed|rdf:RDF[^>]*purl\.org/rss/1\.0/)[\s>"\']', re.IGNORECASE)


class FeedSaved(Exception):
    """Ends the extraction of a page that is a feed."""


def install() -> None:
    generic = ytdlp('extractor.generic').GenericIE
    wrap(generic, '_real_extract', extract_feed)
    wrap(generic, '_webpage_read_content', save_feed)


def extract_feed(original: Method, extractor: Any, url: str) -> Any:
    try:
        return original(extractor, url)
    except FeedSaved:
        return extractor.playlist_result([], 'feed')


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
    report(extractor._downloader, 'feed', url=response.url, contentType=response.headers.get('Content-Type') or '')
    raise FeedSaved()


def is_feed(content: bytes) -> bool:
    # Without its zero bytes and its byte order mark, the markup of UTF-16 reads as ASCII too.
    start = content[:32768].replace(b'\0', b'').decode('ascii', 'ignore')
    position = 0
    while True:
        skipped = PROLOG.match(start, position)
        if not skipped:
            return bool(FEED_ROOT.match(start, position))
        position = skipped.end()
