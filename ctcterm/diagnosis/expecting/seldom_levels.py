"""Which levels a healthy machine seldom holds, and which of those are the signs of its pauses."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.expecting.expectations import Seldom
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.learning.pauses import may_be_sign
from ctcterm.diagnosis.limits import FEWEST_CYCLES, LONGEST_GAP, limit_of
from ctcterm.diagnosis.name_sense import is_guard, is_mode_switch, is_monitor, should_be_on
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.diagnosis.tallies import Level, Spans
from ctcterm.model.names import Names

_STEADY_SECONDS = 45.0  # for which an input must have held, before its change means anything
LONG_PAUSE = 900.0  # seconds; a tea break, however short the pauses that were seen
_SHORTEST_PAUSE = 5.0
_RARE, _ONCE = 0.02, 0.25  # shares of the time: of a rare level, and of one seen once
_WHILE_LOADING = 0.3  # of the time; a door that is open for longer may stay so through a break
_NOW_AND_THEN = 0.1  # of the time; as an outfeed is full, briefly and at no place in the cycle


class SeldomLevels(NamedTuple):
    inputs: list[Seldom]
    signals: list[Seldom]  # of outputs and flags: alarm lamps, and pumps switched off
    pauses: list[Seldom]


def find_seldom_levels(
    baseline: Baseline,
    scene: Scene,
    names: Names,
    follows: Mapping[str, Follows],
    *,
    in_step: Sequence[Follows],
    work_to_clear: int,
) -> SeldomLevels:
    found, only_flags = SeldomLevels([], [], []), scene.has_only_flags()
    sensors, drivers = {rule.sensor for rule in in_step}, {rule.driver for rule in in_step}
    for key, usual in list(baseline.levels.items()):
        point, held = scene.level(key)
        # A copy, or the first seconds of a stop would be learned while it is being judged.
        seen = replace(baseline.levels.get(point.keys[1 - held], Level()))
        if usual.held < _STEADY_SECONDS or (point in drivers and not seen.pauses.count):
            continue
        share = seen.held / (seen.held + usual.held)
        is_reached_through = bool(held) and _is_reached_through(point, share, follows, names)
        if point in sensors and not is_reached_through:
            continue
        is_input = point.role == "input" or only_flags
        # A pause may be over before the line has run empty.
        is_once = seen.spans.count <= 1 and seen.work < work_to_clear
        # On a long line, that is more than a few cycles' work.
        is_paused_with = not is_input and seen.paused >= baseline.paused > _SHORTEST_PAUSE
        is_once |= seen.spans.count <= 1 and is_paused_with
        # A lesson leaves out a guard's stops, but not the cycles that were finished before them.
        is_once |= is_input and not seen.spans.count and is_monitor(point, names)
        was_held = (
            is_input
            and seen.spans.longest(0) > _SHORTEST_PAUSE
            and (is_once or is_mode_switch(point, names))
            and not is_monitor(point, names)
        )
        if (seen.pauses.count or was_held) and may_be_sign(point, seen, baseline):
            times = seen.pauses if seen.pauses.count else seen.spans
            limit = limit_of(times, point.period, trusting=True)
            is_a_guard = is_guard(point, names)  # which nobody opens for a break
            # A cycle flag also drops while a part is a little late.
            is_a_gap = not is_input and held and limit.longest < LONGEST_GAP
            if not (is_a_guard or is_a_gap):
                limit = limit._replace(alarming=max(limit.alarming, 3 * limit.longest, LONG_PAUSE))
            found.pauses.append(Seldom(point, 1 - held, seen, limit, is_routine=False))
            is_known = not is_input or (seen.pauses.count > 1 and not is_a_guard)
            if is_known and point.role != "output":  # a fault puts the run lamp out too
                continue
        routine = seen.spans.count >= max(FEWEST_CYCLES, baseline.seconds / 600)
        if is_input and not held and _is_its_place_of_rest(seen, usual):
            continue
        is_passing = routine and is_input and key not in follows and share < _NOW_AND_THEN
        is_passing |= routine and is_reached_through
        if share < _RARE or is_passing or (is_once and share < _ONCE):
            spans = seen.spans if seen.spans.count > 1 else Spans(approved=seen.spans.approved)
            limit = limit_of(spans, point.period)
            rule = Seldom(point, 1 - held, seen, limit, is_routine=routine)
            (found.inputs if is_input else found.signals).append(rule)
    return found


def _is_its_place_of_rest(seen: Level, usual: Level) -> bool:
    """As a home switch is on in every pause, though the next cycle leaves it within a sample."""
    is_glimpsed = seen.spans.count >= FEWEST_CYCLES and not seen.pauses.count
    return is_glimpsed and seen.paused > max(usual.paused, _SHORTEST_PAUSE)


def _is_reached_through(
    point: Point, share: float, follows: Mapping[str, Follows], names: Names
) -> bool:
    """A light curtain or a door that is opened by hand in each cycle, for a share of the time."""
    is_moved = any(follows[key].is_stroke for key in point.keys if key in follows)
    is_a_guard = is_guard(point, names) and should_be_on(point, names)
    return is_a_guard and share < _WHILE_LOADING and not is_moved
