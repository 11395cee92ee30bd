"""Parts that come in step with the cycle, so that their eye can pass for an end switch."""

import random

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import NAMES, START, named

AT_REST = {"O1": 0, "O2": 0, "O6": 0, "I2": 0, "I3": 1, "I4": 0, "I6": 0, "I7": 1}
PERIODS = dict.fromkeys(AT_REST, 0.2)
PAUSE = "pause"


def feeder(cycles, *, is_held=False):
    """O6 is pulsed, a part rolls up to I6, and is clamped and cut. A cycle is the part's time.

    If `is_held`, O6 stays on until the part has gone, also through a pause, as a belt does.
    """
    chance, now = random.Random(1), START + 1
    events = [Event(START, point, level, False) for point, level in AT_REST.items()]
    for seconds in cycles:
        began = now
        if seconds == PAUSE:
            events += [Event(now - 4, "I7", 0), Event(now + 60, "I7", 1)]
            now, began, seconds = now + 60.2, began if is_held else now + 60.2, 1.5
        now += seconds + chance.uniform(-0.05, 0.05)
        events += [Event(began, "O6", 1), Event(now + 4.6 if is_held else began + 0.4, "O6", 0)]
        edges = [(0, "I6", 1), (0.1, "O1", 1), (0.8, "I2", 1), (0.9, "O2", 1), (1.1, "I3", 0)]
        edges += [(2.0, "I4", 1), (3.0, "O2", 0), (3.2, "I4", 0), (4.1, "I3", 1), (4.2, "O1", 0)]
        edges += [(4.4, "I2", 0), (4.8, "I6", 0)]
        events += [Event(now + after, point, level) for after, point, level in edges]
        now += 5.0
    return sorted(events), now, PERIODS


def taught(cycles, **options):
    teacher = Watcher(baseline := Baseline(), NAMES, "told")
    teacher.take(*feeder(cycles, **options))
    teacher.finish()
    return Baseline.from_document(baseline.as_document()), teacher.stops


def test_a_part_that_an_escapement_did_not_bring_is_named_though_no_pause_has_one():
    baseline, _ = taught([*[1.0, 1.5, 2.6] * 10, PAUSE] * 2 + [1.5] * 10)
    watcher = Watcher(baseline, NAMES, "off")
    watcher.take([Event(START, *each, False) for each in AT_REST.items()], START + 9, PERIODS)
    assert named(watcher.diagnosis) == ["I6"]


@pytest.mark.parametrize(("late", "is_learned"), [(7, True), (40, False)])
def test_a_lesson_may_teach_that_a_part_is_late_now_and_then(late, is_learned):
    now_and_then = [*[1.5] * 25, late] * 3 + [1.5] * 10
    baseline, stops = taught(now_and_then, is_held=True)
    assert {stop.was_learned for stop in stops} == {is_learned}
    watcher = Watcher(baseline, NAMES, "off")
    watcher.take(*feeder([*[1.5] * 10, 7, *[1.5] * 10], is_held=True))
    assert [named(stop.diagnosis) for stop in watcher.stops] == ([] if is_learned else [["I6"]])


def test_a_sensor_that_is_named_like_its_output_is_no_parts_eye():
    symbols = [Symbol("slideOut", "point", NAMES.book.parse_one("O6"))]
    symbols.append(Symbol("slideIsOut", "point", NAMES.book.parse_one("I6")))
    teacher = Watcher(Baseline(), Names(NAMES.book, symbols), "told")
    teacher.take(*feeder([*[1.5] * 25, 7, *[1.5] * 10], is_held=True))
    assert [stop.was_learned for stop in teacher.stops] == [False]


def test_a_line_that_runs_empty_in_a_lessons_pauses_has_not_failed():
    cycles = [*[1.5] * 40, PAUSE] * 3 + [1.5] * 10
    baseline, stops = taught(cycles, is_held=True)
    assert all(stop.was_learned for stop in stops)
    watcher = Watcher(baseline, NAMES, "off")
    watcher.take(*feeder(cycles, is_held=True))
    assert baseline.paused > 100
    assert watcher.stops == []
