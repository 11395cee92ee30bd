"""Inputs that keep no time with the cycle, as the eye does by which a bowl feeder is run."""

from collections.abc import Collection, Mapping

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.scene import Point
from ctcterm.diagnosis.tallies import Level

_IN_STEP = 0.5  # by chance, the other points would stand as they do at its edge no more often


def comes_in_step(level: Level, baseline: Baseline, *, but_for: Collection[str] = ()) -> bool:
    """It comes at its own place in the cycle. `but_for` are levels that do not show that."""
    shares = (
        baseline.level(key).held / max(baseline.seconds, 1.0)
        for key in level.after
        if key not in but_for
    )
    return level.sampled >= FEWEST_CYCLES and min(shares, default=1.0) < _IN_STEP


def wandering_among(follows: Mapping[str, Follows], baseline: Baseline) -> set[Point]:
    """They come and go at odd times, and only one output has anything to do with them."""
    return {
        on.sensor
        for on in follows.values()
        if on.level and (off := follows.get(on.sensor.keys[0])) and off.driver is on.driver
        if on.is_scattered and off.is_scattered and not on.is_stroke
        if not any(
            comes_in_step(baseline.level(key), baseline, but_for=on.driver.keys)
            for key in on.sensor.keys
        )
    }
