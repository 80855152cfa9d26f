"""Plays downloads against the plugin's policy on a made-up line, with a made-up clock.

Usage: line_model.py <JSON list of downloads>. Prints, for each, the limit that it began with, reached and ended with.
"""
from __future__ import annotations

import json
import random
import sys
from typing import Any

from autodl_plugin.transfer import policy

TICK_SECONDS = 0.02
CEILING = 16


def play(state: policy.SiteState, began: float, download: dict[str, Any]) -> dict[str, float]:
    noise = random.Random(download.get('seed', 0))
    first = peak = state.limit
    refusals = 0
    for tick in range(round(download['seconds'] / TICK_SECONDS)):
        now = began + (tick + 1) * TICK_SECONDS
        if state.limit > download.get('allowed', CEILING):
            refusals += 1
            policy.note_failure(state, now, now, CEILING)
        connections = max(int(peak if download.get('stayOpen') else state.limit), download.get('streams', 1))
        waver = 1 + download.get('noise', 0) * noise.uniform(-1, 1)
        each = min(download['line'] / connections, download['each']) * waver
        for _ in range(connections):
            policy.note_sample(state, policy.Sample(now - TICK_SECONDS, now, each * TICK_SECONDS), CEILING)
        peak = max(peak, state.limit)
    return {'first': first, 'peak': peak, 'last': state.limit, 'refusals': refusals}


def main(downloads: list[dict[str, Any]]) -> None:
    state, now = policy.SiteState(), 1e9
    results = []
    for download in downloads:
        now += download.get('after', 0)
        state = policy.at_time(state, now)
        results.append(play(state, now, download))
        now += download['seconds']
    print(json.dumps(results))


if __name__ == '__main__':
    main(json.loads(sys.argv[1]))
