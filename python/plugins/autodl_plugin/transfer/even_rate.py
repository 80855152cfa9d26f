"""Makes yt-dlp read small blocks under RATE_LIMIT."""
from __future__ import annotations

from typing import Any

from ..hooks import Method, wrap, ytdlp
from .rate_limit import limit_block


def install() -> None:
    wrap(ytdlp('downloader.common').FileDownloader, 'best_block_size', limit_downloader_block)


def limit_downloader_block(original: Method, *args: Any, **kwargs: Any) -> int:
    return limit_block(original(*args, **kwargs))
