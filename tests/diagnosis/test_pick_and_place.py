"""An axis that never stands for long carries parts, which come and go by themselves."""

import functools

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import (
    NAMES,
    TICK,
    Press,
    Watch,
    arrivals,
    named,
    run_into,
    views,
    with_tasks,
    without_tasks,
)

AXIS, UP, DOWN, HOLDS, PART, NEST_IS_CLEAR, DRIVE = (
    "S1.position",
    "I1",
    "I2",
    "I4",
    "I6",
    "I8",
    "I9",
)
PLACE = 20000


def picks(picker):
    """The waits for a part and for the nest take no time when healthy."""
    io = picker.io
    while True:
        yield "load", lambda: io[PART]
        io["O1"] = 1
        yield "interlock", lambda: io[DOWN]
        io["O2"] = 1
        yield "clamp", lambda: io[HOLDS]
        io["O1"] = 0
        yield "build", lambda: io[UP]
        picker.target = PLACE
        yield "cut", lambda: io[AXIS] == PLACE
        yield "dwell", lambda: io[NEST_IS_CLEAR]
        io["O1"] = 1
        yield "release", lambda: io[DOWN]
        io["O2"] = 0
        yield "unload", picker.timer(0.3)
        io["O1"] = 0
        yield "handOn", lambda: io[UP]
        picker.target = 0
        yield "idle", lambda: io[AXIS] == 0


class Picker(Press):
    def __init__(self, seed):
        super().__init__(seed, (picks,))
        self.io = dict.fromkeys((AXIS, DOWN, HOLDS, "O1", "O2"), 0)
        self.io |= dict.fromkeys((UP, PART, NEST_IS_CLEAR, DRIVE), 1)
        self.stroke_seconds = {"O1": 0.5, "O2": 0.3}
        self.target, self.blocked_at = 0, PLACE
        self._part_at = self._clear_at = 0

    def _move(self):
        io = self.io
        for output, seconds in self.stroke_seconds.items():
            stroke = self._strokes[output] + TICK / seconds * (1 if io[output] else -1)
            self._strokes[output] = min(max(stroke, 0), 1)
        head, vacuum = self._strokes.values()
        io.update({UP: int(head < 0.03), DOWN: int(head > 0.97), HOLDS: int(vacuum > 0.97)})
        io[AXIS] = min(io[AXIS] + min(max(self.target - io[AXIS], -750), 750), self.blocked_at)

    def _feed(self):
        io = self.io
        if io["O2"] and io[UP] and self.is_in("build"):
            self._part_at = self.now + self._random.uniform(2, 3.8)
        if io[AXIS] == PLACE and io[DOWN] and not io["O2"]:
            self._clear_at = self.now + self._random.uniform(1.5, 3.6)
        io[PART], io[NEST_IS_CLEAR] = int(self.now > self._part_at), int(self.now > self._clear_at)


def unnamed(watch):
    watch.watcher.names = Names(NAMES.book)
    return watch


@functools.cache
def _lesson(view):
    watch = unnamed(Watch(Picker(1), Baseline(), view, learning="told"))
    watch.run(400)
    watch.watcher.finish()
    return watch.watcher.baseline.as_document()


def stopped(step, *, blocked_at=PLACE, forced=(), cold=True, view=with_tasks):
    picker = Picker(2)
    watch = unnamed(Watch(picker, Baseline.from_document(_lesson(view)), view))
    runner = picker if cold else watch
    runner.run(30)
    run_into(step, picker, runner)
    picker.blocked_at = blocked_at
    picker.forced.update(forced)
    runner.run(40)
    watch.run(8)
    return watch


@arrivals
@views
def test_an_axis_that_is_blocked_is_named_and_not_the_next_part(cold, view):
    diagnosis = stopped("build", blocked_at=11000, cold=cold, view=view).watcher.diagnosis
    assert named(diagnosis)[0] == AXIS


def test_a_steady_input_comes_before_an_axis_that_has_not_set_off():
    assert named(stopped("build", blocked_at=0, forced={DRIVE: 0}).watcher.diagnosis)[0] == DRIVE


@pytest.mark.parametrize(("name", "first"), [("driveReady", DRIVE), ("guardClosed", AXIS)])
def test_a_drive_halts_an_axis_part_of_the_way_and_a_guard_is_opened_to_look(name, first):
    watch = stopped("build", blocked_at=11000, forced={DRIVE: 0})
    again = Watch(watch.press, watch.watcher.baseline)
    again.watcher.names = Names(NAMES.book, [Symbol(name, "input", NAMES.book.parse_one(DRIVE))])
    assert named(again.run(8))[0] == first


def test_a_part_that_does_not_come_is_named_by_its_step_and_the_empty_nest_never():
    assert named(stopped("cut", forced={PART: 0}).watcher.diagnosis)[:1] == [PART]
    blind = stopped("cut", forced={PART: 0}, view=without_tasks).watcher.diagnosis
    assert blind.still
    assert NEST_IS_CLEAR not in named(blind)


def test_the_next_part_is_no_cause_while_the_nest_stays_full():
    diagnosis = stopped("unload", forced={NEST_IS_CLEAR: 0}, cold=False).watcher.diagnosis
    assert named(diagnosis)[0] == NEST_IS_CLEAR


def test_a_short_halt_on_the_way_is_not_taken_for_a_stall():
    class Halting(Picker):
        def _move(self):
            is_out = self.is_in("cut") and self.now - self._waits[1][1] < 1.9
            self.blocked_at = 9000 if is_out or self.forced else PLACE
            super()._move()

    watch = unnamed(Watch(Halting(1), Baseline(), without_tasks, learning="told"))
    watch.run(400)
    watch.watcher.finish()
    picker = Halting(2)
    run_into("cut", picker)
    picker.forced[DRIVE] = 0
    picker.run(30)
    assert named(unnamed(Watch(picker, watch.watcher.baseline, without_tasks)).run(8)) == [DRIVE]
