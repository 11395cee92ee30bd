"""Steps in which a task only keeps watch."""

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.tallies import Habit

_POST_SHARE = 0.2  # of the running time


def is_post(habit: Habit, baseline: Baseline) -> bool:
    """A task stands in it while the machine runs, as one that watches over the others does.

    In a pause the same task may pass through it again and again, to flash a lamp.
    """
    passing = habit.spans.count * habit.spans.usual if habit.spans.count >= FEWEST_CYCLES else 0.0
    return habit.stood > max(_POST_SHARE * baseline.seconds, 2 * passing)


def endless_steps(baseline: Baseline) -> set[int]:
    """Those from which no task was ever seen to come to its end."""
    before: dict[str, list[str]] = {}
    for step, habit in baseline.steps.items():
        for then in habit.then:
            before.setdefault(then, []).append(step)
    ending, ahead = {"0"}, ["0"]
    while ahead:
        fresh = set(before.get(ahead.pop(), ())) - ending
        ending |= fresh
        ahead += fresh
    return {int(step) for step in baseline.steps if step not in ending}
