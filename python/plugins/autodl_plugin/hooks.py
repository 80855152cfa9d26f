"""How the plugin's parts attach to yt-dlp, read their settings and report to autodl."""
from __future__ import annotations

import contextlib
import functools
import importlib
import json
from typing import Any, Callable, Dict, Iterator

# One of yt-dlp's dictionaries: a video, a format or a subtitle track.
Info = Dict[str, Any]
Method = Callable[..., Any]


def ytdlp(module: str) -> Any:
    return importlib.import_module(f'yt_dlp.{module}')


def wrap(owner: Any, name: str, wrapper: Method) -> None:
    """Replaces a method by `wrapper(original, self, ...)`. A method that this release lacks is left out."""
    original = getattr(owner, name, None)
    if original is None:
        return

    @functools.wraps(original)
    def method(*args: Any, **kwargs: Any) -> Any:
        return wrapper(original, *args, **kwargs)

    setattr(owner, name, method)


def wrap_ydl(name: str, wrapper: Method) -> None:
    wrap(ytdlp('YoutubeDL').YoutubeDL, name, wrapper)


def setting(ydl: Any, name: str) -> list[str]:
    """The values of `--extractor-args autodl:name=a,b`."""
    return list((ydl.params.get('extractor_args') or {}).get('autodl', {}).get(name, []))


def report(ydl: Any, kind: str, **data: object) -> None:
    for mark in setting(ydl, 'mark'):
        ydl.to_stdout(f'{mark} plugin {json.dumps({"kind": kind, **data})}')


@contextlib.contextmanager
def overridden(values: dict[str, Any], **changes: object) -> Iterator[None]:
    """Changes entries of a dictionary for the length of a block."""
    before = {name: values[name] for name in changes if name in values}
    values.update(changes)
    try:
        yield
    finally:
        for name in changes:
            values.pop(name, None)
        values.update(before)
