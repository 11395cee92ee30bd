"""What answers the outputs: cylinders, parts, pressures and levels, and a servo."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from benchmarks.shops.world import Signal, World

HOME, OUT = 0, 1
FULL_SCALE = 10_000
ANALOG_TICK = 0.2


@dataclass(eq=False)
class Cylinder:
    """Or a process valve. With one coil, a spring takes it home."""

    world: World
    name: str
    coils: dict[int, Signal]
    ends: tuple[Signal, Signal]
    seconds: float
    pulsed: bool
    bounces: bool
    pump: Signal | None  # a hydraulic one stands still without it
    spool: int = HOME
    jams_towards: int | None = None
    dead_towards: int | None = None
    _stroke: int = 0

    def __post_init__(self) -> None:
        for coil in self.coils.values():
            coil.watchers.append(self._shift)

    def _shift(self) -> None:
        live = [end for end, coil in self.coils.items() if coil.real]
        unpowered = self.spool if HOME in self.coils else HOME
        spool = live[0] if len(live) == 1 else unpowered
        if spool != self.spool:
            self.spool = spool
            self._stroke += 1
            self.world.play(self._travel(spool, self._stroke))

    def _travel(self, end: int, stroke: int) -> Iterator[float]:
        luck = self.world.luck
        seconds = self.seconds * (1 if end == OUT else 0.8) * luck.lognormvariate(0, 0.06)
        events = [(0.03 + 0.12 * seconds, 1 - end, 0)]
        if self.jams_towards != end:
            events.append((0.88 * seconds, end, 1))
            if self.bounces and luck.random() < 0.3:
                events += [(0.04, end, 0), (0.08, end, 1)]
        for wait, switch, level in events:
            yield wait
            if stroke != self._stroke or self.dead_towards == end:
                return
            if self.pump is None or self.pump.real:
                self.ends[switch].set(level)


@dataclass(eq=False)
class Part:
    """A place with an eye. A belt must run until the part is there; a push sends one."""

    world: World
    eye: Signal
    bringer: Signal
    taker: Signal
    seconds: float
    pushed: bool
    starved: bool = False
    due: bool = False

    def __post_init__(self) -> None:
        self.world.play(self._flow())

    def _flow(self) -> Iterator[float]:
        luck = self.world.luck
        self.bringer.watchers.append(self._bring)
        while True:
            left = self.seconds * luck.lognormvariate(0, 0.15)
            if not self.pushed and luck.random() < 0.04:  # a gap in the supply
                left += luck.uniform(1, 3)
            while left > 0 or self.starved:
                yield 0.1
                left -= 0.1 * (self.due and not self.taker.real)
            self.due &= not self.pushed
            self.eye.set(1)
            while not self.taker.real:
                yield 0.1
            yield 0.1
            self.eye.set(0)

    def _bring(self) -> None:
        self.due = bool(self.bringer.real) or (self.pushed and self.due)


@dataclass(eq=False)
class Process:
    """A pressure, a level or a temperature, with a transmitter, switches or both."""

    world: World
    gauge: Signal
    rate: Callable[[float], float]  # counts a second, at a value
    sound: float = 0.0  # what it would be with nothing broken
    drift: float = 0.02
    fade_seconds: float = 3.0
    switches: dict[Signal, int] = field(default_factory=dict)
    limit: float | None = None  # the most that it reaches, once broken

    def __post_init__(self) -> None:
        self.world.play(self._follow())

    def _follow(self) -> Iterator[float]:
        luck, world = self.world.luck, self.world
        phase, period = luck.uniform(0, math.tau), luck.uniform(1500, 5000)
        value = self.sound
        while True:
            yield ANALOG_TICK
            self.sound = min(max(self.sound + self.rate(self.sound) * ANALOG_TICK, 0), FULL_SCALE)
            if self.limit is None:
                value = self.sound
            else:
                value = min(
                    self.sound, value + (self.limit - value) * ANALOG_TICK / self.fade_seconds
                )
            drifted = value * (1 + self.drift * math.sin(phase + math.tau * world.now / period))
            self.gauge.set(max(0, round(drifted + luck.triangular(-15, 15))))
            for switch, level in self.switches.items():
                switch.set(int(drifted > level * (0.95 if switch.real else 1)))


def lag(drive: Signal | None, level: int, seconds: float) -> Callable[[float], float]:
    return lambda value: ((level if drive is None or drive.real else 0) - value) / seconds


@dataclass(eq=False)
class Servo:
    world: World
    position: Signal
    target: Signal
    speed: int
    stalled: bool = False

    def __post_init__(self) -> None:
        self.world.play(self._follow())

    def _follow(self) -> Iterator[float]:
        most = self.speed // 10
        while True:
            yield 0.1
            left = self.target.real - self.position.real
            if not self.stalled:
                self.position.set(self.position.real + max(-most, min(most, left)))
