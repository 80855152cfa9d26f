"""Keeps the players that the solver has preprocessed, which is most of its work.

yt-dlp has such a cache, and leaves it off because it never removes a file. Here its entries go to a bounded folder.
All accounts and proxies share that, since a player is public code.
"""
from __future__ import annotations

import contextlib
import functools
import hashlib
import os
from pathlib import Path
from typing import Any

from ..hooks import Method, overridden, require, require_in_code, wrap, ytdlp
from ..transfer import limits

# YouTube serves a few players at a time, and each is about 4 MB.
MAX_PLAYERS = 8
KEY_PREFIX = 'player:'


def install() -> None:
    solver = ytdlp('extractor.youtube.jsc._builtin.ejs').EJSBaseJCP
    require(solver, '_ENABLE_PREPROCESSED_PLAYER_CACHE', '_get_player')
    require(ytdlp('extractor.youtube.jsc.provider'), 'JsChallengeProviderError')
    require_in_code(solver, KEY_PREFIX)
    wrap(solver, '_real_bulk_solve', solve_with_cache)
    wrap(ytdlp('cache').Cache, 'load', load_player)
    wrap(ytdlp('cache').Cache, 'store', store_player)


def solve_with_cache(original: Method, provider: Any, requests: list[Any], *args: Any, **kwargs: Any) -> Any:
    if not limits.are_set() or provider.ie.get_param('cachedir') is False:
        return original(provider, requests, *args, **kwargs)
    solve = functools.partial(original, provider, requests, *args, **kwargs)
    if any(os.path.exists(path_of(key_of(request))) for request in requests):
        # An entry may be damaged, so after a failure the player is preprocessed anew.
        with contextlib.suppress(ytdlp('extractor.youtube.jsc.provider').JsChallengeProviderError):
            responses = solve_or_forget(solve, provider, requests)
            if are_solved(responses):
                return responses
    for request in requests:
        # yt-dlp remembers the download, so other solvers need not wait for it once this one has the lock.
        provider._get_player(request.video_id, request.input.player_url)
    return solve_or_forget(solve, provider, requests)


def solve_or_forget(solve: Method, provider: Any, requests: list[Any]) -> list[Any]:
    """Only a player that has worked stays in the cache."""
    responses: list[Any] = []
    try:
        with overridden(vars(provider), _ENABLE_PREPROCESSED_PLAYER_CACHE=True):
            responses = list(solve())
        return responses
    finally:
        if not are_solved(responses):
            remove([path_of(key_of(request)) for request in requests])


def are_solved(responses: list[Any]) -> bool:
    return bool(responses) and not any(response.error for response in responses)


def load_player(original: Method, cache: Any, section: str, key: str, *args: Any, **kwargs: Any) -> Any:
    if not is_player(key):
        return original(cache, section, key, *args, **kwargs)
    try:
        os.utime(path_of(key))
        return path_of(key).read_bytes().decode('utf-8', 'surrogatepass')
    except (OSError, ValueError):
        return None


def store_player(original: Method, cache: Any, section: str, key: str, player: Any, *args: Any, **kwargs: Any) -> Any:
    if not is_player(key):
        return original(cache, section, key, player, *args, **kwargs)
    path = path_of(key)
    # Without the file, the next video takes longer, and nothing else is lost.
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        remove(sorted(path.parent.iterdir(), key=os.path.getmtime, reverse=True)[MAX_PLAYERS - 1:])
        unfinished = path.with_suffix(f'.{os.getpid()}')
        unfinished.write_bytes(player.encode('utf-8', 'surrogatepass'))
        unfinished.replace(path)
    return None


def is_player(key: str) -> bool:
    return limits.are_set() and key.startswith(KEY_PREFIX)


def key_of(request: Any) -> str:
    return f'{KEY_PREFIX}{request.input.player_url}'


def path_of(key: str) -> Path:
    # Each release of yt-dlp brings its own solver, whose result another may not understand.
    name = hashlib.sha256(f'{ytdlp("version").__version__} {key}'.encode()).hexdigest()[:32]
    return Path(limits.shared_path(f'players/{name}.js'))


def remove(paths: list[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()
