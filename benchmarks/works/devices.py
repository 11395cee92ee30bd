"""The moving parts. Each follows its outputs, offers steps to drive it, and lists its faults."""

import math
from functools import partial
from itertools import cycle

from benchmarks.works.cabinet import Cabinet, Fault, Switch
from benchmarks.works.quickstep import Step
from benchmarks.works.world import Condition, Script, Until, equals

_TICK = 0.1


class Actuator:
    """A cylinder with one or two end switches, or a motor or suction cup that reports back."""

    def __init__(self, cabinet: Cabinet, name: str, seconds: float, *, reply: str = "") -> None:
        self._cabinet, self._world, design = cabinet, cabinet.world, cabinet.design
        self._seconds = [seconds * design.uniform(0.6, 1.4) for _ in range(2)]
        self._uses_air = not reply
        self._coil = cabinet.wire("O", name)
        self.far = Switch(cabinet, name + (reply or "Out"))
        self._ends = {1: self.far}
        if not reply and design.random() < 0.8:
            self._ends[0] = Switch(cabinet, f"{name}Home", made=True)
        has_two_coils = 0 in self._ends and design.random() < 0.25
        self._return_coil = cabinet.wire("O", f"{name}Return") if has_two_coils else None
        self._trouble: dict[int, str] = {}
        self._list_faults(name)
        self._world.start(self._follow(name))

    def to(self, end: int) -> Step:
        sets = {self._coil: end} | ({self._return_coil: 1 - end} if self._return_coil else {})
        waits = [self._ends[end].on] if end in self._ends else []
        if 1 - end in self._ends and (self._cabinet.checks_both_ends or not waits):
            waits.append(self._ends[1 - end].off)
        travel = self._seconds[end]
        # With no switch at home, a delay has to cover the way back.
        dwell = 0 if end in self._ends else travel
        return Step(sets, waits, dwell, limit=3 + 3 * travel, travel=travel, is_return=not end)

    def may_drop_out(self) -> None:
        fault = self.far.failing("drops out", "was made, and went off while held", made=False)
        held = (Until([self.far.off]), 0.1, Until([self.far.on]), 0.3)
        self._cabinet.faults.append(fault._replace(when=held, shows=self._looks_wrong))

    def _order(self, end: int) -> Condition:
        if self._return_coil and not end:
            return equals(self._return_coil, 1)
        return equals(self._coil, end)

    def _follow(self, name: str) -> Script:
        """The signal `name` says where it really is, whatever its switches read."""
        world, today = self._world, self._world.chance.uniform(0.92, 1.08)
        for end in cycle((1, 0)):
            yield Until([self._order(end)])
            seconds = self._seconds[end] * today * world.chance.uniform(0.92, 1.08)
            yield 0.2 * seconds
            if self._trouble.get(end) == "valve" or (self._uses_air and world.values["no air"]):
                continue
            if 1 - end in self._ends:
                self._ends[1 - end].set(made=False)
            yield Until([self._order(1 - end)], 0.8 * seconds)
            if end not in self._trouble and not world.unmet([self._order(end)]):
                world.set(name, end)
                if end in self._ends:
                    self._ends[end].set(made=True)

    def _looks_wrong(self) -> bool:
        if self._return_coil:  # it stays where it was when both coils went off
            return self._ends[0].is_made == self.far.is_made
        ordered = self._world.values[self._coil]
        return any(switch.is_made != (end == ordered) for end, switch in self._ends.items())

    def _list_faults(self, name: str) -> None:
        for end, switch in self._ends.items():
            dead = switch.failing("never arrives", "no longer switches", made=False)
            stuck = switch.failing("stuck on", "stays made", made=True)
            faults = [
                dead._replace(when=[Until([switch.off])]),
                stuck._replace(when=[Until([switch.on])]),
            ]
            causes = [switch.address, self._order(end).signal]
            left = [other.address for other in self._ends.values() if other is not switch]
            for kind, story, accepted in (
                ("jam", f"{name} stalls short of {switch.purpose}", causes),
                ("valve", f"{name} does not set off for {switch.purpose}", causes + left),
            ):
                strike = partial(self._trouble.__setitem__, end, kind)
                faults.append(Fault(kind, story, accepted, strike, switch.on))
            self._cabinet.faults += [each._replace(shows=self._looks_wrong) for each in faults]


def pressure(cabinet: Cabinet, name: str, seconds: float) -> tuple[Step, Step]:
    """An analog value that rises while its valve is on: the steps that build and vent it."""
    world, full = cabinet.world, cabinet.design.randint(2500, 8500)
    valve, gauge = cabinet.wire("O", f"{name}Valve"), cabinet.wire("AI", name)
    rate = 1 - math.exp(-2 * _TICK / (seconds * cabinet.design.uniform(0.7, 1.5)))

    def follow() -> Script:
        supply, level = full * world.chance.uniform(0.95, 1.05), 0.0
        while True:
            is_open = world.values[valve]
            goal = supply * (1 - world.values[f"{name} leak"] / 100) * is_open
            level += (goal - level) * (rate if is_open else 0.4)
            world.set(gauge, round(level))
            yield _TICK if abs(goal - level) > 20 else Until([equals(valve, 1 - is_open)])

    world.start(follow())
    built = Condition(gauge, 0.8 * full)
    leak = partial(world.set, f"{name} leak", world.chance.randint(28, 95))
    story = f"{name} levels off too low"
    cabinet.faults.append(Fault("never builds", story, [gauge, valve], leak, built))
    vented = Condition(gauge, 0, 0.1 * full)
    return Step({valve: 1}, [built], limit=4 + 4 * seconds), Step({valve: 0}, [vented], limit=5)


def servo(cabinet: Cabinet, name: str) -> tuple[Step, Step]:
    """The steps that move an axis out and back."""
    world, design = cabinet.world, cabinet.design
    address = f"S{1 + sum(each[0] == 'S' for each in cabinet.purposes)}.position"
    cabinet.purposes[address] = f"{name}Position"
    far = design.randrange(8000, 90000, 500)
    stride = round(far * _TICK / design.uniform(0.6, 2))

    def follow() -> Script:
        while True:
            goal, at = world.values[f"{name} goal"], world.values[address]
            reach = min(goal, world.values[f"{name} obstacle"] or far)
            world.set(address, at + max(-stride, min(stride, reach - at)))
            yield _TICK if at != reach else Until([equals(f"{name} goal", far - goal)])

    world.start(follow())
    out, back = (Step({f"{name} goal": to}, [equals(address, to)], limit=8) for to in (far, 0))
    block = partial(world.set, f"{name} obstacle", round(far * world.chance.uniform(0.1, 0.9)))
    fault = Fault("axis", f"{name} stalls on its way out", [address], block, out.waits[0])
    cabinet.faults.append(fault._replace(when=[Until(back.waits)], shows=lambda: True))
    return out, back
