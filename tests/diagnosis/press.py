"""A small scripted machine, and a Watcher that samples it. No real time passes."""

import functools
import random

import pytest

from ctcterm.devices.ctc.addresses import BOOK
from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event
from ctcterm.model.names import Names, Symbol

START = 1.8e9
TICK = 0.05
POINTS = {
    "I1": "clampOpen",
    "I2": "clampClosed",
    "I3": "toolUp",
    "I4": "toolDown",
    "I5": "guardClosed",
    "I6": "partPresent",
    "I7": "autoMode",
    "I8": "chipSensor",
    "O1": "clampOn",
    "O2": "toolOn",
    "O3": "pumpOn",
    "O4": "runLamp",
    "O5": "alarmLamp",
    "F1": "partReady",
    "AI1": "pressure",
    "AI2": "oilHeat",
}
STEPS = {
    "load": 1,
    "interlock": 2,
    "clamp": 3,
    "build": 4,
    "cut": 5,
    "dwell": 6,
    "release": 7,
    "unload": 8,
    "handOn": 9,
    "idle": 20,
    "retract": 21,
    "alarm": 90,
}
NAMES = Names(
    BOOK,
    [Symbol(name, "point", BOOK.parse_one(address)) for address, name in POINTS.items()]
    + [Symbol(name, "step", number=number) for name, number in STEPS.items()],
)


# A program is a generator for each task. It sets outputs, then yields a step and what ends it.
def one_task(press):
    io = press.io
    while True:
        yield "load", lambda: io["I6"] and io["I7"]
        yield "interlock", lambda: io["I5"]
        io["O1"] = 1
        yield "clamp", lambda: io["I2"]
        io["O3"] = 1
        yield "build", lambda: io["AI1"] > 800
        io["O2"] = 1
        yield "cut", lambda: io["I4"] and io["I2"]
        yield "dwell", press.timer(0.8)
        io["O1"] = io["O2"] = io["O3"] = 0
        yield "release", lambda: io["I1"] and io["I3"] and not io["I2"]
        yield "unload", lambda: not io["I6"]


def clamping_station(press):
    io = press.io
    while True:
        yield "load", lambda: io["I6"]
        io["O1"] = 1
        yield "clamp", lambda: io["I2"]
        io["F1"] = 1
        yield "handOn", lambda: not io["F1"]
        io["O1"] = 0
        yield "release", lambda: io["I1"]
        yield "unload", lambda: not io["I6"]


def cutting_station(press):
    io = press.io
    while True:
        yield "idle", lambda: io["F1"]
        io["O2"] = 1
        yield "cut", lambda: io["I4"]
        yield "dwell", press.timer(0.5)
        io["O2"] = 0
        yield "retract", lambda: io["I3"]
        io["F1"] = 0


def lubricator(press):
    while True:
        for level, step in ((1, "idle"), (0, "retract")):
            press.io["O4"] = level
            yield step, press.timer(0.5)
            press.io["I8"] = level
            yield step, press.timer(1.0)


def pump(press):
    while True:
        press.io["O6"] = 1
        yield "idle", press.timer(1.5)
        press.io["O6"] = 0
        yield "retract", press.timer(1.0)


def pump_with_a_switch(press):
    for step, _ in pump(press):
        yield step, press.timer(0.7)
        press.io["I9"] = press.io["O6"]
        yield "handOn", press.timer(1.5)


class Press:
    """It clamps a part, builds pressure, cuts and lets go, in about 8 s."""

    def __init__(self, seed, programs=(one_task,), *, noisy=False, timeout=None, step_offset=0):
        self.now = START
        self.io = dict.fromkeys(POINTS, 0) | {"I1": 1, "I3": 1, "I5": 1, "I7": 1, "AI2": 400}
        self.forced = {}  # inputs that read so whatever the machine does
        self.stroke_seconds = {"O1": 0.9, "O2": 1.4}
        self.steps = {}
        self._random = random.Random(seed)
        self._noisy, self._timeout, self._step_offset = noisy, timeout, step_offset
        self._strokes = {"O1": 0.0, "O2": 0.0}
        self._pressure = 0.0
        self._part, self._is_cut, self._part_moves_at = 0, False, START + 1
        self._tasks = {task: program(self) for task, program in enumerate(programs, 1)}
        self._waits = dict.fromkeys(self._tasks, (lambda: True, START))

    def timer(self, seconds):
        end = self.now + seconds
        return lambda: self.now >= end

    def run(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.now += TICK
            self._move()
            self._feed()
            if self._noisy:
                self._make_noise()
            self.io.update(self.forced)
            for task in self._tasks:
                self._scan(task)

    def is_in(self, step):
        return STEPS[step] + self._step_offset in self.steps.values()

    def _move(self):
        io = self.io
        for output, home, out in (("O1", "I1", "I2"), ("O2", "I3", "I4")):
            way = TICK / self.stroke_seconds[output] * self._random.uniform(0.8, 1.2)
            stroke = self._strokes[output] + (way if io[output] else -way)
            self._strokes[output] = stroke = min(max(stroke, 0), 1)
            io[home], io[out] = int(stroke < 0.1), int(stroke > 0.9)
        self._pressure += (1000 * io["O3"] - self._pressure) * 0.08
        io["AI1"] = round(self._pressure)

    def _feed(self):
        self._is_cut |= bool(self.io["I4"])
        if self._part and not (self._is_cut and self.is_in("unload")):
            self._part_moves_at = self.now + 0.7
        elif self.now >= self._part_moves_at:
            self._part, self._is_cut = 1 - self._part, False
            self._part_moves_at = self.now + self._random.uniform(1, 2)
        self.io.update(I5=1, I6=self._part, I7=1)

    def _make_noise(self):
        self.io["I8"] ^= self._random.random() < 0.04
        self.io["O4"] = int(self.now / 0.6) % 2
        self.io["AI2"] = round(400 + (self.now - START) / 4 + self._random.uniform(-3, 3))

    def _scan(self, task):
        while self._waits[task][0]():
            step, ends = next(self._tasks[task])
            self.steps[task], self._waits[task] = STEPS[step] + self._step_offset, (ends, self.now)
        if self._timeout and self.now - self._waits[task][1] > self._timeout:
            self.io["O5"], self.steps[task] = 1, STEPS["alarm"]
            self._waits[task] = (lambda: False, self.now)


def with_tasks(press):
    steps = {f"task{task}": step for task, step in press.steps.items()}
    return {"run": "running"} | steps | press.io


def without_tasks(press):
    """As ASCII and Modbus show it."""
    return dict(press.io)


def only_flags(press):
    """As a DeltaMax shows it: I2 is F2, and O1 is F11."""
    first = {"I": 0, "O": 10}
    return {f"F{first[at[0]] + int(at[1:])}": v for at, v in press.io.items() if at[0] in first}


views = pytest.mark.parametrize("view", [with_tasks, without_tasks])
arrivals = pytest.mark.parametrize("cold", [True, False], ids=["cold", "watched"])


class Watch:
    """Someone plugs in now, and samples the press."""

    def __init__(self, press, baseline, view=with_tasks, *, learning="watchful", period=0.25):
        self.press, self.watcher = press, Watcher(baseline, NAMES, learning)
        self._view, self.period, self._seen = view, period, {}

    def run(self, seconds):
        """The diagnosis at the end."""
        events = []
        for _ in range(round(seconds / self.period)):
            self.press.run(self.period)
            sample = self._view(self.press)
            events += [
                Event(self.press.now, channel, value, channel in self._seen)
                for channel, value in sample.items()
                if value != self._seen.get(channel)
            ]
            self._seen = sample
        self.watcher.take(events, self.press.now, dict.fromkeys(self._seen, self.period))
        return self.watcher.diagnosis


def run_into(step, press, runner=None):
    """Until that step has just begun. `runner` is a Watch, if someone is watching."""
    deadline = press.now + 30
    for is_in in (False, True):
        while press.is_in(step) != is_in:
            assert press.now < deadline, f"the press never came to {step}"
            (runner or press).run(0.25)


def learned(view=with_tasks, programs=(one_task,), *, noisy=False):
    """A baseline of five healthy minutes, for the caller to keep."""
    return Baseline.from_document(_learned_document(view, programs, noisy))


@functools.cache
def _learned_document(view, programs, noisy):
    baseline = Baseline()
    watch = Watch(Press(1, programs, noisy=noisy), baseline, view, learning="told")
    watch.run(300)
    watch.watcher.finish()
    return baseline.as_document()


def break_down(step, forced, *, cold, view=with_tasks, programs=(one_task,), **options):
    """A Watch of a press that ran well until, in `step`, these inputs stuck."""
    press = Press(2, programs, **options)
    watch = Watch(press, learned(view, programs, noisy=options.get("noisy", False)), view)
    runner = press if cold else watch
    runner.run(30)
    run_into(step, press, runner)
    press.forced.update(forced)
    runner.run(40)
    if cold:
        watch.run(10)  # as long as `why` looks
    return watch


def named(diagnosis):
    return [suspect.address for suspect in diagnosis.suspects]
