"""How the plugin's parts attach to yt-dlp, read their settings and report to autodl."""
from __future__ import annotations

import contextlib
import functools
import importlib
import json
from typing import Any, Callable, Dict, Iterator

from .inspection import LeadingArguments, is_used_by

# One of yt-dlp's dictionaries: a video, a format or a subtitle track.
Info = Dict[str, Any]
Method = Callable[..., Any]

# What undoes each change that has been made to yt-dlp, the oldest first.
undo_steps: list[Callable[[], object]] = []


class Missing(Exception):
    """This yt-dlp lacks something that a part needs."""


def ytdlp(module: str) -> Any:
    return importlib.import_module(f'yt_dlp.{module}')


def is_release_before(version: str) -> bool:
    return bool(ytdlp('version').__version__ < version)


def require(owner: Any, *names: str) -> None:
    """Declares attributes that a part reads or calls."""
    for name in names:
        if not hasattr(owner, name):
            raise Missing(f'{getattr(owner, "__name__", owner)}.{name} is missing')


def require_in_code(owner: type, *names: str) -> None:
    """Declares attributes of instances and keys of dictionaries, which show only in the code of the class."""
    for name in names:
        if not is_used_by(owner, name):
            raise Missing(f'{owner.__name__} no longer uses {name}')


def replace(owner: Any, name: str, value: object) -> None:
    if name in vars(owner):
        undo_steps.append(functools.partial(setattr, owner, name, vars(owner)[name]))
    else:
        undo_steps.append(functools.partial(delattr, owner, name))
    setattr(owner, name, value)


def wrap(owner: type, name: str, wrapper: Method) -> None:
    """
    Replaces a method by `wrapper(original, self, ..., *args, **kwargs)`. The arguments that the wrapper names reach it
    by position, however yt-dlp passes them, and it must pass the others on. A static or class method gets no `self`.
    """
    require(owner, name)
    original = getattr(owner, name)
    leading = LeadingArguments(original, wrapper)
    if not leading.exist:
        raise Missing(f'{owner.__name__}.{name} takes other arguments')

    @functools.wraps(original)
    def method(*args: Any, **kwargs: Any) -> Any:
        if len(args) < leading.count:
            args = leading.by_position(args, kwargs)
        return wrapper(original, *args, **kwargs)

    definition = next(vars(base)[name] for base in owner.__mro__ if name in vars(base))
    replace(owner, name, staticmethod(method) if isinstance(definition, (staticmethod, classmethod)) else method)


def wrap_ydl(name: str, wrapper: Method) -> None:
    wrap(ydl_class(), name, wrapper)


def ydl_class() -> type:
    found: type = ytdlp('YoutubeDL').YoutubeDL
    return found


def undo_changes(kept: int = 0) -> None:
    while len(undo_steps) > kept:
        undo_steps.pop()()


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
