"""Runs a Quickstep program: each step sets its outputs, and then waits."""

from dataclasses import dataclass, field
from math import inf

from .world import Levels, Process, Sleep, World


@dataclass(eq=False)
class Step:
    name: str
    sets: Levels = field(default_factory=dict)
    waits: Levels = field(default_factory=dict)
    role: str = ""  # of a wait on the machine: move, check, interlock, pressure or part
    delay: float = 0  # after the wait
    timeout: float = inf
    skips: int = 0  # if any, it does not wait, but skips so many steps unless `waits` is met
    starts: tuple["Task", ...] = ()
    number: int = 0


@dataclass
class Task:
    channel: str
    steps: list[Step]
    parent: int
    loops: bool = True
    is_background: bool = False  # it goes on when the machine stands
    alarm_step: int = 0


class Controller:
    def __init__(self, world: World, reaction: str, drives: list[str]) -> None:
        self.world, self.reaction, self.drives = world, reaction, drives
        self.waiting: dict[str, Step] = {}  # by task, also while that is in its alarm step
        self.last_progress = 0.0

    def run(self, task: Task) -> Process:
        index = 0
        while task.loops or index < len(task.steps):
            step = task.steps[index % len(task.steps)]
            self._enter(task, step.number, step.sets)
            for child in step.starts:
                self.world.put(child.channel, child.steps[0].number)
                self.world.start(self.run(child))
            if not step.skips:
                yield from self._wait(task, step)
            elif not self.world.meets(step.waits):
                index += step.skips
            index += 1
        self.world.put(task.channel, 0)

    def _enter(self, task: Task, number: int, sets: Levels) -> None:
        self.world.put(task.channel, number)
        for signal, level in sets.items():
            self.world.put(signal, level)
        if not task.is_background:
            self.last_progress = self.world.now

    def _wait(self, task: Task, step: Step) -> Process:
        world = self.world
        self.waiting[task.channel] = step
        yield from world.until(step.waits, step.timeout)
        while not world.meets(step.waits):
            if not world.values["halted"]:
                yield from self._alarm(task, step)
            yield from world.until(step.waits, step.timeout)
        del self.waiting[task.channel]
        if step.delay:
            yield Sleep(step.delay)
        if not task.is_background:
            yield from world.until({"halted": 0})

    def _alarm(self, task: Task, step: Step) -> Process:
        """Holds the task until a reset, and then lets it try the step again."""
        own = [drive for drive in self.drives if any(drive in s.sets for s in task.steps)]
        dropped = {"alarm": [], "task off": own, "all off": self.drives}[self.reaction]
        before = {drive: self.world.values[drive] for drive in dropped}
        alarm = {"fault": 1, "horn": 1, "halted": int(self.reaction == "all off")}
        self._enter(task, task.alarm_step, dict.fromkeys(dropped, 0) | alarm)
        yield from self.world.until({"reset button": 1})
        self._enter(task, step.number, before | dict.fromkeys(alarm, 0))
