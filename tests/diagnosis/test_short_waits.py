"""A wait that is longer than any learned, and still no stop."""

import random

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event
from tests.diagnosis.press import (
    NAMES,
    START,
    Press,
    Watch,
    learned,
    named,
    one_task,
    run_into,
    views,
)

FEEDER_AT_REST = {"O1": 0, "O2": 0, "I2": 0, "I3": 1, "I4": 0, "I6": 1}


def held_for(seconds, forced, view):
    watch = Watch(Press(2), learned(view), view, learning="off")
    watch.run(30)
    run_into("load", watch.press, watch)
    watch.press.forced.update(forced)
    watch.run(seconds)
    watch.press.forced.clear()
    watch.run(40)
    return watch.watcher.stops


@views
def test_a_part_that_is_some_seconds_late_is_no_stop(view):
    assert held_for(12, {"I6": 0}, view) == []


@views
def test_a_part_that_stays_away_is(view):
    assert [named(stop.diagnosis) for stop in held_for(25, {"I6": 0}, view)] == [["I6"]]


@views
def test_a_stroke_that_is_as_late_is_a_stop(view):
    assert [named(stop.diagnosis) for stop in held_for(12, {"I2": 0}, view)] == [["I2"]]


def with_a_marker(press):
    """A recipe that the baseline has not seen holds an output on."""
    press.io["O6"] = int(bool(press.forced.get("marks")))
    yield from one_task(press)


@views
def test_an_output_that_the_machine_works_on_with_is_no_alarm_lamp(view):
    press = Press(2, (with_a_marker,))
    press.forced["marks"] = 1
    watch = Watch(press, learned(view, (with_a_marker,)), view, learning="off")
    watch.run(120)
    run_into("load", press, watch)
    press.forced["I6"] = 0
    assert watch.run(12).verdict != "abnormal"
    assert watch.watcher.stops == []


def picker(comes_back):
    """A gripper takes a part from a feeder. `comes_back` gives the feeder's time in each cycle."""
    events = [Event(START, point, level, False) for point, level in FEEDER_AT_REST.items()]
    now = START + 1
    for seconds in comes_back:
        edges = [(0, "O1", 1), (0.2, "I6", 0), (0.6, "I2", 1), (0.7, "O2", 1), (0.9, "I3", 0)]
        edges += [(1.6, "I4", 1), (2.2, "O2", 0), (2.4, "I4", 0), (3.1, "I3", 1), (3.2, "O1", 0)]
        edges += [(3.4, "I2", 0), (3.2 + seconds, "I6", 1)]
        events += [Event(now + after, point, level) for after, point, level in edges]
        now += 3.6 + seconds
    return sorted(events), now, dict.fromkeys(FEEDER_AT_REST, 0.2)


def conveyor(arrives):
    """O1 runs until I6 sees a part, and O2 takes that away. `arrives` gives each cycle's time."""
    at_rest = {"O1": 0, "O2": 0, "I3": 1, "I4": 0, "I6": 0}
    events = [Event(START, point, level, False) for point, level in at_rest.items()]
    now = START + 1
    for seconds in arrives:
        events.append(Event(now, "O1", 1))
        now += seconds
        edges = [(0, "I6", 1), (0, "O1", 0), (0.3, "I6", 0), (0.7, "O2", 1), (0.9, "I3", 0)]
        edges += [(1.6, "I4", 1), (2.2, "O2", 0), (2.4, "I4", 0), (3.1, "I3", 1)]
        events += [Event(now + after, point, level) for after, point, level in edges]
        now += 3.6
    return sorted(events), now, dict.fromkeys(at_rest, 0.2)


@pytest.mark.parametrize(
    ("machine", "usual", "late", "is_a_stop"),
    [
        pytest.param(picker, (0.4, 2.0), 12, False, id="a late part"),
        pytest.param(picker, (0.4, 2.0), 25, True, id="no part"),
        pytest.param(picker, (1.15, 1.25), 12, True, id="a late stroke"),
        pytest.param(conveyor, (1.0, 2.0), 12, False, id="a late part on a conveyor"),
        pytest.param(conveyor, (1.0, 2.0), 25, True, id="an empty conveyor"),
        pytest.param(conveyor, (1.45, 1.55), 12, True, id="a late limit switch"),
    ],
)
def test_what_looks_like_an_end_switch_may_be_late_if_its_time_scatters(
    machine, usual, late, is_a_stop
):
    chance, baseline = random.Random(1), Baseline()
    times = [chance.uniform(*usual) for _ in range(70)]
    teacher = Watcher(baseline, NAMES, "told")
    teacher.take(*machine(times[:60]))
    teacher.finish()
    watcher = Watcher(Baseline.from_document(baseline.as_document()), NAMES, "off")
    watcher.take(*machine([*times[60:], late, *times[60:]]))
    assert [named(stop.diagnosis) for stop in watcher.stops] == [["I6"]] * is_a_stop
