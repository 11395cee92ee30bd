"""Carrying out steps: what each task shows, its waits and timeouts, and the alarm."""

from collections.abc import Mapping
from typing import NamedTuple

from benchmarks.trades.attendant import Attendant
from benchmarks.trades.axes import Motion
from benchmarks.trades.machine import Label, Machine
from benchmarks.trades.steps import BY_HAND, Branch, Step
from benchmarks.trades.traits import SUPERVISOR, VERIFY
from benchmarks.trades.world import Conditions, Script, World, on

MAIN, WATCHER, FIRST_BRANCH, FIRST_AUXILIARY = 1, 2, 3, 20  # tasks
_PERMISSIVE_SECONDS = 5
_HORN_SECONDS = 10


class Alarm(NamedTuple):
    source: Step | str  # the step that timed out, or the interlock that opened
    missing: list[str]


class Controller:
    def __init__(
        self, world: World, machine: Machine, motions: Mapping[str, Motion], attendant: Attendant
    ) -> None:
        self._world, self._machine, self._traits = world, machine, machine.traits
        self._motions, self._attendant = motions, attendant
        self.tasks: set[int] = set()
        self.progress_at = 0.0
        self.alarm: Alarm | None = None
        self._scripts: list[Script] = []
        self._waits: dict[int, Conditions] = {}  # by task
        self._step_flag: str | None = None

    @property
    def idle_seconds(self) -> float:
        return self._world.now - self.progress_at

    def awaited(self) -> Conditions:
        if self.alarm and isinstance(self.alarm.source, Step):
            return self.alarm.source.waits
        return tuple(condition for waits in self._waits.values() for condition in waits)

    def missing(self) -> list[str]:
        return self.alarm.missing if self.alarm else self._world.unmet(self.awaited())

    def start(self, script: Script) -> None:
        """An alarm will end it."""
        self._scripts.append(script)
        self._world.play(script)

    def show(self, task: int, label: Label | None, *, is_forked: bool = False) -> None:
        """None ends the task."""
        if task not in self.tasks:
            self.tasks.add(task)
            is_child = is_forked or (task != MAIN and self._traits.main_is_parent)
            self._world.set(f"task{task}.parent", MAIN if is_child else 0)
        self._world.set(f"task{task}", self._machine.numbers[label] if label else 0)

    def monitor(self, interlock: str) -> None:
        def check() -> None:
            if not self._world.values[interlock] and self._world.values["_cycling"]:
                self._raise(Alarm(interlock, [interlock]), WATCHER)

        self._world.hooks[interlock].append(check)

    def perform(self, task: int, branch: Branch) -> Script:
        for step in branch:
            if step.recipe in (None, self._world.values["recipe"]):
                yield from self._perform_step(task, step)

    def _perform_step(self, task: int, step: Step) -> Script:
        machine, traits = self._machine, self._traits
        if traits.scans:
            self._mark_state(step)
        if needs := step.needs + (
            on(*machine.kit.interlocks) if step in machine.interlocked else ()
        ):
            if not traits.scans:
                self.show(task, ("permit", step))
            is_timed = traits.has_timeouts and traits.times_permissives
            yield from self._wait(task, step, needs, _PERMISSIVE_SECONDS if is_timed else None)
            yield 0.002
        if not traits.scans:
            self.show(task, step)
        self._act(step)
        if step.waits:
            yield from self._await_moves(task, step)
        yield step.dwell + 0.004
        self.progress_at = self._world.now

    def _mark_state(self, step: Step) -> None:
        self._world.set("state", self._machine.numbers[step])
        flag = self._machine.step_flags.get(step)
        if flag and flag != self._step_flag:
            if self._step_flag:
                self._world.set(self._step_flag, 0)
            self._world.set(flag, 1)
            self._step_flag = flag

    def _act(self, step: Step) -> None:
        self._world.update(**step.sets)
        if step.takes_from == BY_HAND:
            self._world.after(0.3, self._attendant.unload)
        elif step.takes_from:
            self._motions[step.takes_from].take_part()
        if step.operator == "loads":
            self._world.play(self._attendant.load())

    def _await_moves(self, task: int, step: Step) -> Script:
        kit, traits = self._machine.kit, self._traits
        axes = [kit.axes[kit.axis_of[name]] for name, _ in step.waits if name in kit.axis_of]
        if traits.style == VERIFY and {axis.kind for axis in axes} == {"cylinder"}:
            yield round(max(axis.seconds[0] for axis in axes) * 1.3 + 0.1, 1)
            self.show(task, ("verify", step))
        timeout = None
        if traits.has_timeouts and axes and not step.is_patient:
            timeout = (
                max(max(axis.seconds) * axis.length for axis in axes) * 2 + traits.timeout_slack
            )
        yield from self._wait(task, step, step.waits, timeout)

    def _wait(self, task: int, step: Step, conditions: Conditions, timeout: float | None) -> Script:
        is_over = False

        def expire() -> None:
            if not is_over:
                self._raise(Alarm(step, self._world.unmet(conditions)), task)

        if timeout:
            self._world.after(timeout, expire)
        self._waits[task] = conditions
        yield conditions
        del self._waits[task]
        is_over = True

    def _raise(self, alarm: Alarm, task: int) -> None:
        world, traits = self._world, self._traits
        if self.alarm:
            return
        self.alarm, self.progress_at = alarm, world.now
        for script in self._scripts:
            world.kill(script)
        if traits.style == SUPERVISOR or (task == WATCHER and traits.monitor_cancels):
            task = WATCHER
            for other in self.tasks - ({WATCHER, MAIN} if traits.main_is_parent else {WATCHER}):
                if other < FIRST_AUXILIARY:
                    self.show(other, None)
        label = "alarm", alarm.source
        self.show(task, label if traits.has_own_alarm_steps else "alarm")
        self._switch_off()
        world.update(greenLamp=0, redLamp=traits.red_lamp, horn=1, inCycle=0)
        world.update(faultFlag=1, faultCode=self._machine.numbers[label])
        world.after(_HORN_SECONDS, lambda: world.set("horn", 0))

    def _switch_off(self) -> None:
        kit = self._machine.kit
        for name, area in kit.areas.items():
            if area == "O" and (name in kit.motors or self._traits.alarm_drops == "all"):
                self._world.set(name, 0)
        for motion in self._motions.values():
            if motion.axis.kind == "servo":
                motion.halt()
