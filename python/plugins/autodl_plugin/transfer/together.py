"""Fetches the picture and the sound of a video at the same time.

yt-dlp calls dl() for one stream after the other. Here each call but the last returns once its stream is under way, and
the last waits for them all.
"""
from __future__ import annotations

import contextlib
import threading
import time
from typing import Any, Iterator

from ..hooks import Info, Method, overridden, require, wrap, wrap_ydl, ytdlp
from . import limits, slots
from .controller import Controller
from .remote_file import close_error

NATIVE_DOWNLOADERS = ('HttpFD', 'HlsFD', 'DashSegmentsFD')

current = threading.local()
giving_way_lock = threading.Lock()


class GaveWay(Exception):
    """A request failed while another stream was being fetched, which may be why."""


class Stream(threading.Thread):
    def __init__(self, fetch: Method, streams: list[Stream]) -> None:
        super().__init__(daemon=True)
        self._fetch, self._streams = fetch, streams
        self._has_given_way = False
        self.under_way = threading.Event()
        self.result = (False, False)
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            self.result = self._fetch_beside_others()
        except BaseException as error:
            self.error = error
        finally:
            self.under_way.set()

    def others_at_work(self) -> list[Stream]:
        """A stream that has given way is not among them, so two never wait for each other."""
        return [each for each in self._streams if each is not self and each.is_alive() and not each._has_given_way]

    def _fetch_beside_others(self) -> Any:
        current.stream = self
        began = time.time()
        with contextlib.suppress(GaveWay):
            return self._fetch()
        current.stream = None
        with giving_way_lock:
            self._has_given_way = True
            others = self.others_at_work()
        for stream in others:
            stream.join()
        result = self._fetch()
        if result[0]:
            Controller('files').note_failure(began)
        return result


def install() -> None:
    require(ytdlp('downloader'), 'get_suitable_downloader', *NATIVE_DOWNLOADERS)
    wrap_ydl('process_info', process_streams)
    wrap_ydl('dl', start_stream)
    wrap(ytdlp('downloader.common').FileDownloader, '_hook_progress', note_progress)


def has_own_rate(params: Info) -> bool:
    """yt-dlp applies the user's --limit-rate to each connection, so it holds only with one."""
    return params.get('ratelimit') not in (None, 0, limits.bytes_per_second())


@contextlib.contextmanager
def giving_way() -> Iterator[None]:
    """Surrounds a request. If it fails beside another stream, it is repeated once that stream has ended."""
    had_company = has_company()
    try:
        yield
    except Exception as error:
        is_past_the_end = getattr(error, 'status', None) == 416
        if (had_company or has_company()) and not is_past_the_end:
            close_error(error)
            raise GaveWay() from error
        raise


def has_company() -> bool:
    stream: Stream | None = getattr(current, 'stream', None)
    return bool(stream and stream.others_at_work())


def process_streams(original: Method, ydl: Any, info: Info, *args: Any, **kwargs: Any) -> Any:
    formats = info.get('requested_formats') or []
    if len(formats) < 2 or not may_fetch_together(ydl, info):
        return original(ydl, info, *args, **kwargs)
    streams: list[Stream] = []
    slots.expect_streams(len(formats))
    try:
        with overridden(ydl.params, autodl_streams=streams, autodl_stream_count=len(formats)):
            return original(ydl, info, *args, **kwargs)
    finally:
        for stream in streams:
            stream.join()
        slots.expect_streams(0)


def may_fetch_together(ydl: Any, info: Info) -> bool:
    params = ydl.params
    if not limits.are_set() or info.get('is_live') or params.get('sleep_interval') or has_own_rate(params):
        return False
    controller = Controller('files')
    if controller.ceiling == 1 or (controller.limit() == 1 and controller.is_capped()):
        return False
    downloader_for = ytdlp('downloader').get_suitable_downloader
    downloaders = (downloader_for({**info, **each}, params) for each in info['requested_formats'])
    return all(getattr(downloader, '__name__', '') in NATIVE_DOWNLOADERS for downloader in downloaders)


def start_stream(original: Method, ydl: Any, name: str, info: Info, *args: Any, **kwargs: Any) -> Any:
    streams = ydl.params.get('autodl_streams')
    # Only subtitles and tests of a format come with further arguments.
    if streams is None or args or kwargs or info.get('requested_formats'):
        return original(ydl, name, info, *args, **kwargs)
    raise_first_error(streams)
    stream = Stream(lambda: original(ydl, name, info), streams)
    streams.append(stream)
    stream.start()
    if len(streams) < ydl.params['autodl_stream_count']:
        stream.under_way.wait()
        return True, False
    for each in streams:
        each.join()
    raise_first_error(streams)
    return all(each.result[0] for each in streams), any(each.result[1] for each in streams)


def raise_first_error(streams: list[Stream]) -> None:
    for stream in streams:
        if stream.error:
            raise stream.error


def note_progress(original: Method, downloader: Any, *args: Any, **kwargs: Any) -> Any:
    result = original(downloader, *args, **kwargs)
    for stream in downloader.ydl.params.get('autodl_streams') or ():
        stream.under_way.set()
    return result
