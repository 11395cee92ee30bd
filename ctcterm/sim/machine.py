"""A machine for a simulated controller to run: tasks that step, and cylinders that take time."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ctcterm.sim.controller import Controller

TICK = 0.01
_LONGEST_CATCH_UP = 30.0
_JAMMING_SECONDS = 15.0  # some cycles, in which any jam brings a machine to a halt


class Step(NamedTuple):
    """A task stays here until `until` holds and the tasks that it `starts` are done."""

    number: int
    until: Callable[[], object] = lambda: True
    starts: Sequence["Routine"] = ()


Routine: TypeAlias = Iterator[Step]


@dataclass
class Cylinder:
    """Moves while its output is on, returns when it is off, and trips a sensor at each end."""

    output: int
    out_sensor: int
    home_sensor: int | None
    seconds: float
    reach: float = 0.0  # the part of the stroke over which the home sensor stays on
    travel: float = 0.0
    pace: float = 1.0


@dataclass
class PlannedJam:
    """`after` counts from the first request. With 0 the machine has stopped before that."""

    cause: Callable[[], object]
    after: float = 0.0


@dataclass
class _Task:
    routine: Routine
    step: Step
    children: set[int]


class Machine(ABC):
    def __init__(self, controller: Controller, seed: int = 0) -> None:
        self.controller = controller
        self.random = random.Random(seed)
        self.cylinders: list[Cylinder] = []
        self.jammed: set[int] = set()  # sensors that never arrive
        self.planned_jam: PlannedJam | None = None
        self.time: float | None = None
        self._first_asked_at = 0.0
        self._tasks: dict[int, _Task] = {}
        controller.points["I"] = [0] * len(controller.points["I"])
        controller.advance = self.advance
        controller.on_reset = self._tasks.clear

    @abstractmethod
    def program(self) -> Routine: ...

    def tick(self) -> None:  # noqa: B027
        """Whatever else moves."""

    def input(self, number: int) -> int:
        return self.controller.points["I"][number - 1]

    def set(self, area: str, number: int, value: float) -> None:
        self.controller.points[area][number - 1] = int(value)

    def after(self, seconds: float) -> Callable[[], bool]:
        due = (self.time or 0) + seconds
        return lambda: (self.time or 0) >= due

    def move(self, step: int, cylinder: Cylinder, *, out: bool) -> Step:
        self.set("O", cylinder.output, out)
        sensor = cylinder.out_sensor if out else cylinder.home_sensor
        return Step(step, lambda: sensor is None or self.input(sensor))

    def advance(self, now: float) -> None:
        jam = self.planned_jam
        if self.time is None:
            self.time = self._first_asked_at = now
            if jam and not jam.after:
                self.time, jam.after = now - 2 * _JAMMING_SECONDS, -_JAMMING_SECONDS
        if jam and (due := self._first_asked_at + jam.after) <= now:
            self._run_until(due)
            self.planned_jam = None
            jam.cause()
        self._run_until(now)

    def _run_until(self, now: float) -> None:
        assert self.time is not None
        self.time = max(self.time, now - _LONGEST_CATCH_UP)
        while self.time + TICK <= now:
            self.time += TICK
            for cylinder in self.cylinders:
                self._move(cylinder)
            self.tick()
            if not self.controller.stopped:
                self._run_tasks()

    def _move(self, cylinder: Cylinder) -> None:
        if cylinder.travel in (0, 1):
            cylinder.pace = self.random.uniform(0.9, 1.1)
        direction = 1 if self.controller.points["O"][cylinder.output - 1] else -1
        low = (
            cylinder.reach + 0.1
            if cylinder.home_sensor in self.jammed and cylinder.travel > 0
            else 0
        )
        high = 0.9 if cylinder.out_sensor in self.jammed and cylinder.travel < 1 else 1
        moved = cylinder.travel + direction * TICK * cylinder.pace / cylinder.seconds
        cylinder.travel = min(max(moved, min(low, cylinder.travel)), max(high, cylinder.travel))
        self.set("I", cylinder.out_sensor, cylinder.travel >= 1)
        if cylinder.home_sensor:
            self.set("I", cylinder.home_sensor, cylinder.travel <= cylinder.reach)

    def _start(self, routine: Routine) -> int:
        number = min(set(range(1, 33)) - self._tasks.keys())
        self._tasks[number] = _Task(routine, Step(1), set())
        self.controller.tasks[number] = (1, 0)
        self._take_step(number)
        return number

    def _run_tasks(self) -> None:
        if not self._tasks:
            self._start(self.program())
        for number, task in list(self._tasks.items()):
            if not task.children and task.step.until() and not self.controller.stopped:
                self._take_step(number)

    def _take_step(self, number: int) -> None:
        task = self._tasks[number]
        if step := next(task.routine, None):
            task.step = step
            task.children = {self._start(routine) for routine in step.starts}
        else:
            del self._tasks[number]
        for each, other in self._tasks.items():
            other.children &= self._tasks.keys()
            mask = sum(1 << (child - 1) for child in other.children)
            self.controller.tasks[each] = (other.step.number, mask)
