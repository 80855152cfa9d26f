"""Tells a post's photos from its videos. yt-dlp drops photos in silence, or reports each as a broken video."""
from __future__ import annotations

import re
from typing import Any, Callable

from .hooks import Info, Method, is_release_before, overridden, require, wrap, ytdlp

# How many photos were left out. A name with two underscores stays out of info files.
PHOTOS = '__autodl_photos'
REDDIT_PHOTOS = re.compile(r'https?://(?:i\.redd\.it/[^?]+\.(?:jpe?g|png|webp)(?:\?|$)|(?:\w+\.)?reddit\.com/gallery/)')
# An older release has no step at which a tweet's media can be read.
READS_TWEETS_SINCE = '2023.09.24'

Extract = Callable[[str], Info]


def install() -> None:
    extractor = ytdlp('extractor.common').InfoExtractor
    require(extractor, '_real_extract', '_match_valid_url')
    if not is_release_before(READS_TWEETS_SINCE):
        require(ytdlp('extractor.twitter').TwitterIE, '_extract_status')
    wrap(extractor, 'extract', extract_post)


def extract_post(original: Method, extractor: Any, *args: Any, **kwargs: Any) -> Any:
    if extractor.ie_key() not in READERS:
        return original(extractor, *args, **kwargs)
    reader, real_extract = READERS[extractor.ie_key()], extractor._real_extract

    def read(url: str, *rest: Any, **options: Any) -> Any:
        def extract(link: str) -> Any:
            return real_extract(link, *rest, **options)

        return reader(extractor, extract, url)

    with overridden(vars(extractor), _real_extract=read):
        return original(extractor, *args, **kwargs)


def read_tweet(extractor: Any, extract: Extract, url: str) -> Info:
    if not hasattr(extractor, '_extract_status'):
        return extract(url)
    link = extractor._match_valid_url(url)
    status = extractor._extract_status(link['id'])
    own_media = media_of(status)
    all_media = own_media + media_of(status.get('quoted_status') or {})
    for medium in all_media:
        # The extractor takes an animation as part of a post, but refuses it by its own address.
        if medium.get('type') == 'animated_gif':
            medium['type'] = 'video'
    photo_numbers = [str(number) for number, medium in enumerate(own_media, 1) if medium.get('type') == 'photo']
    index = link.groupdict().get('index')
    if index in photo_numbers:
        # A link that was copied while a photo was open stands for the post.
        url, index = url[:link.end('id')], None
    try:
        with overridden(vars(extractor), _extract_status=lambda *_, **__: status):
            result = extract(url)
    except ytdlp('utils').ExtractorError as error:
        if photo_numbers and 'No video could be found' in str(error):
            raise only_photos() from error
        raise
    return result if index else {**result, PHOTOS: len(photo_numbers)}


def media_of(status: Info) -> list[Info]:
    return list((status.get('extended_entities') or {}).get('media') or [])


def read_instagram_post(extractor: Any, extract: Extract, url: str) -> Info:
    result = extract(url)
    slides = result.get('entries', [result])
    if not isinstance(slides, list):
        return result
    # A photo leaves a gap, so that each video keeps its number.
    entries = [None if is_photo(slide) else slide for slide in slides]
    videos = [entry for entry in entries if entry]
    if slides and not videos:
        raise only_photos()
    if 'entries' not in result:
        return result
    photos = len(slides) - len(videos)
    if len(videos) == 1 and not selected_item(extractor):
        return {**videos[0], PHOTOS: photos}
    return {**result, 'entries': entries, PHOTOS: photos}


def is_photo(slide: Info) -> bool:
    return not any(slide.get(field) for field in ('formats', 'url', 'duration'))


def read_reddit_post(_: Any, extract: Extract, url: str) -> Info:
    result = extract(url)
    if REDDIT_PHOTOS.match(result.get('url') or ''):
        raise only_photos()
    return result


def selected_item(extractor: Any) -> int | None:
    """The number of the one entry that this run is to fetch, if it is that kind of run."""
    items = str(extractor.get_param('playlist_items'))
    return int(items) if items.isdigit() else None


def only_photos() -> Exception:
    error: Exception = ytdlp('utils').ExtractorError('This post has only photos', expected=True)
    return error


READERS = {'Twitter': read_tweet, 'Instagram': read_instagram_post, 'Reddit': read_reddit_post}
