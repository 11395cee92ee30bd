"""Two stations that keep time, so that each one's steps seem to wait for the other's signals."""

import functools
import random

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event
from ctcterm.model.names import Names
from tests.diagnosis.press import NAMES, START, named

CYCLE = 8.0  # seconds
AT_REST = {
    "O1": 0,
    "O2": 0,
    "O3": 0,
    "O4": 0,
    "I1": 1,
    "I2": 0,
    "I3": 1,
    "I4": 0,
    "I6": 0,
    "AI1": 0,
}
AT_REST |= {"F1": 0, "task1": 1, "task2": 20}


def pressing(number):
    """Task 1 feeds with O4, presses with O1 and ejects with O3."""
    part_at = number % 5 / 5
    yield from [(part_at, "O4", 0), (6.75, "O4", 1)]
    yield from [(part_at, "I6", 1), (1, "task1", 2), (1, "O1", 1), (1.1, "I1", 0), (2, "I2", 1)]
    yield from [(2 + n / 10, "AI1", 800 * n) for n in range(1, 6)]
    yield from [(2.75, "task1", 3), (4, "task1", 4), (4, "O1", 0), (4.1, "I2", 0), (4.2, "AI1", 0)]
    yield from [(5, "I1", 1), (5, "task1", 5), (5, "O3", 1), (6, "I6", 0), (6, "O3", 0)]
    yield from [(6, "task1", 6), (5.1, "I8", 0), (6.75, "I8", 1)]
    yield from [(6.75, "task1", 1)]


def striking(number):
    """Task 2 strikes with O2 until I4 comes, which few samples catch."""
    if number % 3:  # or else it has no part to work on
        yield from [(1.5, "task2", 21), (1.5, "O2", 1), (1.6, "I3", 0), (2.6, "O2", 0)]
        yield from [(2.6, "task2", 22), (3.6, "I3", 1), (3.6, "task2", 20)]
        yield from [(2.55, "I4", 1), (2.8, "I4", 0)] * (number % 5 == 1)


def marking(number):
    """Task 2 waits for F1 from just when the press lets go. Task 1 sets it, and it is read late."""
    yield from [(4, "task2", 20), (5.25, "task2", 21), (5.6, "F1", 1), (7, "F1", 0)]
    yield from [(5.25, "O2", 1), (5.3, "I3", 0), (6.5, "I4", 1), (7, "O2", 0), (7.1, "I4", 0)]
    yield from [(7, "task2", 22), (7.9, "I3", 1)]


def watch(baseline, learning, changes, seconds):
    watcher = Watcher(baseline, Names(NAMES.book), learning)
    events = [Event(START + time, channel, value) for time, channel, value in sorted(changes)]
    watcher.take(events, START + seconds, dict.fromkeys(AT_REST, 0.25) | {"F1": 0.6})
    return watcher


def found(**levels):
    return [(0, *each) for each in (AT_REST | {"I8": 1} | levels).items()]


@functools.cache
def lesson(second):
    changes = [
        (n * CYCLE + time, *rest) for n in range(60) for time, *rest in (*pressing(n), *second(n))
    ]
    baseline = Baseline()
    watch(baseline, "told", found() + changes, 60 * CYCLE).finish()
    return baseline.as_document()


def arrive(changes, seconds=9, second=striking):
    return watch(Baseline.from_document(lesson(second)), "off", changes, seconds).diagnosis


def test_a_pressure_whose_own_valve_is_off_is_not_named_before_a_stroke_that_has_failed():
    diagnosis = arrive(found(task2=21, O2=1, I3=0, I6=1))
    assert diagnosis.headline == "Waiting for I4 (off), in task 2, step 21"
    assert diagnosis.notes[0].startswith("Task 2 ")


def test_a_part_that_stays_is_named_once_the_steps_own_sensor_has_come():
    assert named(arrive(found(task1=6, I6=1)))[:1] == ["I6"]


def test_a_station_that_waits_for_its_first_part_misses_no_sensor_of_the_one_that_works():
    for seconds in (3.5, 4.5, 4.9):
        first = [change for change in pressing(0) if change[0] < seconds]
        assert arrive(found() + first, seconds, marking).verdict != "abnormal"


def test_a_task_is_not_said_to_wait_for_a_flag_that_its_own_step_sets():
    notes = arrive(found(task1=5, O3=1, I8=0, task2=21, O2=1, I3=0), second=marking).notes
    (own,) = (note for note in notes if note.startswith("Task 1 "))
    assert "F1" not in own


def test_of_a_cylinder_that_has_not_set_off_the_far_end_is_named_though_it_is_only_glimpsed():
    assert named(arrive(found(task2=21, O2=1, I6=1)))[0] == "I4"


def belt(_):
    """It starts a little after the press, and stops while the pressure builds."""
    return [(1.2, "O5", 1), (2.25, "O5", 0)]


def test_a_pressure_belongs_to_the_output_that_also_lets_it_off():
    assert "AI1" not in named(arrive(found(O5=1), second=belt))


def flickering(number):
    """Task 2 waits on a timer, while a flow switch comes and goes by chance."""
    chance = random.Random(number)
    yield from [(2, "task2", 21), (4, "task2", 20)]
    times = sorted(chance.uniform(0, CYCLE) for _ in range(16))
    yield from ((time, "I9", (1 + n) % 2) for n, time in enumerate(times))


def test_an_input_that_flickers_is_not_what_a_step_waits_for():
    for level in (0, 1):
        assert "I9" not in named(arrive(found(task2=21, I9=level), second=flickering))
