"""How often each channel was sampled while it was learned.

Counts must be read by that period, and not by today's: a lesson beside a long watch list
is blurred, however quick the samples are when the machine stops.
"""

import math
from collections.abc import Mapping

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.scene import TASKS, Scene

_STEPS_AN_OCTAVE = 16
_QUICKEST, _SLOWEST = 10, 60_000  # milliseconds
# So much of the lesson blurs its longest times. Less may be the first look at a device.
_ENOUGH_SHARE, _ENOUGH_SECONDS = 0.1, 20.0
_STEPS_SECONDS = 300.0  # in which a lubricator's long steps, too, come round several times


def note_paces(baseline: Baseline, scene: Scene, seconds: float) -> None:
    """Only of what moves: the others may be read seldom for just that reason."""
    periods = {
        point.name: point.period for point in scene.points.values() if point.was_seen_to_come
    }
    periods |= {n.name: n.period for n in scene.numbers.values() if n.name in baseline.ranges}
    if scene.visits:
        periods[TASKS] = scene.task_period
    keys = {period: _key_of(period) for period in set(periods.values())}
    for name, period in periods.items():
        pace, key = baseline.paces.setdefault(name, {}), keys[period]
        pace[key] = pace.get(key, 0.0) + seconds


def _key_of(period: float) -> str:
    """Milliseconds, in steps of 4%, so that there are few."""
    octaves = math.log2(min(max(1000 * period, _QUICKEST), _SLOWEST) / 1000)
    return str(round(1000 * 2 ** (round(_STEPS_AN_OCTAVE * octaves) / _STEPS_AN_OCTAVE)))


def learned_periods(baseline: Baseline) -> dict[str, float]:
    return {name: _period_of(pace) for name, pace in baseline.paces.items() if pace}


def has_seen_tasks(baseline: Baseline) -> bool:
    """After a lesson in ASCII or Modbus, every step is one that healthy running never showed."""
    seconds = sum(baseline.paces.get(TASKS, {}).values())
    # For the time that was stored without paces, only the steps show whether tasks were seen.
    paced = max((sum(pace.values()) for pace in baseline.paces.values()), default=0.0)
    visited = sum(habit.spans.total + habit.stood for habit in baseline.steps.values())
    earlier = min(baseline.seconds - paced, max(visited - seconds, 0.0))
    return seconds + earlier >= min(baseline.seconds / 2, _STEPS_SECONDS)


def _period_of(pace: Mapping[str, float]) -> float:
    """The slowest that lasted."""
    whole = sum(pace.values())
    wanted = min(max(_ENOUGH_SHARE * whole, _ENOUGH_SECONDS), whole / 2)
    for key in sorted(pace, key=int, reverse=True):
        if (wanted := wanted - pace[key]) <= 0:
            break
    return int(key) / 1000
