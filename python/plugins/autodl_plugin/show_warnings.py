"""Prints warnings also under the operator's --no-warnings, since autodl reads the cause of a failure from them."""
from __future__ import annotations

from typing import Any

from .hooks import Method, overridden, wrap_ydl


def install() -> None:
    wrap_ydl('report_warning', show_warning)


def show_warning(original: Method, ydl: Any, *args: Any, **kwargs: Any) -> Any:
    with overridden(ydl.params, no_warnings=False):
        return original(ydl, *args, **kwargs)
