"""RATE_LIMIT. Each reader books the time that its bytes take in a file that all runs share, and sleeps until then."""
from __future__ import annotations

import os
import struct
import threading
import time
from typing import Any

from ..hooks import Method, wrap, ytdlp
from . import limits

# When the last booking was made, and when it ends.
BOOKING = struct.Struct('dd')
# Time that went unused for this long can still be booked, which makes up for sleeping too long.
CATCH_UP_SECONDS = 0.1
BLOCKS_PER_SECOND = 50
MIN_BLOCK_BYTES = 1024

booking_lock = threading.Lock()
counted = threading.local()


def install() -> None:
    wrap(ytdlp('downloader.common').FileDownloader, 'slow_down', pace_downloader)


def pace(byte_count: int) -> None:
    """Sleeps until the machine may have received this many more bytes."""
    rate = limits.bytes_per_second()
    if not rate:
        return
    try:
        delay = book(byte_count / rate)
    except OSError:
        delay = byte_count / rate
    time.sleep(max(delay, 0))


def limit_block(size: int) -> int:
    """Small blocks keep the rate even, and give every connection its turn."""
    rate = limits.bytes_per_second()
    return min(size, max(rate // BLOCKS_PER_SECOND, MIN_BLOCK_BYTES)) if rate else size


def pace_downloader(
    original: Method, downloader: Any, started: float, now: float | None, total: int, *args: Any, **kwargs: Any,
) -> Any:
    # `total` counts the bytes of the response that began at `started`. Threads share one downloader.
    before = counted.total if getattr(counted, 'started', None) == started else 0
    counted.started, counted.total = started, total
    pace(max(total - before, 0))
    return original(downloader, started, now, total, *args, **kwargs)


def book(seconds: float) -> float:
    """Returns how long it is until the booking ends."""
    with booking_lock:
        file = limits.open_for_locks(limits.shared_path('rate.lock'))
        with limits.locked(file):
            now = time.clock_gettime(time.CLOCK_MONOTONIC)
            booked_at, ends_at = BOOKING.unpack(os.pread(file, BOOKING.size, 0).ljust(BOOKING.size, b'\0'))
            is_from_before_reboot = booked_at > now
            ends_at = max(0 if is_from_before_reboot else ends_at, now - CATCH_UP_SECONDS) + seconds
            os.pwrite(file, BOOKING.pack(now, ends_at), 0)
            return float(ends_at - now)
