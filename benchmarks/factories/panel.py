"""One machine's terminals and devices, and the moves that a program can make with them."""

from collections.abc import Mapping, Sequence
from random import Random
from typing import NamedTuple

from .devices import Actuator, Ramp, Switch, feed_parts
from .world import Need, World, at

_SIZES = {"I": 96, "O": 64, "F": 32, "AI": 8, "R": 16, "S": 8}


class Move(NamedTuple):
    name: str
    sets: Mapping[str, int] = {}
    needs: Sequence[Need] = ()
    seconds: float = 0.0  # how long it should take; 0 for a wait with no time limit
    permits: Sequence[Need] = ()  # must hold before it begins
    only_if: Sequence[Need] = ()


class Panel:
    def __init__(self, world: World, design: Random) -> None:
        self.world, self.design = world, design
        self._free = {area: list(range(1, size + 1)) for area, size in _SIZES.items()}
        for area in ("I", "O", "F") if design.random() < 0.4 else ():  # rewired, card by card
            self._free[area].sort(key=lambda number: ((number - 1) // 16, design.random()))
        self._inverted_share = design.choice((0, 0, 0.1, 0.25))
        self._double_share, self._tempo = design.choice((0, 0.4, 0.9)), design.uniform(0.7, 1.4)
        self._checks_both_ends = design.random() < 0.55
        self.purposes: dict[str, str] = {}
        self.switches, self.feeds, self.held = list[Switch](), list[Switch](), list[Switch]()
        self.actuators, self.ramps = list[Actuator](), list[Ramp]()
        self.recipe = self.point(design.choice("RRI"), "recipe")

    def point(self, area: str, purpose: str) -> str:
        address = f"{area}{self._free[area].pop(0)}" + (".position" if area == "S" else "")
        self.purposes[address] = purpose
        return address

    def switch(self, purpose: str, *, made: bool = True) -> Switch:
        address, is_inverted = self.point("I", purpose), self.design.random() < self._inverted_share
        self.switches.append(Switch(self.world, address, is_inverted=is_inverted, made=made))
        return self.switches[-1]

    def time(self, seconds: float) -> float:
        return seconds * self._tempo * self.design.uniform(0.75, 1.3)

    def cylinder(self, name: str, seconds: float, twin_share: float = 0) -> list[Move]:
        """Its moves out and home. Twins share a valve. Some have no switch at the outer end."""
        words = ("Extend", "Retract")[: 1 + (self.design.random() < self._double_share)]
        sides = ("Left", "Right") if self.design.random() < twin_share else ("",)
        home = [self.switch(f"{name}{side}Home") for side in sides]
        has_out = twin_share or self.design.random() < 0.9
        out = [self.switch(f"{name}{side}Out", made=False) for side in sides if has_out]
        return self._moves(name, [self.point("O", name + w) for w in words], [home, out], seconds)

    def proven(self, name: str, proof: str, seconds: float) -> list[Move]:
        """Switching on and off something with one switch to prove it: a spindle, a vacuum cup."""
        ends = [[], [self.switch(name + proof, made=False)]]
        return self._moves(name, [self.point("O", f"{name}On")], ends, seconds)

    def _moves(
        self, name: str, coils: list[str], ends: list[list[Switch]], seconds: float
    ) -> list[Move]:
        new = Actuator(coils, ends, [self.time(seconds * 0.75), self.time(seconds)])
        self.actuators.append(new)
        self.world.resume(new.run(self.world))
        moves = []
        for goal, word in ((1, "Go"), (0, "Back")):
            needs = [switch.on for switch in ends[goal]]
            needs += [switch.off for switch in ends[1 - goal] if needs and self._checks_both_ends]
            moves.append(Move(name + word, new.levels(goal), needs, new.seconds[goal]))
        return moves

    def holding(self) -> list[Need]:
        """That the actuator made last is still out."""
        self.held += self.actuators[-1].ends[1]
        return [switch.on for switch in self.actuators[-1].ends[1]]

    def ramp(self, name: str, seconds: float, *, is_servo: bool = False) -> list[Move]:
        """Building and venting a pressure, or a servo's moves out and home."""
        value = self.point(*(("S", f"{name}Position") if is_servo else ("AI", f"{name}Pressure")))
        command = f".{value}" if is_servo else self.point("O", f"{name}Valve")
        top, seconds = self.design.randrange(25, 90) * 100, self.time(seconds)
        self.ramps.append(Ramp(command, value))
        self.world.resume(self.ramps[-1].run(self.world, top, seconds))
        slack = 0 if is_servo else top * 0.15
        go = Move(f"{name}Go", {command: 1}, [(value, top - slack, top + slack)], seconds)
        return [go, Move(f"{name}Back", {command: 0}, [(value, 0, slack)], seconds)]

    def part(self, name: str) -> Move:
        """Waiting for a part that the actuator made last will take."""
        self.feeds.append(ready := self.switch(f"{name}PartPresent"))
        self.world.resume(feed_parts(self.world, ready, at(self.actuators[-1].place, 1)))
        return Move(f"{name}WaitPart", needs=[ready.on])
