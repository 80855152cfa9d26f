"""Lets the disk write a large file while it grows. autodl waits until all of it is there before it shows the file."""
from __future__ import annotations

import contextlib
import os
import threading
from typing import Any, Iterator

from ..hooks import Info, Method, wrap_ydl
from ..transfer.sparse_file import sparse_path_of

POLL_SECONDS = 0.05
STEP_BYTES = 8 * 1024 ** 2
SYNC_FILE_RANGE_WRITE = 2


def install() -> None:
    wrap_ydl('dl', download_with_writeback)


def download_with_writeback(original: Method, ydl: Any, name: str, info: Info, *args: Any, **kwargs: Any) -> Any:
    # A stream that ffmpeg will copy is often deleted before the disk has had to write it.
    is_for_merging = f'.f{info.get("format_id")}.' in name
    if is_for_merging or info.get('protocol') not in ('http', 'https'):
        return original(ydl, name, info, *args, **kwargs)
    with writing_back(f'{name}.part', sparse_path_of(f'{name}.part')):
        return original(ydl, name, info, *args, **kwargs)


@contextlib.contextmanager
def writing_back(*paths: str) -> Iterator[None]:
    """For a file that has one of these paths at a time."""
    has_ended = threading.Event()
    thread = threading.Thread(target=follow, args=([os.path.abspath(path) for path in paths], has_ended), daemon=True)
    thread.start()
    try:
        yield
    finally:
        has_ended.set()
        thread.join()


def follow(paths: list[str], has_ended: threading.Event) -> None:
    started_bytes = 0
    while not has_ended.wait(POLL_SECONDS):
        for path in paths:
            # The file may not be there yet, or any more.
            with contextlib.suppress(OSError):
                stored_bytes = os.stat(path).st_blocks * 512
                if stored_bytes >= started_bytes + STEP_BYTES:
                    start_writing(path)
                    started_bytes = stored_bytes


def start_writing(path: str) -> None:
    """Only Linux has this call. Unlike fsync, it leaves an error of the disk for autodl's own fsync to meet."""
    # Imported here, since most downloads are too small to need it.
    import ctypes
    sync_file_range = getattr(ctypes.CDLL(None), 'sync_file_range', None)
    if sync_file_range:
        whole_file = (ctypes.c_int64(0), ctypes.c_int64(0))
        with open(path, 'rb') as file:
            sync_file_range(file.fileno(), *whole_file, SYNC_FILE_RANGE_WRITE)
