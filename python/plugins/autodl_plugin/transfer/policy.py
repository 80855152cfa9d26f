"""How many connections a site gets. The rules are functions of a site's state and the time, and touch nothing else.

The rate over all of a site's connections is measured in short windows. After one window as a reference, more
connections are tried. They are kept if the rate has risen, and yet more are tried if it has risen in step with them.
"""
from __future__ import annotations

import dataclasses
from typing import NamedTuple

# More connections than this are tried only after the step before has raised the rate.
FEW = 6
SMALL_STEP = 2
LARGE_STEP_FACTOR = 3.2
# The least rise that counts, and the share of the rise in connections that it must reach to be in step with it.
MIN_GAIN = 1.2
IN_STEP = 0.8
# A window counts once this share of the added connections has been at work in it.
BUSY_SHARE = 0.7

FIRST_WINDOW_SECONDS = 0.05
MAX_WINDOW_SECONDS = 2
FIRST_PAUSE_SECONDS = 0.2
MAX_PAUSE_SECONDS = 60
REFERENCE_SECONDS = 30
IDLE_SECONDS = 5
FADE_SECONDS = 3600
# How long a site gets no more connections after a failure, and after one that followed a step up.
CAP_SECONDS = 10
FIRST_LONG_CAP_SECONDS = 60
MAX_CAP_SECONDS = 86_400
WAIT_FACTOR = 4


class Sample(NamedTuple):
    """What one connection has received between two times."""
    began: float
    ended: float
    byte_count: float


@dataclasses.dataclass
class SiteState:
    limit: float = 1
    # The limit that is known to work. While a higher one is being tried, `limit` is above it.
    proven: float = 1
    used_at: float = 0
    # The highest limit since the site was last idle. Connections stay open when the limit falls again.
    most_tried: float = 1
    # No sample counts before this time.
    measure_from: float = 0
    pause: float = 0
    capped_until: float = 0
    cap_seconds: float = 0
    halved_at: float = 0
    # When a stream could last not get its one connection.
    crowded_at: float = 0
    # The window with which the present one is compared. A time of 0 means that there is none.
    reference_at: float = 0
    reference_rate: float = 0
    reference_connections: float = 0
    window_began: float = 0
    window_ended: float = 0
    window_bytes: float = 0
    window_connection_seconds: float = 0


def at_time(state: SiteState, now: float) -> SiteState:
    """Lets what is remembered fade: the limit halves for each hour in which the site was not used."""
    idle = now - state.used_at
    is_clock_set_back = idle < -1
    if is_clock_set_back or idle > MAX_CAP_SECONDS:
        return SiteState(used_at=now)
    if idle < IDLE_SECONDS:
        return state
    limit = max(int(state.proven) >> int(idle / FADE_SECONDS), 1)
    return SiteState(limit, limit, now, capped_until=state.capped_until, cap_seconds=state.cap_seconds)


def note_sample(state: SiteState, sample: Sample, ceiling: int) -> None:
    state.used_at = max(state.used_at, sample.ended)
    began = max(sample.began, state.measure_from, state.capped_until)
    if state.proven >= ceiling or sample.ended <= began:
        return
    wanted_seconds = min(max(state.pause / 2, FIRST_WINDOW_SECONDS), MAX_WINDOW_SECONDS)
    is_after_a_break = began > state.window_ended + wanted_seconds
    if is_after_a_break or state.window_ended - state.window_began > IDLE_SECONDS + sample.ended - sample.began:
        clear_window(state, began)
    state.window_began, state.window_ended = min(state.window_began, began), max(state.window_ended, sample.ended)
    state.window_bytes += sample.byte_count * (sample.ended - began) / (sample.ended - sample.began)
    state.window_connection_seconds += sample.ended - began

    seconds = state.window_ended - state.window_began
    connections = state.window_connection_seconds / seconds
    if seconds >= wanted_seconds and connections >= connections_to_wait_for(state, sample.ended):
        judge_window(state, state.window_bytes / seconds, connections, ceiling)


def restart_window(state: SiteState, now: float) -> None:
    """Another connection has begun to bring bytes, so the time before it says nothing about the present limit."""
    state.measure_from = max(state.measure_from, now)
    clear_window(state, 0)


def note_failure(state: SiteState, opened_at: float, now: float, ceiling: int) -> None:
    """A connection has failed beside others. Those that were opened under one limit halve it only once."""
    state.used_at = now
    if opened_at < state.halved_at:
        return
    was_trying_more = state.limit > state.proven
    if was_trying_more:
        state.cap_seconds = min(max(state.cap_seconds * WAIT_FACTOR, FIRST_LONG_CAP_SECONDS), MAX_CAP_SECONDS)
    state.capped_until = max(state.capped_until, now + (state.cap_seconds if was_trying_more else CAP_SECONDS))
    state.limit = state.proven = max(min(state.limit, ceiling) // 2, 1)
    state.halved_at = now
    state.reference_at = 0
    clear_window(state, 0)


def has_reference(state: SiteState, now: float) -> bool:
    return now - state.reference_at < REFERENCE_SECONDS


def connections_to_wait_for(state: SiteState, now: float) -> float:
    before = state.reference_connections if has_reference(state, now) else 0
    return before + BUSY_SHARE * max((state.limit if before else state.proven) - before, 1)


def judge_window(state: SiteState, rate: float, connections: float, ceiling: int) -> None:
    now = state.measure_from = state.window_ended
    clear_window(state, 0)
    if not has_reference(state, now):
        if state.limit > state.proven:
            state.limit = state.proven
        else:
            try_more(state, rate, connections, ceiling, factor=1.5)
        return
    gain = rate / max(state.reference_rate, 1)
    has_risen = gain >= MIN_GAIN
    if has_risen:
        state.proven = state.limit
    if state.proven >= ceiling:
        state.cap_seconds = 0
    if has_risen and gain >= IN_STEP * connections / state.reference_connections:
        state.pause = 0
        try_more(state, rate, connections, ceiling, factor=LARGE_STEP_FACTOR)
        return
    # A short window can mislead, so a longer one follows after a pause.
    state.pause = min(max(state.pause * WAIT_FACTOR, FIRST_PAUSE_SECONDS), MAX_PAUSE_SECONDS)
    state.measure_from = now + state.pause
    if has_risen and state.limit + SMALL_STEP <= FEW:
        state.reference_at = 0
    elif not has_risen and state.limit > FEW:
        state.limit, state.reference_at = state.proven, 0
        state.measure_from = now + max(state.pause, REFERENCE_SECONDS)


def try_more(state: SiteState, rate: float, connections: float, ceiling: int, factor: float) -> None:
    state.reference_at, state.reference_rate, state.reference_connections = state.measure_from, rate, connections
    # Each stream has a connection whatever the limit is, so more may be open than it allows.
    present = max(state.limit, round(connections))
    is_small_step = present + SMALL_STEP <= FEW
    are_left_from_a_try = state.proven < present <= min(state.most_tried, FEW)
    if is_small_step or not are_left_from_a_try:
        state.limit = min(present + SMALL_STEP if is_small_step else round(present * factor), ceiling)
        state.most_tried = max(state.most_tried, state.limit)


def clear_window(state: SiteState, at: float) -> None:
    state.window_began = state.window_ended = at
    state.window_bytes = state.window_connection_seconds = 0
