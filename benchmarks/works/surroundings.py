"""What goes on around the cycle: the operator, the interlocks, and signals that mean nothing."""

import math

from benchmarks.works.cabinet import Cabinet, Switch
from benchmarks.works.quickstep import Step
from benchmarks.works.world import Condition, Script, Until, equals

RESTING = "resting"  # between cycles


def interlocks(cabinet: Cabinet) -> list[Switch]:
    """The guard comes first."""
    others = cabinet.design.sample(("rearDoorClosed", "overloadOk", "oilLevelOk", "estopOk"), 2)
    names = ["guardClosed", "airOk", *others[: cabinet.design.randint(0, 2)]]
    switches = [Switch(cabinet, name, made=True) for name in names]
    for switch in switches:
        fault = switch.failing("interlock", "has opened", made=False)
        cabinet.faults.append(fault._replace(shows=lambda: True))
    air = switches[1].failing("no air", "is off, and no cylinder moves", made=False)

    def lose_air() -> None:
        air.strike()
        cabinet.world.set("no air", 1)

    cabinet.faults.append(air._replace(strike=lose_air, defeats=None, shows=lambda: True))
    return switches


def housekeeping(cabinet: Cabinet) -> list[list[Step]]:
    """Starts the idle signals, and returns the loops that need a task of their own."""
    world, design, chance = cabinet.world, cabinet.design, cabinet.world.chance

    def wander(switch: Switch, made: float, open_: float) -> Script:
        while True:
            switch.set(made=not switch.is_made)
            yield chance.expovariate(1 / (made if switch.is_made else open_))

    def drift(address: str, level: int) -> Script:
        phase, seconds = chance.uniform(0, math.tau), chance.uniform(200, 1500)
        while True:
            world.set(address, round(level * (1 + 0.12 * math.sin(phase + world.now / seconds))))
            yield 5.0

    for name, made, open_ in (("trackEye", 0.5, 1), ("hopperLow", 60, 400), ("sumpFloat", 15, 25)):
        if design.random() < 0.55:
            world.start(wander(Switch(cabinet, name), made, open_))
    for name in design.sample(("oilTemp", "lineVolts", "tankLevel"), design.randint(0, 2)):
        world.start(drift(cabinet.wire("AI", name), design.randint(1500, 7000)))
    loops = []
    for name, lit, dark, share in (("beacon", 0.5, 0.5, 0.55), ("lubePump", 3, 95, 0.35)):
        if design.random() < share:
            output = cabinet.wire("O", name)
            loops.append([Step({output: 0}, dwell=dark), Step({output: 1}, dwell=lit)])
    return loops


class Operator:
    """`go` is what the program waits for before each cycle, and `loops` what it needs for that."""

    def __init__(self, cabinet: Cabinet, pacing: str, guard: Switch, recipe: str) -> None:
        self._world, self._pacing, self._guard, self._recipe = cabinet.world, pacing, guard, recipe
        self._opens_guard = cabinet.design.random() < 0.3
        self.takes_breaks, self.at_rest = True, [equals(RESTING, 1)]
        self.loops: list[list[Step]] = []
        names = {"selector": ["autoMode"], "buttons": ["cycleStart", "cycleStop"]}
        wired = names.get(pacing, ["leftPalm", "rightPalm"])
        self._keys = [Switch(cabinet, name) for name in wired]
        self.go: list[Condition] = [key.on for key in self._keys]
        if pacing == "buttons":
            latch, lamp = cabinet.wire("F", "running"), cabinet.wire("O", "runLamp")
            self.loops = [[Step({latch: on, lamp: on}, [self.go[on]]) for on in (0, 1)]]
            self.go = [equals(latch, 1)]
        self._world.start(self._shift())

    def _shift(self) -> Script:
        world, chance = self._world, self._world.chance
        world.set(self._recipe, chance.choice((1, 1, 2)))
        yield 1.0
        while True:
            due = world.now + chance.uniform(120, 480) if self.takes_breaks else math.inf
            if self._pacing == "two-hand":
                while world.now < due:
                    yield Until(self.at_rest)
                    yield 1.5 + chance.lognormvariate(0.5, 0.5)
                    yield from self._press(*self._keys)
            else:
                yield from self._switch(run=True)
                yield due - world.now
                yield from self._switch(run=False)
            yield Until(self.at_rest)
            yield chance.uniform(5, 15)
            if self._opens_guard and chance.random() < 0.5:
                self._guard.set(made=False)
            yield min(110, chance.lognormvariate(3.2, 0.7))
            self._guard.set(made=True)
            if chance.random() < 0.6:
                world.set(self._recipe, 3 - world.values[self._recipe])
            yield chance.uniform(2, 6)

    def _switch(self, *, run: bool) -> Script:
        if self._pacing == "buttons":
            yield from self._press(self._keys[0 if run else 1])
        else:
            self._keys[0].set(made=run)
        yield 0.5

    def _press(self, *keys: Switch) -> Script:
        for made in (True, False):
            for key in keys:
                key.set(made=made)
            yield self._world.chance.uniform(0.15, 0.6)
