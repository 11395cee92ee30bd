"""What is wired to a controller, and the ways in which it breaks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from benchmarks.plants.world import World

_TICK = 0.1  # of things that move smoothly
_SWITCH_REACH = 0.1  # the part of a stroke over which an end switch stays made


@dataclass
class Switch:
    world: World
    address: str
    normally_closed: bool = False
    bounces: bool = False
    is_made: bool = False  # in truth, whatever its wire says
    sticks_at: bool | None = None  # once it reads so, it does for good
    is_stuck: bool = False

    def __post_init__(self) -> None:
        self.show(made=self.is_made)

    @property
    def on(self) -> bool:
        return self.world.values[self.address] != self.normally_closed

    def sense(self, *, made: bool) -> None:
        if made != self.is_made:
            self.is_made = made
            self.show(made=made)
            if made and self.bounces:
                self.world.later(0.02, lambda: self.blink(0.04))

    def show(self, *, made: bool) -> None:
        if not self.is_stuck:
            self.world.set(self.address, made != self.normally_closed)
            self.is_stuck = made == self.sticks_at

    def blink(self, seconds: float) -> None:
        if self.is_made and self.sticks_at is None:
            self.show(made=False)
            self.world.later(seconds, lambda: self.show(made=self.is_made))

    def stick(self, *, made: bool) -> None:
        self.sticks_at = made
        self.show(made=self.is_made)


@dataclass
class Cylinder:
    """With no `back` output a spring returns it; with one, its valve stays where it was put."""

    world: World
    forth: str
    back: str | None
    out: Switch
    home: Switch | None
    seconds: float
    is_pulsed: bool = False
    sent_out: bool = False
    blocked_going_out: bool | None = None  # something is in its way in this direction
    valve_is_dead: bool = False
    _strokes: int = 0

    def __post_init__(self) -> None:
        for output in self.outputs:
            self.world.listeners[output].append(self._shift)
        if self.home:
            self.home.sense(made=True)

    @property
    def outputs(self) -> list[str]:
        return [self.forth, self.back] if self.back else [self.forth]

    @property
    def is_driven(self) -> bool:
        """Whether its outputs tell where it should be."""
        return not self.back or any(self.world.values[output] for output in self.outputs)

    @property
    def reads_as_sent(self) -> bool:
        return self.out.on == self.sent_out and not (self.home and self.home.on == self.sent_out)

    def send(self, *, out: bool) -> None:
        if self.back:
            released, coil = (self.back, self.forth) if out else (self.forth, self.back)
            self.world.set(released, 0)
            self.world.set(coil, 1)
            if self.is_pulsed:
                self.world.later(0.15, lambda: self.world.set(coil, 0))
        else:
            self.world.set(self.forth, out)

    def _shift(self) -> None:
        out = bool(self.world.values[self.forth])
        if self.is_driven and out != self.sent_out:
            self.sent_out = out
            self._strokes += 1
            if not (out and self.valve_is_dead):
                self.world.play(self._stroke(self._strokes, out=out))

    def _stroke(self, number: int, *, out: bool) -> Iterator[float]:
        left, reached = (self.home, self.out) if out else (self.out, self.home)
        seconds = self.seconds * (1 if out else 0.8) * self.world.random.uniform(0.9, 1.12)
        yield seconds * _SWITCH_REACH + 0.03
        if number == self._strokes and left:
            left.sense(made=False)
        yield seconds * (1 - _SWITCH_REACH)
        if number == self._strokes and reached and self.blocked_going_out != out:
            reached.sense(made=True)


@dataclass
class Pressure:
    """It builds while its valve is on. The program reads a transducer, or a pressure switch."""

    world: World
    valve: str
    address: str
    rest: int
    full: int
    seconds: float
    reaches: float = 1.0  # of the way from rest to full
    _share: float = 0.0
    _is_moving: bool = False

    def __post_init__(self) -> None:
        self.world.listeners[self.valve].append(self._wake)
        self._show()

    @property
    def is_built(self) -> bool:
        return self._share >= 0.85

    def _show(self) -> None:
        level = self.rest + self._share * (self.full - self.rest)
        self.world.set(self.address, level if self.address.startswith("AI") else self.is_built)

    def _wake(self) -> None:
        if not self._is_moving:
            self.world.play(self._settle())

    def _settle(self) -> Iterator[float]:
        self._is_moving = True
        rate = 2 * _TICK / self.seconds * self.world.random.uniform(0.9, 1.1)
        while abs(gap := self.reaches * self.world.values[self.valve] - self._share) > 0.01:
            self._share += gap * (rate if gap > 0 else 0.5)
            self._show()
            yield _TICK
        self._is_moving = False


@dataclass
class Servo:
    world: World
    address: str
    speed: int
    goal: int = 0
    blocked_at: int | None = None

    @property
    def is_there(self) -> bool:
        return self.world.values[self.address] == self.goal

    def send(self, goal: int) -> None:
        self.goal = goal
        self.world.play(self._travel())

    def _travel(self) -> Iterator[float]:
        end = min(self.goal, self.blocked_at or self.goal)
        while gap := end - self.world.values[self.address]:
            yield _TICK
            reach = self.speed * _TICK
            self.world.set(self.address, end - gap + max(-reach, min(reach, gap)))


@dataclass
class Conveyor:
    """Brings a part to its sensor while it runs. Now and then the parts have a gap."""

    world: World
    motor: str
    sensor: Switch
    seconds: float
    longest_gap: float
    is_empty: bool = False

    def bring_parts(self) -> Iterator[float]:
        random = self.world.random
        while not self.is_empty:
            left = self.seconds * random.uniform(0.7, 1.5)
            if random.random() < 0.06:
                left += random.uniform(0, self.longest_gap)
            while left > 0:
                yield _TICK
                left -= _TICK * self.world.values[self.motor]
            self.sensor.sense(made=not self.is_empty)
            while self.sensor.is_made:
                yield _TICK

    def take(self) -> None:
        self.world.later(0.25, lambda: self.sensor.sense(made=False))


def follow(world: World, output: str, switch: Switch, seconds: float) -> None:
    """Wire up a contactor's feedback, or a flow switch."""

    def answer() -> None:
        world.later(seconds, lambda: switch.sense(made=bool(world.values[output])))

    world.listeners[output].append(answer)


def flicker(world: World, address: str, longest: Sequence[float]) -> Iterator[float]:
    """An input that nothing waits for. `longest` is how long it stays off, and on."""
    level = int(world.random.random() < longest[1] / sum(longest))
    while True:
        world.set(address, level)
        yield longest[level] * world.random.uniform(0.1, 1)
        level = 1 - level


def rattle(world: World, switch: Switch) -> Iterator[float]:
    """A loose switch, which opens too briefly for the program to mind."""
    while True:
        yield world.random.uniform(3, 40)
        switch.blink(world.random.uniform(0.03, 0.2))
