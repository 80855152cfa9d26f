"""Keeps YoutubeDL objects, with their connections and caches, from one run to the next."""
from __future__ import annotations

import contextlib
import json
import os
import sys
import traceback
from typing import Any, Iterator, TypedDict

from autodl_plugin.session_reuse import FreshState

MAX_SESSIONS = 4


class Job(TypedDict):
    args: list[str]
    cwd: str
    env: dict[str, str | None]
    account: str
    link: str


class Unusable(Exception):
    """This yt-dlp cannot be set up from here, perhaps because a release has changed its insides."""


class Options(Exception):
    """Carries parsed options out of yt-dlp's main()."""


class Session:
    """A YoutubeDL for one set of options, one proxy and one account."""

    def __init__(self, ytdlp: Any, options: list[str]) -> None:
        self._ytdlp = ytdlp
        params = parse_options(ytdlp, options)
        self.ydl = ytdlp.YoutubeDL(params)
        self._own_cookie_file = params.get('cookiefile')
        plugin = loaded_plugin()
        self.reusable = bool(plugin and plugin.follow_environment().is_on('session_reuse'))
        self._fresh = FreshState(self.ydl) if self.reusable else None

    def run(self, target: list[str]) -> int:
        ydl = self.ydl
        try:
            code = ydl.download(target[1:]) if target[0] == '--' else ydl.download_with_info_file(target[1])
            return int(code)
        finally:
            if ydl.params['cookiefile']:
                ydl.cookiejar.save(ignore_discard=True, ignore_expires=True)
            ydl.cookiejar.clear()

    def close(self) -> None:
        self.ydl.params['cookiefile'] = None
        with contextlib.suppress(Exception):
            self.ydl.__exit__(None, None, None)

    def reset(self, cookie_file: str | None) -> None:
        ydl = self.ydl
        if self._fresh:
            self._fresh.restore()
        cookie_file = ydl.params['cookiefile'] = cookie_file or self._own_cookie_file
        ydl.cookiejar.filename = cookie_file
        for cookie in self._ytdlp.cookies.load_cookies(cookie_file, ydl.params.get('cookiesfrombrowser'), ydl):
            ydl.cookiejar.set_cookie(cookie)


class Sessions:
    def __init__(self, ytdlp: Any) -> None:
        self._ytdlp = ytdlp
        self._sessions: dict[str, Session] = {}
        self._base_env = dict(os.environ)
        self._overridden: set[str] = set()

    def warm_up(self) -> Iterator[bool]:
        """Compiles every extractor's URL pattern, one at each step, for while there is nothing else to do."""
        with contextlib.suppress(Exception):
            for extractor in self._ytdlp.extractor.gen_extractor_classes():
                extractor.suitable('https://warm-up.invalid/')
                yield True

    def prepare(self, job: Job) -> None:
        """Builds the job's session and compiles the URL patterns that it will need. Touches no network."""
        if not job['link']:
            return
        # The run itself meets any error again, and reports it.
        with contextlib.suppress(Exception, SystemExit):
            ydl = self._open(job)[1].ydl
            found = next(key for key, extractor in ydl._ies.items() if extractor.suitable(job['link']))
            ydl.get_info_extractor(found)
        os.chdir('/')

    def run(self, job: Job) -> int:
        """Returns the exit code that yt-dlp would give."""
        errors = self._ytdlp.utils
        _, target, cookie_file = split_arguments(job['args'])
        try:
            key, session = self._open(job)
            session.reset(cookie_file)
        except SystemExit as stop:
            return stop.code if isinstance(stop.code, int) else 1
        except Exception as error:
            raise Unusable(f'{type(error).__name__}: {error}') from error
        plugin = loaded_plugin()
        if plugin:
            plugin.follow_environment().report()
        code = 1
        try:
            code = session.run(target)
        except errors.DownloadCancelled:
            code = 101
        except errors.DownloadError:
            pass
        except KeyboardInterrupt:
            print('ERROR: Interrupted by user', file=sys.stderr)
        except Exception:
            traceback.print_exc()
        # A failed run may have left a stale token or a half-read connection behind.
        if code != 0 or not session.reusable:
            self._sessions.pop(key).close()
        os.chdir('/')
        return code

    def _open(self, job: Job) -> tuple[str, Session]:
        os.chdir(job['cwd'])
        self._set_environment(job['env'])
        options = split_arguments(job['args'])[0]
        # The plugin reads the site anew for each download, so one session serves every site.
        key = json.dumps([options, {**job['env'], 'AUTODL_SITE': None}, job['account']])
        session = self._sessions.pop(key, None) or Session(self._ytdlp, options)
        self._sessions[key] = session
        if len(self._sessions) > MAX_SESSIONS:
            self._sessions.pop(next(iter(self._sessions))).close()
        return key, session

    def _set_environment(self, overrides: dict[str, str | None]) -> None:
        for name in self._overridden | set(overrides):
            value = overrides.get(name, self._base_env.get(name))
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
        self._overridden = set(overrides)


def loaded_plugin() -> Any:
    """autodl's plugin, unless yt-dlp has not loaded it."""
    return sys.modules.get('autodl_plugin.install')


def split_arguments(args: list[str]) -> tuple[list[str], list[str], str | None]:
    """Parts the options from what differs in each run: the link or entry file at the end, and the cookie file."""
    options, target = args[:-2], args[-2:]
    if '--cookies' not in options:
        return options, target, None
    at = len(options) - 1 - options[::-1].index('--cookies')
    return options[:at] + options[at + 2:], target, options[at + 1]


def parse_options(ytdlp: Any, options: list[str]) -> Any:
    """Lets main() do all of its own set-up, and stops it where it would build its YoutubeDL."""
    def intercept(_: object, params: object) -> None:
        raise Options(params)

    real = ytdlp.YoutubeDL
    ytdlp.YoutubeDL = type('YoutubeDL', (real,), {'__init__': intercept})
    try:
        ytdlp.main(options)
    except Options as parsed:
        return parsed.args[0]
    finally:
        ytdlp.YoutubeDL = real
