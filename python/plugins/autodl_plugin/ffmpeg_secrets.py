"""Keeps cookies and passwords off ffmpeg's command line, which every user of the machine can read.

ffmpeg before 7 takes them in no other way. So an input that needs them is read through a relay on loopback.
The relay is also what holds ffmpeg to RATE_LIMIT.
"""
from __future__ import annotations

import contextlib
import re
import threading
from typing import Any

from .basic_auth import authorization_for
from .hooks import Info, Method, overridden, require, wrap, ytdlp
from .transfer import limits

SECRET_HEADER = re.compile(r'cookie|auth|token|key|secret|session', re.I)
# autodl adds this argument, with which no program can start, so that ffmpeg never runs without this part.
GUARD = '\0'
ADDRESS_WITH_PASSWORD = re.compile(r'https?://[^/]*@')

# Two streams of one video may both be handed to ffmpeg, and each replaces Popen for its time.
one_at_a_time = threading.Lock()


def install() -> None:
    require(ytdlp('downloader.external'), 'Popen')
    wrap(ytdlp('downloader.external').FFmpegFD, '_call_downloader', download_through_relay)


def download_through_relay(
    original: Method, downloader: Any, filename: str, info: Info, *args: Any, **kwargs: Any,
) -> Any:
    module = ytdlp('downloader.external')
    # A live stream that is read too slowly loses what it cannot fetch again.
    is_paced = bool(limits.bytes_per_second()) and not info.get('is_live')
    with one_at_a_time, contextlib.ExitStack() as relays:
        start_process = module.Popen

        def start_without_secrets(command: list[str], *rest: Any, **options: Any) -> Any:
            return start_process(without_secrets(command, downloader.ydl, relays, is_paced), *rest, **options)

        with overridden(vars(module), Popen=start_without_secrets):
            return original(downloader, filename, info, *args, **kwargs)


def without_secrets(command: list[str], ydl: Any, relays: contextlib.ExitStack, is_paced: bool) -> list[str]:
    result, rest = command[:1], command[1:]
    # Each input is a run of options that ends in `-i address`.
    while '-i' in rest:
        at = rest.index('-i')
        options, address, rest = rest[:at], rest[at + 1], rest[at + 2:]
        cookies, plain_options = take_option('-cookies', options)
        header_lines, plain_options = take_option('-headers', plain_options)
        headers = dict(re.findall(r'([^:\r\n]+): *([^\r\n]*)', header_lines))
        needs_password = ADDRESS_WITH_PASSWORD.match(address) or authorization_for(address)
        has_secrets = cookies or needs_password or any(map(SECRET_HEADER.search, headers))
        if has_secrets or (is_paced and re.match(r'https?://', address)):
            # Imported here, since most downloads never need an HTTP server.
            from .relay import Relay
            address = relays.enter_context(Relay(ydl, address, headers, is_paced)).address
            # The relay uses the route's proxy. ffmpeg ignores a proxy that does not start with http://.
            options = [*plain_options, '-http_proxy', 'none']
        result += [*options, '-i', address]
    return [argument for argument in result + rest if argument != GUARD]


def take_option(name: str, options: list[str]) -> tuple[str, list[str]]:
    """The option's values as lines, and the other options."""
    values, others = [], list(options)
    while name in others:
        at = others.index(name)
        values.append(others[at + 1])
        del others[at:at + 2]
    return '\n'.join(values), others
