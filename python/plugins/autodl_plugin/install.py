"""Importing this module installs each part whole or not at all, and tells autodl which are off."""
from __future__ import annotations

import importlib
import json
import os

from . import hooks
from .parts import PARTS, Part

LEFT_OUT = 'the optional parts are left out (AUTODL_OPTIONAL_PARTS=off)'


class Installation:
    def __init__(self, with_optional_parts: bool) -> None:
        self.with_optional_parts = with_optional_parts
        # The reason for each part that is off, by its name.
        self.off: dict[str, str] = {}
        for part in PARTS:
            reason = self._install(part)
            if reason:
                self.off[part.name] = reason

    def _install(self, part: Part) -> str | None:
        """Returns why the part is off, if it is."""
        kept = len(hooks.undo_steps)
        try:
            if part.since and hooks.is_release_before(part.since):
                return None
            if not part.is_for_safety and not self.with_optional_parts:
                return LEFT_OUT
            if part.builds_on in self.off:
                return f'it needs the part {part.builds_on}'
            importlib.import_module(f'{__package__}.{part.module}').install()
        except Exception as error:
            hooks.undo_changes(kept)
            return str(error) if isinstance(error, hooks.Missing) else f'{type(error).__name__}: {error}'
        return None

    def is_on(self, name: str) -> bool:
        return name not in self.off

    def report(self) -> None:
        """Uses nothing of yt-dlp's, so that autodl hears of it whatever has changed there."""
        off = [{'name': part.name, 'reason': self.off[part.name], 'effect': part.effect,
                'isForSafety': part.is_for_safety} for part in PARTS if part.name in self.off]
        mark = os.environ.get('AUTODL_MARK')
        if mark:
            print(f'{mark} plugin {json.dumps({"kind": "parts", "off": off})}', flush=True)


def wants_optional_parts() -> bool:
    return os.environ.get('AUTODL_OPTIONAL_PARTS') != 'off'


def follow_environment() -> Installation:
    """For the warm runner, which may load the plugin before it has a run's environment."""
    global installation
    if installation.with_optional_parts != wants_optional_parts():
        hooks.undo_changes()
        installation = Installation(wants_optional_parts())
    return installation


installation = Installation(wants_optional_parts())
installation.report()
