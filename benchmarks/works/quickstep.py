"""The controller: numbered steps, tasks that start tasks, and what follows a time-out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import TypeAlias

from benchmarks.works.cabinet import Cabinet
from benchmarks.works.world import Condition, Script, Until, equals

Body: TypeAlias = Callable[[int], Script]  # takes the number of the task that runs it
_STEP_SECONDS = 0.003


@dataclass(eq=False)
class Step:
    sets: dict[str, int] = field(default_factory=dict)
    waits: Sequence[Condition] = ()
    dwell: float = 0.0
    limit: float = math.inf  # only in programs that time their steps
    travel: float = 0.0  # how long its stroke takes, if it is one
    is_return: bool = False
    number: int = 0


class Controller:
    def __init__(self, cabinet: Cabinet, reaction: str) -> None:
        self._cabinet, self._world, self.reaction = cabinet, cabinet.world, reaction
        self._numbers = count(2)
        self._tasks: dict[int, object] = {}
        self._waits: dict[int, Sequence[Condition]] = {}
        self._lamp, self._code = cabinet.wire("O", "alarmLamp"), cabinet.wire("R", "alarmCode")
        self.has_own_alarm_steps = cabinet.design.random() < 0.5
        self._flashes = cabinet.design.random() < 0.6
        self.switches_off = reaction in ("shut down", "watchdog")
        self.state_register: str | None = None
        self.moved = 0.0  # when the work last got any further
        self.alarm: list[Condition] | None = None  # what was missing when it was raised
        self.code = 0

    def add(self, step: Step) -> Step:
        step.number = next(self._numbers)
        return step

    def missing(self) -> list[Condition]:
        waits = [each for conditions in self._waits.values() for each in conditions]
        return self.alarm or self._world.unmet(waits)

    def start(self, body: Body, parent: int = 0) -> None:
        """Numbers are reused, so the same work may run under another one next time."""
        task = next(number for number in count(1) if number not in self._tasks)
        self._tasks[task] = life = object()

        def live() -> Script:
            script = body(task)
            while self._tasks.get(task) is life:
                if (wait := next(script, None)) is None:
                    self._end(task)
                    self._world.add(f"children {parent}", -1)
                else:
                    yield wait

        self._world.set(f"task{task}.parent", parent)
        self._world.start(live())

    def do(self, step: Step, bodies: Sequence[Body], task: int) -> Script:
        yield from self.enter(step, task)
        self._world.set(f"children {task}", len(bodies))
        for body in bodies:
            self.start(body, task)
        yield Until([equals(f"children {task}", 0)])

    def enter(self, step: Step, task: int) -> Script:
        self._world.set(f"task{task}", step.number)
        for signal, value in step.sets.items():
            self._world.set(signal, value)
        yield _STEP_SECONDS + step.dwell

    def loop(self, steps: Sequence[Step], task: int) -> Script:
        """Housekeeping, which goes on when the work has stopped."""
        while True:
            for step in steps:
                yield from self.enter(step, task)
                yield Until(step.waits)

    def work(self, steps: Sequence[Step], task: int) -> Script:
        world = self._world
        for step in steps:
            if self.state_register:
                world.set(self.state_register, 10 * step.number)
            tries = 3 if self.reaction == "retry" and step.travel else 1
            for left in reversed(range(tries)):
                self.moved, self._waits[task] = world.now, step.waits
                yield from self.enter(step, task)
                limit = math.inf if self.reaction in ("wait", "watchdog") else step.limit
                deadline = world.now + limit
                if step.waits and world.unmet(step.waits):
                    yield Until(step.waits, limit)
                if world.now < deadline:
                    break
                if not left:
                    yield from self.raise_alarm(world.unmet(step.waits), task, is_specific=True)
                undo = {signal: 1 - value for signal, value in step.sets.items()}
                yield from self.enter(
                    Step(undo, dwell=1 + step.travel, number=step.number + 100), task
                )
            del self._waits[task]

    def raise_alarm(self, missing: list[Condition], task: int, *, is_specific: bool) -> Script:
        """Nobody presses reset, so this never returns."""
        world, purposes = self._world, list(self._cabinet.purposes)
        self.moved = world.now
        code = 1 + purposes.index(missing[0].signal) if is_specific else 0
        if self.alarm is None:
            self.alarm, self.code = missing, code
            world.set(self._code, code or 99)
        first = 200 + 2 * code * self.has_own_alarm_steps
        lit, dark = (Step({self._lamp: 1 - n}, dwell=0.5, number=first + n) for n in (0, 1))
        flash = partial(self.loop, [lit, dark] if self._flashes else [lit])
        if not self.switches_off:
            yield from flash(task)
        for other in list(self._tasks):
            self._end(other)
        for address in purposes:
            if address[0] == "O":
                world.set(address, 0)
        self.start(flash)
        yield math.inf

    def _end(self, task: int) -> None:
        del self._tasks[task]
        self._world.set(f"task{task}", 0)
