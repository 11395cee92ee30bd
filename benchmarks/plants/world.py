"""Time, signals and tasks. It jumps from event to event, so an hour takes about a second."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple, TypeAlias

STEP_SECONDS = 0.002  # the least that a controller spends on a step


class Step(NamedTuple):
    """Lasts `seconds`, then until `until` holds and the tasks that it `starts` are done."""

    number: int
    until: Callable[[], object] = lambda: True
    seconds: float = STEP_SECONDS
    starts: Sequence["Routine"] = ()
    timeout: float = math.inf


Routine: TypeAlias = Iterator[Step]


@dataclass
class _Task:
    routine: Routine
    step: Step
    since: float
    children: set[int]


class World:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.now = 0.0
        self.values: dict[str, int] = defaultdict(int)
        self.log: dict[str, list[tuple[float, int]]] = defaultdict(lambda: [(0.0, 0)])
        self.listeners: dict[str, list[Callable[[], None]]] = defaultdict(list)
        self._agenda: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()
        self._tasks: dict[int, _Task] = {}

    def set(self, channel: str, value: float) -> None:
        if self.values[channel] != int(value):
            self.values[channel] = int(value)
            self.log[channel].append((self.now, int(value)))
            for listener in self.listeners[channel]:
                listener()

    def later(self, seconds: float, action: Callable[[], object] = lambda: None) -> None:
        heapq.heappush(self._agenda, (self.now + seconds, next(self._order), action))

    def play(self, script: Iterator[float]) -> None:
        """Run something outside the controller, which yields the seconds that it sleeps."""
        if (seconds := next(script, None)) is not None:
            self.later(seconds, lambda: self.play(script))

    def start(self, routine: Routine, parent: int = 0) -> int:
        number = min(set(range(1, 33)) - self._tasks.keys())
        self._tasks[number] = _Task(routine, Step(0), self.now, set())
        self.set(f"task{number}.parent", parent)
        self._take_step(number)
        return number

    def cancel_other_tasks(self, running: int) -> None:
        """End every task but the first, and the one that is in step `running`."""
        for number, task in list(self._tasks.items()):
            if number != 1 and task.step.number != running:
                self._end(number)

    def run_until(self, end: float) -> None:
        while self._agenda and self._agenda[0][0] <= end:
            self.now, _, action = heapq.heappop(self._agenda)
            action()
            for number, task in list(self._tasks.items()):
                if number in self._tasks and self._is_over(task):
                    self._take_step(number)
        self.now = end

    def _is_over(self, task: _Task) -> bool:
        if task.children or self.now < task.since + task.step.seconds:
            return False
        return bool(task.step.until()) or self.now >= task.since + task.step.timeout

    def _take_step(self, number: int) -> None:
        task = self._tasks[number]
        step = next(task.routine, None)
        if step is None:
            self._end(number)
            self.later(STEP_SECONDS)
            return
        task.step, task.since = step, self.now
        self.set(f"task{number}", step.number)
        self.later(step.seconds)
        if step.timeout < math.inf:
            self.later(step.timeout)
        task.children = {self.start(routine, number) for routine in step.starts}

    def _end(self, number: int) -> None:
        del self._tasks[number]
        self.set(f"task{number}", 0)
        for task in self._tasks.values():
            task.children.discard(number)
