"""One seed's machine: its parts, their wiring, and the steps that work each station."""

from collections.abc import Callable
from functools import partial
from math import inf
from random import Random

from . import catalog, physics
from .controller import Step
from .world import Levels, Process, World

PICKUP, RECIPE = "infeed part", "full recipe"


class Machine:
    def __init__(self, seed: int) -> None:
        self.chance = chance = Random(f"mills {seed}")
        self.kind = chance.choice(list(catalog.MACHINES))
        self.reaction = chance.choice(("none", "none", "alarm", "alarm", "task off", "all off"))
        self.checks_both_ends, self.has_buttons = chance.random() < 0.5, chance.random() < 0.5
        self.has_tasks = chance.random() < 2 / 3
        self.naming = chance.choice(("words", "tags", "none"))
        self.period = chance.uniform(0.21, 0.29)
        self.points: dict[str, str] = {}  # the area that each wired signal is in
        self.drives: list[str] = []  # the outputs that move something
        self.askers: dict[str, str] = {}  # without this output, a sensor is rightly off
        self.jammable = {PICKUP}
        self.resting = dict(chance.sample(list(catalog.DRIFTING.items()), chance.randint(1, 2)))
        self.points |= dict.fromkeys(self.resting, "AI")
        self.strays = chance.sample(list(catalog.STRAYS), chance.randint(1, 3))
        self.wire("I", PICKUP, "reset button", "waste door open", *self.strays)
        self.wire(chance.choice("IF"), RECIPE)
        self.devices: list[Callable[[World], Process]] = [
            partial(physics.infeed, sensor=PICKUP),
            partial(physics.operator, recipe=RECIPE, has_buttons=self.has_buttons),
        ]
        self.at_power_up = {self.drive("pump run"): 1}
        self.homes: dict[str, dict[str, int]] = {}  # by station, what shows it clear of the part
        self.work: dict[str, list[Step]] = {}
        rows = catalog.MACHINES[self.kind]
        chosen = sorted(chance.sample(rows, chance.randint(2, 5)), key=rows.index)
        gauged, optional = chance.sample(chosen, chance.randint(1, 2)), chance.choice(chosen)
        for row in chosen:
            self._station(row, has_gauge=row in gauged, is_optional=row == optional)

    def wire(self, area: str, *signals: str) -> None:
        self.points |= dict.fromkeys(signals, area)

    def drive(self, signal: str) -> str:
        self.wire("O", signal)
        self.drives.append(signal)
        return signal

    def timeout(self) -> float:
        """Programmers guard most motions or none, but seldom all."""
        is_guarded = self.reaction != "none" and self.chance.random() < 0.6
        return self.chance.choice((6, 8, 10, 15)) if is_guarded else inf

    def cylinders(self, *names: str, has_both_switches: bool = False) -> tuple[Step, Step]:
        """Cylinders that move together, and the steps that send them out and home."""
        chance, seconds = self.chance, self.chance.uniform(0.25, 1.7)
        is_double = chance.random() < 0.45
        (ends,) = chance.choices((("out", "home"), ("out",), ("home",)), (6, 3, 1))
        ends = ("out", "home") if has_both_switches else ends
        for name in names:
            own = seconds * chance.uniform(0.85, 1.15)
            self.devices.append(
                partial(physics.cylinder, name=name, seconds=own, is_double=is_double)
            )
            self.wire("I", *(f"{name} {end}" for end in ends))
            self.jammable.add(f"{name} out")
            self.drive(f"{name} extend")
            if is_double:
                self.drive(f"{name} retract")
            else:
                self.askers[f"{name} out"] = f"{name} extend"
        steps = []
        for level, goal, left in ((1, "out", "home"), (0, "home", "out")):
            sets = {f"{name} extend": level for name in names}
            if is_double:
                sets |= {f"{name} retract": 1 - level for name in names}
            waits = {f"{name} {goal}": 1 for name in names if goal in ends}
            if left in ends and (self.checks_both_ends or goal not in ends):
                waits |= {f"{name} {left}": 0 for name in names}
            delay = 0 if goal in ends else seconds * 1.3  # a timer stands in for the switch
            steps.append(Step(f"{names[0]} {goal}", sets, waits, "move", delay, self.timeout()))
        return steps[0], steps[1]

    def _station(self, row: str, *, has_gauge: bool, is_optional: bool) -> None:
        chance = self.chance
        name, clamp, tool, motor = row.split(",")
        sides = (" left", " right") if chance.random() < 0.45 else ("",)
        clamps, tool = [f"{name} {clamp}{side}" for side in sides], f"{name} {tool}"
        close, release = self.cylinders(*clamps)
        advance, withdraw = self.cylinders(tool)
        pressure = [self._gauge(clamps[0] if motor else tool)] if has_gauge else []
        dwell = Step(f"{name} dwell", delay=chance.choice((0.1, 0.15, 0.5, 1, 2)))
        held = _arrivals(close.waits)
        if motor:
            start, stop = self._motor(f"{name} {motor}")
            ready = Step(f"{name} ready", waits=held | dict(start.waits), role="check")
            stroke = [*pressure, start, ready, advance, dwell, withdraw, *stop]
        else:
            ready = Step(f"{name} ready", waits=held, role="check")
            stroke = [ready, advance, *pressure, dwell, withdraw]
        if is_optional:
            stroke.insert(0, Step(f"{name} wanted", waits={RECIPE: 1}, skips=len(stroke)))
        locks = chance.sample(list(catalog.INTERLOCKS), chance.randint(1, 2))
        permits = {f"{name} {lock}": catalog.INTERLOCKS[lock] for lock in locks}
        self.wire("I", f"{name} part", *permits)
        self.jammable.add(f"{name} part")
        self.resting |= permits
        steps = [close, Step(f"{name} settle", delay=chance.uniform(0.05, 0.4)), *stroke, release]
        steps.insert(chance.choice((0, 2)), Step(f"{name} safe", {}, permits, "interlock"))
        self.work[name] = steps
        self.homes[name] = _arrivals(release.waits) | _arrivals(withdraw.waits)

    def _gauge(self, ram: str) -> Step:
        full = self.chance.randrange(1800, 3800)
        self.wire("AI", f"{ram} pressure")
        self.devices.append(partial(physics.gauge, ram=ram, full=full))
        waits = {f"{ram} pressure": round(full * self.chance.uniform(0.75, 0.88))}
        return Step(f"{ram} build", waits=waits, role="pressure", timeout=self.timeout())

    def _motor(self, name: str) -> tuple[Step, list[Step]]:
        run = self.drive(f"{name} run")
        self.wire("I", f"{name} running")
        self.devices.append(partial(physics.motor, name=name, seconds=self.chance.uniform(0.2, 2)))
        start = Step(f"{name} start", {run: 1}, {f"{name} running": 1}, "move", 0, self.timeout())
        if self.chance.random() < 0.4:  # it runs all shift
            self.at_power_up[run] = 1
            start.role = "check"
            return start, []
        return start, [Step(f"{name} stop", {run: 0})]


def _arrivals(waits: Levels) -> dict[str, int]:
    return {signal: level for signal, level in waits.items() if level}
