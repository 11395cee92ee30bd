"""A Quickstep controller's tasks, and how a program makes one move and answers a failure."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from .panel import Move, Panel
from .world import Need, Routine, Wait, at, delay


class Controller:
    """A task is known by the channel that shows its step: `taskN`, or a state register."""

    def __init__(self, panel: Panel, style: str, interlocks: Sequence[Need]) -> None:
        self.panel, self.world, self.style, design = panel, panel.world, style, panel.design
        reactions = ["alarm step", "alarm step", "switch off", "retry"]
        self.on_timeout = design.choice(reactions + ["wait"] * (0 if style == "timed drum" else 5))
        self.interlocks, self.checks = interlocks, design.choice(("cycle", "move", "monitor"))
        self._alarm, self._beacon = panel.point("F", "faulted"), panel.point("O", "alarmBeacon")
        self.code = panel.point("R", "faultCode") if design.random() < 0.5 else ".code"
        self.steps, self.tasks = dict[str, int](), dict[str, Routine]()
        self.loops: dict[int, int] = {}  # a first step, and how many a task races through
        self.tripped_by, self.last_move, self.working = "", 0.0, 0

    def step(self, task: str, name: str, loop: int = 1) -> None:
        if loop > 1 and task.startswith("task"):
            self.loops[self.steps[name]] = loop
        self.world.set(task, self.steps[name])

    def spawn(self, body: Callable[[str], Routine], parent: str, register: str = "") -> Need:
        """Start a task under the lowest free number. Returns what is true once it is done."""
        task = register or next(f"task{n}" for n in range(1, 33) if f"task{n}" not in self.tasks)
        done = f".{task} of {parent} done"

        def routine() -> Routine:
            yield from body(task)
            del self.tasks[task]
            self.world.set(task, 0)
            self.world.set(done, 1)

        self.world.set(done, 0)
        self.world.set(f"{task}.parent", int(parent.removeprefix("task")))
        self.tasks[task] = routine()
        self.world.resume(self.tasks[task])
        return at(done, 1)

    def wait(self, task: str, name: str, needs: Sequence[Need], limit: float = math.inf) -> Wait:
        self.step(task, name, 2 if self.style == "polling loops" else 1)
        return Wait(needs, limit)

    def run(self, moves: Sequence[Move], task: str) -> Routine:
        self.working += 1
        for move in (move for move in moves if not self.world.unmet(move.only_if)):
            if self.checks == "move":
                yield self.wait(task, f"{move.name}Safe", self.interlocks)
            if move.permits:
                yield from self._confirm(f"{move.name}Check", move.permits, 2, task)
            yield from self._move(move, task)
        self.working -= 1

    def _move(self, move: Move, task: str) -> Routine:
        self._put(move)
        self.step(task, move.name)
        limit = move.seconds * 2 + 1.5 if move.seconds else math.inf
        if not move.needs or (self.style == "timed drum" and move.seconds):
            yield delay(move.seconds * 1.25 + 0.03)
            limit = 0
        if self.on_timeout == "retry":
            yield self.wait(task, move.name, move.needs, limit)
            for undo in (True, False) if self.world.unmet(move.needs) else ():
                self.step(task, "tryAgain")
                self._put(move, undo=undo)
                yield delay(move.seconds * 1.25)
        if self.style == "shared subroutine":
            yield Wait([self.spawn(partial(self._confirm, "waitDone", move.needs, limit), task)])
        else:
            yield from self._confirm(move.name, move.needs, limit, task)

    def _put(self, move: Move, *, undo: bool = False) -> None:
        for address, level in move.sets.items():
            self.world.set(address, level ^ undo)
        self.last_move = self.world.now

    def _confirm(self, name: str, needs: Sequence[Need], limit: float, task: str) -> Routine:
        yield self.wait(task, name, needs, math.inf if self.on_timeout == "wait" else limit)
        if self.on_timeout != "wait" and self.world.unmet(needs):
            yield from self.trip(task, needs, cancels=self.on_timeout == "switch off")
        self.last_move = self.world.now

    def trip(self, task: str, needs: Sequence[Need], *, cancels: bool) -> Routine:
        """Raise the alarm. A task that cancels the others goes on as task 1."""
        world, points = self.world, list(self.panel.purposes)
        self.tripped_by = self.tripped_by or world.unmet(needs)[0]  # the first keeps the code
        for other in [other for other in self.tasks if cancels and other != task]:
            self.tasks[other].close()
        for channel in (*self.tasks, *points):
            is_cut = channel[0] == "O" and self.on_timeout == "switch off"
            if is_cut or (cancels and channel.startswith("task")):
                world.set(channel, 0)
        code = 10 + points.index(self.tripped_by)
        self._put(Move("alarm", {self._alarm: 1, self._beacon: 1, self.code: code}))
        self.step("task1" if cancels else task, "alarm")
        yield delay(math.inf)
