"""What the outputs move. A device holds no state, so that one design serves many runs."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from benchmarks.transfer_lines.world import World

HOME, WORK = 0, 1
_VALVE_SECONDS = 0.04
_VENT_SECONDS = 0.6
_RAMP_TICK = 0.2


class Cylinder(NamedTuple):
    name: str
    coil: str
    return_coil: str | None  # without it, a spring returns the valve
    rods: list[tuple[str, str]]  # each one's switches, at HOME and at WORK
    seconds: tuple[float, float]  # to HOME and to WORK

    def switches(self, end: int) -> list[str]:
        return [rod[end] for rod in self.rods]

    def attach(self, world: World) -> None:
        valve = HOME

        def shift(end: int) -> None:
            nonlocal valve
            if valve != end and (self.name, end) not in world.damage.stuck_valves:
                valve = end
                self._stroke(world, end)

        if self.return_coil:
            world.hooks[self.coil].append(lambda is_on: shift(WORK) if is_on else None)
            world.hooks[self.return_coil].append(lambda is_on: shift(HOME) if is_on else None)
        else:
            world.hooks[self.coil].append(shift)

    def _stroke(self, world: World, end: int) -> None:
        chance, put = world.chance, world.begin_motion(self.name)
        usual = self.seconds[end] * world.pace * chance.gauss(1, 0.035)
        if chance.random() < 0.01:  # now and then it is sluggish
            usual *= chance.uniform(1.15, 1.5)
        for index, rod in enumerate(self.rods):
            seconds = usual * (1 + 0.15 * index) * chance.gauss(1, 0.02)
            world.after(_VALVE_SECONDS + seconds * 0.1, put, rod[1 - end], 0)
            if world.damage.jammed_rods.get((self.name, end)) != index:
                world.after(_VALVE_SECONDS + seconds, put, rod[end], 1)


class Reaction(NamedTuple):
    """When one signal physically takes a value, another follows."""

    cause: tuple[str, int]
    effect: tuple[str, int]
    seconds: tuple[float, float]  # at least, at most
    late_share: float = 0.0

    def attach(self, world: World) -> None:
        chance, (source, trigger), (target, result) = world.chance, self.cause, self.effect

        def follow(value: int) -> None:
            if value == trigger and not (result and target in world.damage.starved):
                late = chance.uniform(2, 7) if chance.random() < self.late_share else 0
                seconds = chance.uniform(*self.seconds) + late
                world.after(seconds, world.begin_motion(target), target, result)

        world.hooks[source].append(follow)


class Pressure(NamedTuple):
    valve: str
    analog: str
    rest: int
    level: int
    rise_seconds: float

    def attach(self, world: World) -> None:
        def follow(is_open: int) -> None:
            share = world.damage.shortfalls.get(self.analog, 1)
            top = self.rest + (self.level - self.rest) * share * world.chance.gauss(1, 0.012)
            target, seconds = (top, self.rise_seconds) if is_open else (self.rest, _VENT_SECONDS)
            seconds *= world.chance.gauss(world.pace, 0.05)
            _ramp(world, self.analog, target, seconds, _ease_out)

        world.hooks[self.valve].append(follow)


class Servo(NamedTuple):
    command: str
    position: str
    speed: float

    def attach(self, world: World) -> None:
        has_stalled = False

        def move(target: float) -> None:
            nonlocal has_stalled
            if has_stalled:
                return
            start = world.actual[self.position]
            if share := world.damage.shortfalls.get(self.position):
                has_stalled, target = True, start + (target - start) * share
            seconds = 0.3 + abs(target - start) / self.speed
            _ramp(world, self.position, target + world.chance.randint(-3, 3), seconds, _ease_both)

        world.hooks[self.command].append(move)


Device: TypeAlias = Cylinder | Reaction | Pressure | Servo


def _ease_out(share: float) -> float:
    return 1 - (1 - share) ** 2


def _ease_both(share: float) -> float:
    return share * share * (3 - 2 * share)


def _ramp(
    world: World, address: str, target: float, seconds: float, curve: Callable[[float], float]
) -> None:
    put, start = world.begin_motion(address), world.actual[address]
    ticks = max(3, int(seconds / _RAMP_TICK))
    for tick in range(1, ticks + 1):
        value = round(start + (target - start) * curve(tick / ticks))
        world.after(seconds * tick / ticks, put, address, value)
