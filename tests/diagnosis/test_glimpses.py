"""An end switch that the program leaves again at once, so that few samples catch it."""

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event
from tests.diagnosis.press import NAMES, START, named

CYCLE = 6.0  # seconds
AT_REST = dict.fromkeys(("O1", "O2", "I1", "I2", "I3", "I4"), 0)


def watch(baseline, learning, changes, seconds):
    watcher = Watcher(baseline, NAMES, learning)
    events = [Event(START + time, channel, level) for time, channel, level in sorted(changes)]
    watcher.take(events, START + seconds, dict.fromkeys(AT_REST, 0.25))
    return watcher


def lesson(glimpses):
    """O1 clamps, and O2 strikes until I4 comes. Of 60 cycles, only these show I4."""
    changes = [(0, channel, level) for channel, level in AT_REST.items()]
    for cycle in range(60):
        times = [(0.5, "I3", 1), (1, "O1", 1), (1.5, "I2", 1), (1.6, "O2", 1), (2.4, "O2", 0)]
        times += [(3.5, "O1", 0), (3.7, "I2", 0), (4, "I1", 1), (4.5, "I3", 0), (5.5, "I1", 0)]
        if cycle in glimpses:
            times += [(2.35, "I4", 1), (2.6, "I4", 0)]
        changes += [(cycle * CYCLE + time, channel, level) for time, channel, level in times]
    baseline = Baseline()
    watch(baseline, "told", changes, 60 * CYCLE).finish()
    return Baseline.from_document(baseline.as_document())


def arrive(baseline, **levels):
    found = AT_REST | {"I3": 1, "O1": 1, "I2": 1} | levels
    return watch(baseline, "off", [(0, *each) for each in found.items()], 9).diagnosis


@pytest.mark.parametrize("glimpses", [[20], [11, 25, 40, 52]])
def test_it_is_named_while_its_valve_stays_on(glimpses):
    first = arrive(lesson(glimpses), O2=1).suspects[0]
    assert (first.address, first.found, first.expected) == ("I4", 0, 1)
    assert f"O2 toolOn went off just then at {len(glimpses)} of {len(glimpses)}" in first.evidence
    assert [lane.label for lane in first.comparison.lanes] == ["O2 toolOn", "I4 toolDown"]


def test_it_is_not_named_while_its_valve_is_off():
    assert "I4" not in named(arrive(lesson([11, 25, 40, 52])))


def test_it_is_not_named_where_it_is_rightly_on():
    assert "I4" not in named(arrive(lesson([20]), O2=1, I4=1))


def test_what_comes_only_after_the_valve_is_not_named_in_its_stead():
    diagnosis = arrive(lesson([]), O2=1)
    assert named(diagnosis) == []
    assert any(note.startswith("O2 toolOn has been on for over") for note in diagnosis.notes)


def test_with_nothing_to_name_the_headline_holds_no_time_that_goes_stale():
    headline = arrive(lesson([]), O2=1).headline
    assert headline == "The machine stands still for longer than it does when healthy"


def test_one_that_sticks_is_not_taken_for_a_guard():
    first = arrive(lesson([11, 25, 40]), I4=1).suspects[0]
    assert (first.address, first.expected) == ("I4", 0)
    assert first.check.startswith("See whether what O2 moves has left")
