"""Spares yt-dlp work that gives the same result at each start. The tests start it hundreds of times.

Python loads this file from PYTHONPATH. Compiled URL patterns are kept on the disk, as Python does with modules. The
system's certificates are not loaded, since no test reaches a public site, and the extractors are sorted in linear time.
"""
from __future__ import annotations

import contextlib
import importlib
import importlib.machinery
import marshal
import os
import sys
import zlib
from typing import Any, Callable

sre: Any = importlib.import_module('_sre')
compiler: Any = importlib.import_module('re._compiler' if sys.version_info >= (3, 11) else 'sre_compile')
compile_anew, assemble = compiler.compile, sre.compile

FOLDER = os.path.abspath(f'{__file__}/../../../../node_modules/.cache/autodl-patterns/{sys.hexversion}')


def compile_cached(pattern: Any, flags: int = 0) -> Any:
    if not isinstance(pattern, str):
        return compile_anew(pattern, flags)
    key = ascii((pattern, int(flags)))
    path = f'{FOLDER}/{zlib.crc32(key.encode())}'
    with contextlib.suppress(OSError), open(path, 'rb') as file:
        stored_key, parts = marshal.loads(file.read())
        if stored_key == key:
            return assemble(pattern, *parts)
    parsed = (getattr(compiler, '_parser', None) or compiler.sre_parse).parse(pattern, flags)
    names = {number: name for name, number in parsed.state.groupdict.items()}
    parts = (int(flags | parsed.state.flags), [int(word) for word in compiler._code(parsed, flags)],
             parsed.state.groups - 1, parsed.state.groupdict, tuple(map(names.get, range(parsed.state.groups))))
    with contextlib.suppress(OSError):
        os.makedirs(FOLDER, exist_ok=True)
        with open(f'{path}.{os.getpid()}', 'wb') as draft:
            marshal.dump((key, parts), draft)
        os.replace(draft.name, path)
    return assemble(pattern, *parts)


compiler.compile = compile_cached


def skip_system_certificates(ssl: Any) -> None:
    load = ssl.SSLContext.load_verify_locations

    def load_unless_system(context: Any, cafile: Any = None, *args: Any, **kwargs: Any) -> None:
        if not str(cafile).endswith(('/ca-certificates.crt', '/cacert.pem')):
            load(context, cafile, *args, **kwargs)

    ssl.SSLContext.load_verify_locations = load_unless_system


def drop_repeats_quickly(utils: Any) -> None:
    """yt-dlp compares each of its 1,800 extractors' names with every other."""
    ordered_set = utils.orderedSet

    def of_names(values: Any, **options: Any) -> Any:
        are_names = not options and isinstance(values, list) and all(isinstance(value, str) for value in values)
        return list(dict.fromkeys(values)) if are_names else ordered_set(values, **options)

    utils.orderedSet = of_names


AFTER_IMPORT: dict[str, Callable[[Any], None]] = {
    'ssl': skip_system_certificates,
    'yt_dlp.utils': drop_repeats_quickly,
    'yt_dlp.utils._utils': drop_repeats_quickly,
}
execute: Any = importlib.machinery.SourceFileLoader.exec_module


def execute_and_change(loader: Any, module: Any) -> None:
    execute(loader, module)
    if module.__name__ in AFTER_IMPORT:
        AFTER_IMPORT[module.__name__](module)


setattr(importlib.machinery.SourceFileLoader, 'exec_module', execute_and_change)
