"""One machine's hardware, and the habits of those who built it."""

import random
from collections.abc import Callable
from typing import NamedTuple

from benchmarks.shops.hardware import HOME, OUT, Cylinder, Part, Process, Servo
from benchmarks.shops.world import Check, Signal, World, off, on


class Traits(NamedTuple):
    tasks: bool
    names: str
    valves: str
    proves_both_ends: bool  # a step also wants the other end switch off
    timeouts: str
    alarm_stops: str
    interlocks: str
    start: str
    registers_watched: bool


def draw_traits(design: random.Random) -> Traits:
    """The shares are estimates of what is usual, not a survey."""

    def pick(shares: dict[str, int]) -> str:
        return design.choices(list(shares), list(shares.values()))[0]

    return Traits(
        tasks=design.random() < 0.75,
        names=pick({"none": 30, "tags": 30, "words": 40}),
        valves=pick({"spring": 45, "held": 40, "pulsed": 15}),
        proves_both_ends=design.random() < 0.5,
        timeouts=pick({"none": 40, "one step": 25, "a step each": 15, "a code each": 20}),
        alarm_stops=pick({"nothing": 40, "motors": 40, "everything": 20}),
        interlocks=pick({"one step": 30, "a step each": 25, "monitor": 25, "permit flag": 20}),
        start=pick({"selector": 50, "buttons": 50}),
        registers_watched=design.random() < 0.5,
    )


class Shop:
    def __init__(self, design: random.Random, world: World) -> None:
        self.design, self.world = design, world
        self.traits = draw_traits(design)
        self.signals: list[Signal] = []
        self.devices: dict[Signal, Cylinder | Part | Process | Servo] = {}  # by what they report
        self.motors: list[Signal] = []
        self.interlocks: list[Signal] = []

    def chance(self, share: float) -> bool:
        return self.design.random() < share

    def signal(self, area: str, name: str, real: int = 0, *, closed: float = 0.0) -> Signal:
        """`closed` is the chance of a normally-closed contact."""
        self.signals.append(Signal(name, area, real, normally_closed=self.chance(closed)))
        return self.signals[-1]

    def interlock(self, name: str) -> Signal:
        self.interlocks.append(self.signal("I", name, 1))
        return self.interlocks[-1]

    def motor(self, name: str) -> Signal:
        self.motors.append(motor := self.signal("O", name))
        if self.chance(0.5):
            contact = self.signal("I", f"{name}Running")
            motor.watchers.append(lambda: self.world.after(0.1, lambda: contact.set(motor.real)))
        if self.chance(0.4):
            self.interlock(f"{name}OverloadOk")
        return motor

    def cylinder(self, words: str, seconds: float, pump: Signal | None = None) -> Cylinder:
        """`words` are its name and those of its ends, such as `clamp Open Closed`."""
        name, home, out = words.split()
        valve = self.traits.valves if self.chance(0.75) else "spring"
        coils = {OUT: self.signal("O", f"{name}To{out}")}
        if valve != "spring":
            coils[HOME] = self.signal("O", f"{name}To{home}")
        areas = self.design.choices([("I", "I"), ("I", ""), ("", "I")], [75, 12, 13])[0]
        ends = (
            self.signal(areas[HOME], name + home, 1, closed=0.07),
            self.signal(areas[OUT], name + out, closed=0.07),
        )
        seconds *= self.design.uniform(0.7, 1.4)
        pulsed, bounces = valve == "pulsed", self.chance(0.15)
        cylinder = Cylinder(self.world, name, coils, ends, seconds, pulsed, bounces, pump)
        self.devices |= dict.fromkeys(ends, cylinder)
        return cylinder

    def part(
        self, name: str, bringer: Signal, taker: Signal, seconds: float, *, pushed: bool = False
    ) -> Signal:
        eye = self.signal("I", name, closed=0.25)
        self.devices[eye] = Part(self.world, eye, bringer, taker, seconds, pushed)
        return eye

    def process(
        self, name: str, rate: Callable[[float], float], start: int = 0, *, gauged: float = 1.0
    ) -> Process:
        """`gauged` is the chance that it has a transmitter."""
        gauge = self.signal("AI" if self.chance(gauged) else "", name, start)
        self.devices[gauge] = process = Process(self.world, gauge, rate, start)
        return process

    def switch(self, process: Process, name: str, level: int) -> Signal:
        switch = self.signal("I", name, int(process.sound > level), closed=0.1)
        process.switches[switch] = level
        self.devices[switch] = process
        return switch

    def reached(self, process: Process, name: str, level: int) -> tuple[Check, Check]:
        """How the program tells that it has built, and that it has gone again."""
        if process.gauge.area:
            return Check(process.gauge, level), Check(process.gauge, 0, level / 4)
        switch = self.switch(process, name, level)
        return on(switch), off(switch)

    def servo(self, name: str, speed: int) -> Servo:
        servo = Servo(self.world, self.signal("S", name), Signal("target", ""), speed)
        self.devices[servo.position] = servo
        self.interlock(f"{name}DriveReady")
        return servo

    def wire(self) -> None:
        """In order, but for spare terminals and for what was added late."""
        for area in ("I", "O", "F", "R", "AI", "S"):
            signals = [signal for signal in self.signals if signal.area == area]
            number = 9 if area == "R" else 0
            for signal in sorted(signals, key=lambda _: self.chance(0.07)):
                number += 1 + (area in ("I", "O") and self.chance(0.08))
                signal.address = f"S{number}.position" if area == "S" else f"{area}{number}"
