"""A plant: its stations, its controls, and the program that runs them."""

import math
from collections.abc import Iterator, Sequence
from random import Random

from benchmarks.plants.attendant import Operator
from benchmarks.plants.hardware import flicker, follow, rattle
from benchmarks.plants.stations import Station, Workshop
from benchmarks.plants.wiring import Wiring
from benchmarks.plants.world import Routine, Step, World

STYLES = ("sequence", "flags", "transfer", "forks")
PART_COUNT, RECIPE = "R10", "R20"
_INTERLOCKS = ("guardClosed", "airOk", "overloadOk", "oilLevelOk", "curtainClear")
# The longest that an idle input stays off and on: a shaft, a track, a sloshing level, a hopper.
_FLICKERS = ((0.4, 0.4), (3, 6), (40, 1), (400, 90))
_DEBOUNCE_SECONDS = 0.3


class Plant:
    """`seed` decides how it is built, and `run` what happens on the day."""

    def __init__(self, seed: int, run: str) -> None:
        design = Random(f"design {seed}")
        self.world = world = World(Random(f"run {seed} {run}"))
        self.wiring = wiring = Wiring(world, design)
        self.style = STYLES[seed % len(STYLES)]
        self.has_tasks = design.random() < 0.75
        self.timeout = design.choice((math.inf, design.uniform(5, 12)))
        self.reaction = design.choice(("hold", "hold", "station off", "all off"))
        self.supervisor = design.choice(("none", "none", "waits", "scans"))
        self.watches_registers = design.random() < 0.5
        self.scan_period = design.uniform(0.2, 0.3)
        self.progress_at = 0.0  # when an action last ended, or timed out
        self.has_alarmed = False

        self.interlocks = [
            wiring.switch(name, made=True) for name in _INTERLOCKS[: design.randint(2, 5)]
        ]
        self.shop = shop = Workshop(world, design, wiring)
        count = design.randint(2, 3 if self.style == "sequence" else 4)
        self._stations = [shop.station(f"st{n + 1}", loads=n == 0) for n in range(count)]
        self._indexer = shop.indexer() if self.style == "transfer" else None
        self.operator = Operator(world, design, wiring, self.interlocks[0], shop.cylinders)
        self._pump, self._green, self._red = (
            wiring.point("O", name) for name in ("pump", "greenLamp", "redLamp")
        )
        follow(world, self._pump, wiring.switch("pumpRunning"), design.uniform(0.1, 1.5))
        self._alarm = wiring.point("F", "alarm")
        self._alarm_steps = wiring.step(), wiring.step()
        self._alarm_step_flashes = design.random() < 0.5
        self._rests_pump = design.random() < 0.4
        self._checks_in_one_step = design.random() < 0.5
        self._hands_on_strictly = design.random() < 0.4
        self.drifting = [wiring.point("AI", f"temperature{n}") for n in range(design.randint(1, 3))]
        for address in self.drifting:
            world.set(address, design.randint(2500, 7000))
        self._add_noise(design)
        world.set(RECIPE, 1)
        world.set(PART_COUNT, world.random.randrange(50000))
        if shop.has_recipes:
            world.play(self._change_recipes())
        world.start(self._program(self._helpers(design)))

    @property
    def traits(self) -> dict[str, object]:
        return {
            "tasks": self.has_tasks,
            "names": self.wiring.naming,
            "valves": self.shop.valves,
            "checks_both_ends": self.shop.checks_both_ends,
            "timeouts": self.timeout < math.inf,
            "reaction": self.reaction,
            "supervisor": self.supervisor,
            "recipes": self.shop.has_recipes,
            "pauses": self.operator.habits,
            "stations": len(self._stations),
        }

    def _add_noise(self, design: Random) -> None:
        for number, longest in enumerate(design.sample(_FLICKERS, design.randint(1, 3))):
            self.world.play(flicker(self.world, self.wiring.point("I", f"aux{number}"), longest))
        if design.random() < 0.5:
            loose = design.choice([self.interlocks[1], *(c.out for c in self.shop.cylinders[:2])])
            self.world.play(rattle(self.world, loose))

    def _change_recipes(self) -> Iterator[float]:
        while True:
            for recipe in self.world.random.sample((1, 2, 3), 3):
                self.world.set(RECIPE, recipe)
                yield self.world.random.uniform(100, 320)

    def _helpers(self, design: Random) -> list[Routine]:
        helpers = []
        if self.supervisor != "none":
            helpers.append(self._supervise())
        if design.random() < 0.6:
            helpers.append(self._flash(heartbeat=design.random() < 0.5))
        if design.random() < 0.5:
            helpers.append(self._lubricate(design.uniform(15, 120)))
        return helpers

    def _program(self, helpers: Sequence[Routine]) -> Routine:
        yield Step(1, seconds=0.5)
        workers = self._line() if self.style == "flags" else [self._cycle()]
        if helpers or len(workers) > 1:
            yield Step(2, starts=[*workers, *helpers])
        else:
            yield from workers[0]

    def _steps(self, count: int) -> list[int]:
        return [self.wiring.step() for _ in range(count)]

    def _cycle(self) -> Routine:
        """One task leads, and runs the stations itself or starts and joins them."""
        gate, forks, count = self._steps(7), self._steps(2), self.wiring.step()
        while True:
            yield from self._begin_cycle(gate)
            if self._indexer:
                yield from self._work(self._indexer)
                yield Step(forks[0], starts=[self._work(each) for each in self._stations])
            elif self.style == "forks":
                yield from self._work(self._stations[0])
                for number, pair in zip(
                    forks, (self._stations[1:3], self._stations[3:]), strict=True
                ):
                    yield Step(number, starts=[self._work(each) for each in pair])
            else:
                for station in self._stations:
                    yield from self._work(station)
            self._count_part()
            yield Step(count)

    def _line(self) -> list[Routine]:
        flags = [self.wiring.point("F", f"{each.name}Done") for each in self._stations[:-1]]
        links = zip(self._stations, [None, *flags], [*flags, None], strict=True)
        return [self._hand_on(station, before, after) for station, before, after in links]

    def _hand_on(self, station: Station, before: str | None, after: str | None) -> Routine:
        """A flag says that a part is ready. Who takes it clears the flag, at once or when done."""
        world, gate, (take, give) = self.world, self._steps(7), self._steps(2)
        while True:
            if before:
                yield Step(take, lambda: world.values[before], seconds=0.05)
                world.set(before, self._hands_on_strictly)
            else:
                yield from self._begin_cycle(gate)
            yield from self._work(station)
            if before and self._hands_on_strictly:
                world.set(before, 0)
            if after:
                world.set(after, 1)
                yield Step(give, lambda: not world.values[after])
            else:
                self._count_part()

    def _count_part(self) -> None:
        self.world.set(PART_COUNT, self.world.values[PART_COUNT] + 1)

    def _begin_cycle(self, steps: Sequence[int]) -> Routine:
        world, operator = self.world, self.operator
        if not operator.wants_cycles():
            world.set(self._green, 0)
            world.set(self._pump, not self._rests_pump)
            operator.is_machine_held = True
        yield Step(steps[0], operator.wants_cycles)
        operator.is_machine_held = False
        world.set(self._green, 1)
        world.set(self._pump, 1)
        if self._checks_in_one_step:
            yield Step(steps[1], self._is_safe)
        else:
            for number, interlock in zip(steps[1:], self.interlocks, strict=False):
                yield Step(number, lambda switch=interlock: switch.on)

    def _is_safe(self) -> bool:
        return all(interlock.on for interlock in self.interlocks)

    def _work(self, station: Station) -> Routine:
        world, recipe = self.world, self.world.values[RECIPE]
        for action in station.actions:
            if action.skipped_by == recipe:
                continue
            if world.values[self._alarm]:  # raised by another task
                yield Step(action.step, lambda: False)
            action.begin()
            timeout = self.timeout * action.patience + action.seconds
            yield Step(action.step, action.done, action.seconds, timeout=timeout)
            if not action.done():
                yield from self._raise_alarm([station], self._alarm_steps)
            self.progress_at = world.now

    def _raise_alarm(self, stations: Sequence[Station], steps: Sequence[int]) -> Routine:
        """It waits for a reset, which nobody gives."""
        world = self.world
        self.has_alarmed, self.progress_at = True, world.now
        world.set(self._alarm, 1)
        world.set(self._green, 0)
        if self.reaction == "all off":
            world.set(self._pump, 0)
            stations = [*self._stations, self._indexer] if self._indexer else self._stations
        if self.reaction != "hold":
            for output in (output for station in stations for output in station.outputs):
                world.set(output, 0)
        while self._alarm_step_flashes:
            for level, number in zip((1, 0), steps, strict=True):
                world.set(self._red, level)
                yield Step(number, seconds=0.5)
        world.set(self._red, 1)
        yield Step(steps[0], lambda: False)

    def _supervise(self) -> Routine:
        watch, other, confirm, *alarm = self._steps(5)

        def is_tripped() -> bool:
            return not self._is_safe() and not self.operator.is_machine_held

        while True:
            if self.supervisor == "scans":
                yield Step(other, seconds=0.09)
                yield Step(watch, seconds=0.14)
            else:
                yield Step(watch, is_tripped)
            if is_tripped():
                yield Step(confirm, lambda: not is_tripped(), timeout=_DEBOUNCE_SECONDS)
                if is_tripped():
                    if self.reaction == "all off":
                        self.world.cancel_other_tasks(confirm)
                    yield from self._raise_alarm(self._stations, alarm)

    def _flash(self, *, heartbeat: bool) -> Routine:
        """A beacon that flashes always, or only while the machine is held or in alarm."""
        world, lamp = self.world, self.wiring.point("O", "beacon")
        wait, on, off = self._steps(3)

        def is_due() -> bool:
            return heartbeat or self.operator.is_machine_held or bool(world.values[self._alarm])

        while True:
            yield Step(wait, is_due)
            for level, number in ((1, on), (0, off)):
                world.set(lamp, level)
                yield Step(number, seconds=0.6)

    def _lubricate(self, every: float) -> Routine:
        valve, (wait, shot) = self.wiring.point("O", "lubeValve"), self._steps(2)
        follow(self.world, valve, self.wiring.switch("lubeFlow"), 0.3)
        while True:
            yield Step(wait, seconds=every)
            self.world.set(valve, 1)
            yield Step(shot, seconds=1.5)
            self.world.set(valve, 0)
