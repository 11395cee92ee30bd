"""A line of stations in virtual time, and a recorder's view of it. `lines` has the machines."""

import functools
import random
from dataclasses import dataclass

from ctcterm.devices.ctc.addresses import BOOK
from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import START

TICK = 0.02
PAUSE = (200, 240)  # of each run


@dataclass
class Cylinder:
    coil: str
    out: str
    home: str | None
    seconds: float
    back_coil: str | None = None  # or else it has a spring
    stroke: float = 0.0
    is_sent: int = 0
    pace: float = 1.0

    def move(self, io, chance):
        if not self.back_coil or io[self.coil] != io[self.back_coil]:
            self.is_sent = io[self.coil]
        if self.stroke == 1 - self.is_sent:
            self.pace = chance.uniform(0.92, 1.08)
        way = TICK / self.seconds * self.pace
        self.stroke = min(max(self.stroke + (way if self.is_sent else -way), 0), 1)
        io[self.out] = int(self.stroke > 0.96)
        if self.home:
            io[self.home] = int(self.stroke < 0.04)


class Line:
    """A subclass has `points`, `cylinders`, `programs` and `move`, for all that is no cylinder."""

    names = ""  # as `I1=autoMode I2=guardClosed 99=alarmStep`
    slow_period = 0.6  # of flags and values
    parents = ()  # pairs of a task and the one that has started it

    def __init__(self, seed):
        self.chance, self.now = random.Random(seed), 0.0
        self.io = dict.fromkeys(self.points.split(), 0)
        self.forced, self.jams, self.steps = {}, set(), {}
        self._cylinders = self.cylinders()
        self._tasks = dict(enumerate(self.programs(), 1))
        self._waits = {}

    @property
    def is_paused(self):
        return PAUSE[0] < self.now < PAUSE[1]

    def holds(self, condition):
        """Of words like `I1`, `-I2`, `AI1>2400` and `S1.position=900`."""
        return all(map(self._is_so, condition.split()))

    def _is_so(self, word):
        io = self.io | self.forced if self.forced else self.io
        if ">" in word:
            return io[word.partition(">")[0]] > int(word.partition(">")[2])
        if "=" in word:
            return io[word.partition("=")[0]] == int(word.partition("=")[2])
        return io[word.removeprefix("-")] != word.startswith("-")

    def step(self, number, condition="", seconds=0.0, *, sets=None):
        self.io |= sets or {}
        yield number, condition, self.now + seconds

    def check(self, number, condition):
        """A step that takes no time unless it has to wait."""
        if not self.holds(condition):
            yield from self.step(number, condition)

    def lag(self, name, goal, seconds):
        self.io[name] += (goal - self.io[name]) * TICK / seconds

    def tick(self):
        self.now += TICK
        for cylinder in self._cylinders:
            cylinder.move(self.io, self.chance)
        self.move()
        for task, program in self._tasks.items():
            condition, end = self._waits.get(task, ("", 0.0))
            if self.now >= end and self.holds(condition):
                self.steps[task], *self._waits[task] = next(program)

    def run(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self.tick()


def _symbol(what, name):
    if what.isdecimal():
        return Symbol(name, "step", number=int(what))
    return Symbol(name, "point", BOOK.parse_one(what))


class Look:
    def __init__(self, line, baseline, learning, *, period, has_tasks):
        pairs = (pair.split("=") for pair in line.names.split())
        symbols = [_symbol(*pair) for pair in pairs]
        self.watcher = Watcher(baseline, Names(BOOK, symbols), learning)
        self._line, self._period, self._has_tasks = line, period, has_tasks
        self._seen, self._slow_at, self._chance = {}, 0.0, random.Random(1)

    def run(self, seconds):
        line, events = self._line, []
        end = line.now + seconds
        while line.now < end:
            line.run(self._period * self._chance.uniform(0.88, 1.12) - TICK / 2)
            for channel, value in self._sample().items():
                if value != self._seen.get(channel):
                    events.append(Event(START + line.now, channel, value, channel in self._seen))
                    self._seen[channel] = value
        slow = line.slow_period
        periods = {name: self._period if name[0] in "IOt" else slow for name in self._seen}
        self.watcher.take(events, START + line.now, periods)
        return self.watcher.diagnosis

    def _sample(self):
        line = self._line
        io = {name: round(value) for name, value in (line.io | line.forced).items()}
        if line.now < self._slow_at:
            io = {name: value for name, value in io.items() if name[0] in "IO"}
        else:
            self._slow_at = line.now + line.slow_period - self._period / 2
        steps = {f"task{task}": step for task, step in line.steps.items()}
        steps |= {f"task{task}.parent": parent for task, parent in line.parents}
        return io | steps if self._has_tasks else io


@functools.cache
def lesson(kind, period, has_tasks):
    baseline, line = Baseline(), kind(1)
    line.run(20)
    look = Look(line, baseline, "told", period=period, has_tasks=has_tasks)
    look.run(600)
    look.watcher.finish()
    return baseline.as_document()


def stopped(kind, fault, *, at=None, period=0.25, has_tasks=True, is_watched=False):
    """The diagnosis. `fault` names jams or inputs that stick, which begins in step `at`."""
    line = kind(2)
    baseline = Baseline.from_document(lesson(kind, period, has_tasks))
    look = Look(line, baseline, "off", period=period, has_tasks=has_tasks)
    runner = look if is_watched else line
    line.run(20)
    runner.run(20)
    while at and at not in line.steps.values():
        assert line.now < PAUSE[0], f"no task came to step {at}"
        runner.run(TICK)
    if isinstance(fault, str):
        line.jams.update(fault.split(", "))
    else:
        line.forced |= fault
    runner.run(45)
    return look.run(5.2)
