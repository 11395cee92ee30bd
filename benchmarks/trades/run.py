"""A machine at work on one day: the tasks that its style of program has."""

from collections.abc import Iterable, Sequence
from random import Random

from benchmarks.trades.attendant import Attendant
from benchmarks.trades.axes import Motion
from benchmarks.trades.controller import FIRST_AUXILIARY, FIRST_BRANCH, MAIN, WATCHER, Controller
from benchmarks.trades.equipment import CURTAIN
from benchmarks.trades.machine import Machine, station_flags
from benchmarks.trades.traits import FLAGS, FORKS
from benchmarks.trades.world import Script, World, off, on


class Run:
    def __init__(
        self, machine: Machine, chance: Random, pauses: Iterable[tuple[float, float]] = ()
    ) -> None:
        self.machine, kit = machine, machine.kit
        self.world = world = World(chance)
        self.cycles = 0
        self.cooling_since: dict[str, float] = {}  # by the analog whose heater has failed
        for name in (
            *kit.interlocks,
            *kit.supplies,
            "autoMode",
            *(f"_{name}" for name in kit.levels),
        ):
            world.set(name, 1)
        if kit.hand_loaded:
            world.set(CURTAIN, 1)
        self.motions = {name: Motion(world, axis) for name, axis in kit.axes.items()}
        self._attendant = Attendant(world, machine, pauses)
        self._attendant.select_recipe(chance.choice((1, 2)))
        world.set("partCount", chance.randint(0, 9000))
        self.controller = Controller(world, machine, self.motions, self._attendant)
        self._start_tasks()

    def _start_tasks(self) -> None:
        machine, controller = self.machine, self.controller
        controller.show(MAIN, "top")
        controller.start(self._main())
        if machine.traits.style == FLAGS:
            for branch in range(len(machine.branches)):
                controller.start(self._station(branch))
        if machine.traits.monitors_interlocks:
            controller.show(WATCHER, "watch")
            for interlock in machine.kit.interlocks:
                controller.monitor(interlock)
        for task, output in enumerate(machine.duties, FIRST_AUXILIARY):
            self.world.play(self._auxiliary(task, output))

    def _main(self) -> Script:
        world, traits = self.world, self.machine.traits
        while True:
            if not traits.scans:
                self.controller.show(MAIN, "top")
            if not self.machine.kit.hand_loaded:
                yield from self._attendant.stop_if_due()
            world.update(greenLamp=1, amberLamp=0, inCycle=1, _cycling=1)
            for phase in range(len(self.machine.phases)):
                yield from self._phase(phase)
            self.cycles += 1
            world.set("partCount", world.values["partCount"] + 1)
            if traits.has_recipes and traits.mixes_recipes and world.chance.random() < 0.3:
                self._attendant.change_recipe()
            yield 0.01

    def _phase(self, index: int) -> Script:
        traits, phase = self.machine.traits, self.machine.phases[index]
        branches = [self.machine.branches.index(branch) for branch in phase]
        if traits.style == FLAGS:
            self.controller.show(MAIN, ("phase", index))
            yield from self._hand_over(branches)
        elif traits.forks and (len(phase) > 1 or traits.style == FORKS):
            self.controller.show(MAIN, ("phase", index))
            for branch in branches:
                self.world.set(f"_done{branch}", 0)
                self.controller.start(self._child(branch))
            yield on(*(f"_done{branch}" for branch in branches))
        else:
            for steps in phase:
                yield from self.controller.perform(MAIN, steps)

    def _hand_over(self, branches: Sequence[int]) -> Script:
        gos, dones = zip(*map(station_flags, branches), strict=True)
        self.world.update(**dict.fromkeys(gos, 1))
        yield on(*dones)
        yield self.machine.traits.handover_seconds
        self.world.update(**dict.fromkeys(gos, 0))
        yield off(*dones)

    def _station(self, branch: int) -> Script:
        task, (go, done) = FIRST_BRANCH + branch, station_flags(branch)
        while True:
            self.controller.show(task, ("idle", branch))
            yield on(go)
            yield from self.controller.perform(task, self.machine.branches[branch])
            self.world.set(done, 1)
            self.controller.show(task, ("done", branch))
            yield off(go)
            self.world.set(done, 0)

    def _child(self, branch: int) -> Script:
        task, steps = FIRST_BRANCH + branch, self.machine.branches[branch]
        self.controller.show(task, steps[0], is_forked=True)
        yield from self.controller.perform(task, steps)
        self.controller.show(task, None)
        self.world.set(f"_done{branch}", 1)

    def _auxiliary(self, task: int, output: str) -> Script:
        world, controller, machine = self.world, self.controller, self.machine
        (off_seconds, on_seconds), demand = machine.duties[output], machine.kit.auxiliaries[output]
        while True:
            controller.show(task, ("off", output))
            yield off_seconds * world.chance.uniform(0.7, 1.3)
            if demand:
                if controller.idle_seconds > 10:  # nothing is being used up
                    continue
                world.set(demand, 1)
            controller.show(task, ("on", output))
            world.set(output, int(not (controller.alarm and machine.traits.alarm_drops == "all")))
            yield on_seconds * world.chance.uniform(0.7, 1.3)
            world.set(output, 0)
            if demand:
                world.set(demand, 0)
