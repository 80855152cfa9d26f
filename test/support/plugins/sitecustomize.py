"""Keeps compiled regular expressions on the disk, as Python does with modules.

Python loads this file from PYTHONPATH. Compiling its URL patterns takes more than half of yt-dlp's start, and the
tests start it hundreds of times.
"""
from __future__ import annotations

import contextlib
import importlib
import marshal
import os
import sys
import zlib
from typing import Any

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
