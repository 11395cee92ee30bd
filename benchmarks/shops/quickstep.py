"""Steps and tasks: a step sets outputs, may delay, and then monitors for its way out."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from benchmarks.shops.world import Check, Signal, World

STEP_SECONDS = 0.003


@dataclass(eq=False)
class Step:
    name: str
    sets: dict[Signal, int] = field(default_factory=dict)
    until: Sequence[Check] = ()
    delay: float = 0.0
    holds: Sequence[Check] = ()  # waited for as well, but true already on a healthy machine
    branches: Sequence[tuple[Sequence[Check], "Step"]] = ()  # these come before `then`
    timeout: tuple[float, "Step"] | None = None
    do: Sequence["Step"] = ()  # the first steps of tasks that must all end
    then: "Step | None" = None  # with none, the task ends
    counts: Signal | None = None
    cancels_others: bool = False
    works: bool = False  # False for lamps and the like, which go on through a stop
    is_alarm: bool = False
    number: int = 0


@dataclass(eq=False)
class Task:
    step: Step
    parent: "Task | None"
    visit: int = 0  # counts steps, so that an earlier step's timers are ignored
    delayed: bool = False


class Controller:
    def __init__(self, world: World, steps: Sequence[Step]) -> None:
        self.world = world
        self.tasks: dict[int, Task] = {}
        self.last_work = 0.0
        self.alarmed = False
        self._timed_out: list[Step] = []
        checks = [check for step in steps for check in (*step.until, *step.holds)]
        checks += [check for step in steps for when, _ in step.branches for check in when]
        for signal in dict.fromkeys(check.signal for check in checks):
            signal.watchers.append(self._wake)
        self._awake = False
        self._start(steps[0], None)

    def _start(self, step: Step, parent: Task | None) -> None:
        number = next(n for n in itertools.count(1) if n not in self.tasks)
        self.tasks[number] = task = Task(step, parent)
        self._enter(task, step)

    def _enter(self, task: Task, step: Step | None) -> None:
        task.visit += 1
        if step is None:
            self.tasks = {n: other for n, other in self.tasks.items() if other is not task}
            self._wake()
            return
        task.step, task.delayed = step, True
        if step.cancels_others:
            self.tasks, task.parent = {1: task}, None
        if step.works:
            self.last_work = self.world.now
        self.alarmed |= step.is_alarm
        for signal, value in step.sets.items():
            signal.set(value)
        if step.counts:
            step.counts.set(step.counts.real + 1)
        for first in step.do:
            self._start(first, task)
        self._timer(task, step.delay + STEP_SECONDS, self._end_delay)
        if step.timeout:
            seconds, alarm = step.timeout
            self._timer(task, seconds, lambda task: self._time_out(task, alarm))

    def _time_out(self, task: Task, alarm: Step) -> None:
        self._timed_out.append(task.step)
        self._enter(task, alarm)

    def has_stalled_in(self, step: Step) -> bool:
        return step in self._timed_out or any(task.step is step for task in self.tasks.values())

    def _timer(self, task: Task, seconds: float, action: Callable[[Task], None]) -> None:
        visit = task.visit

        def ring() -> None:
            if task.visit == visit and task in self.tasks.values():
                action(task)

        self.world.after(seconds, ring)

    def _end_delay(self, task: Task) -> None:
        task.delayed = False
        self._monitor(task)

    def _wake(self) -> None:
        if not self._awake:
            self._awake = True
            self.world.after(STEP_SECONDS, self._scan)

    def _scan(self) -> None:
        self._awake = False
        for task in list(self.tasks.values()):
            if not task.delayed and task in self.tasks.values():
                self._monitor(task)

    def _monitor(self, task: Task) -> None:
        step = task.step
        for when, target in step.branches:
            if all(map(Check.holds, when)):
                self._enter(task, target)
                return
        if step.do and any(other.parent is task for other in self.tasks.values()):
            return
        if all(map(Check.holds, step.until)) and all(map(Check.holds, step.holds)):
            self._enter(task, step.then)
