"""A small Quickstep interpreter."""

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from benchmarks.transfer_lines.steps import Step, Term
from benchmarks.transfer_lines.world import World

_START_SECONDS, _JOIN_SECONDS, _STEP_SECONDS = 0.002, 0.003, 0.004


@dataclass(eq=False)
class Task:
    number: int
    parent: "Task | None"
    step: Step
    turn: int = 0  # a jump that was planned in an earlier turn is void
    children: int = 0
    is_waiting: bool = False
    fired_by: list[str] | None = None  # the addresses of the monitor that it is leaving by


class Trip(NamedTuple):
    origin: Step
    alarm: Step
    reasons: list[str]


class Controller:
    def __init__(self, world: World) -> None:
        self._world = world
        self.tasks: dict[int, Task] = {}
        self.progress_at = 0.0
        self.trip: Trip | None = None  # the first
        world.readers.append(self._notice)

    @property
    def idle_seconds(self) -> float:
        return self._world.now - self.progress_at

    def start(self, step: Step, parent: Task | None = None) -> None:
        number = next(number for number in count(1) if number not in self.tasks)
        task = self.tasks[number] = Task(number, parent, step)
        self._world.note(f"task{number}.parent", parent.number if parent else 0)
        self._go(task, step, _START_SECONDS)

    def missing(self, step: Step) -> list[str]:
        terms = step.monitors[0].terms if step.monitors else ()
        return [term.address for term in terms if not self._holds(term)]

    def blockers(self) -> list[str]:
        """What raised the alarm, or else what the working steps wait for."""
        if self.trip:
            return self.trip.reasons
        steps = [task.step for task in self.tasks.values() if task.step.role == "work"]
        return [address for step in steps for address in self.missing(step)]

    def _holds(self, term: Term) -> bool:
        return term.low <= self._world.read[term.address] <= term.high

    def _notice(self, address: str) -> None:
        for task in self.tasks.values():
            if task.is_waiting and address in task.step.reads:
                self._check(task)

    def _check(self, task: Task) -> None:
        for terms, target in task.step.monitors:
            if all(map(self._holds, terms)):
                task.turn += 1
                task.is_waiting, task.fired_by = False, [term.address for term in terms]
                self._go(task, target or task.step.next, _STEP_SECONDS)
                return

    def _go(self, task: Task, step: Step, seconds: float) -> None:
        self._world.after(seconds, self._enter, task, task.turn, step)

    def _enter(self, task: Task, turn: int, step: Step) -> None:
        if turn != task.turn:
            return
        trips = step.role == "alarm" and task.step.role != "alarm"
        if trips and not self.trip:
            self.trip = Trip(task.step, step, task.fired_by or self.missing(task.step))
        if trips or step.role == "work":
            self.progress_at = self._world.now
        task.turn += 1
        task.step, task.is_waiting, task.fired_by = step, False, None
        self._world.note(f"task{task.number}", step.number)
        self._act(task, step)
        self._plan_exit(task, step)

    def _act(self, task: Task, step: Step) -> None:
        if step.cancels_others:
            for other in [other for other in self.tasks.values() if other is not task]:
                self._end(other)
        for address, value in step.sets:
            self._world.put(address, value)
        if step.counts:
            self._world.put(step.counts, self._world.read[step.counts] + 1)

    def _plan_exit(self, task: Task, step: Step) -> None:
        if step.ends_task:
            self._end(task)
            if parent := task.parent:
                parent.children -= 1
                if not parent.children:
                    self._go(parent, parent.step.next, _JOIN_SECONDS)
        elif step.forks:
            task.children = len(step.forks)
            for first in step.forks:
                self.start(first, task)
        elif step.monitors or step.delay is not None:
            task.is_waiting = True
            self._check(task)
            if step.delay is not None and task.is_waiting:
                self._go(task, step.after_delay or step.next, step.delay)
        else:
            self._go(task, step.next, _STEP_SECONDS)

    def _end(self, task: Task) -> None:
        del self.tasks[task.number]
        task.turn += 1
        task.is_waiting = False
        self._world.note(f"task{task.number}", 0)
