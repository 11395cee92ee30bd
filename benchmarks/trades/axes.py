"""Whatever travels or builds up: a rod, a carriage, a pressure, a part on a belt."""

from bisect import bisect_right
from collections.abc import Sequence
from operator import itemgetter
from typing import Literal, NamedTuple, TypeAlias

from benchmarks.trades.world import BEFORE_START, World

Kind: TypeAlias = Literal["cylinder", "motor", "handshake", "drive", "pressure", "servo", "part"]
_THERE = 1e-4  # so near to a place is at it
_OVERSHOOT_SECONDS = 1e-6  # so that rounding never leaves it just short of an edge


class Sensor(NamedTuple):
    """It is made between two positions."""

    name: str
    low: float
    high: float = 2  # beyond the end of a stroke


class Axis(NamedTuple):
    kind: Kind
    unpowered: Literal["returns", "carries on", "stops"]
    forward: str  # an output; of a servo, the signal that holds its target
    reverse: str | None
    seconds: tuple[float, float]  # for a distance of 1, forward and in reverse
    sensors: Sequence[Sensor]
    length: int = 1
    spread: float = 0.06  # of its time, from move to move
    wraps: bool = False
    start: float = 0.0


class Motion:
    """An axis during one run. It wakes only at edges and when its outputs change."""

    def __init__(self, world: World, axis: Axis) -> None:
        self._world, self.axis = world, axis
        self.position, self.velocity = axis.start, 0.0
        self.limit: float = axis.length
        self.jams_at: float | None = None
        self.is_stuck = False
        self._since, self._direction, self._speed = 0.0, 0, 1.0
        self._track = [(BEFORE_START, self.position, 0.0)]  # time, position, velocity
        self._pace = world.chance.uniform(0.94, 1.06)  # of this day
        for output in filter(None, (axis.forward, axis.reverse)):
            world.hooks[output].append(self._update)
        self._update()

    def position_at(self, time: float) -> float:
        index = bisect_right(self._track, time, key=itemgetter(0)) - 1
        since, position, velocity = self._track[index]
        return position + velocity * (time - since)

    def take_part(self) -> None:
        self.position, self._since = 0.0, self._world.now
        self._update()

    def halt(self) -> None:
        self.is_stuck = True
        self._update()

    def _update(self) -> None:
        world, axis = self._world, self.axis
        travelled = self.velocity * (world.now - self._since)
        self.position, self._since = min(self.limit, max(0.0, self.position + travelled)), world.now
        self._steer(self._wanted_direction())
        if axis.wraps and self.position >= 1:
            self.position = 0.0
        if self.jams_at is not None and abs(self.position - self.jams_at) < _THERE:
            self.is_stuck = True
        distance = self._distance_to_edge()
        self.velocity = self._direction * self._speed if distance and not self.is_stuck else 0
        self._track.append((world.now, self.position, self.velocity))
        if self.velocity:
            self._wake_after(distance / self._speed + _OVERSHOOT_SECONDS)
        position = self.position
        for name, low, high in axis.sensors:
            world.set(name, int(low <= position <= high))

    def _wanted_direction(self) -> int:
        axis, values = self.axis, self._world.values
        if axis.kind == "servo":
            gap = values[axis.forward] - self.position
            return 0 if abs(gap) < _THERE else 1 if gap > 0 else -1
        driven = values[axis.forward] - (values[axis.reverse] if axis.reverse else 0)
        return driven or {"returns": -1, "carries on": self._direction, "stops": 0}[axis.unpowered]

    def _steer(self, direction: int) -> None:
        if direction and direction != self._direction:
            usual, spread = self.axis.seconds[0 if direction > 0 else 1], self.axis.spread
            self._speed = 1 / (
                usual * self._pace * self._world.chance.uniform(1 - spread, 1 + spread)
            )
        self._direction = direction

    def _distance_to_edge(self) -> float:
        """To the next place where anything changes; 0 if there is none ahead."""
        edges = [0, self.limit]
        edges += [edge for _, *ends in self.axis.sensors for edge in ends if 0 < edge < self.limit]
        if self.axis.kind == "servo":
            edges.append(self._world.values[self.axis.forward])
        if self.jams_at is not None:
            edges.append(self.jams_at)
        distances = ((edge - self.position) * self._direction for edge in edges)
        return min((distance for distance in distances if distance > 0), default=0)

    def _wake_after(self, seconds: float) -> None:
        updates = len(self._track)
        self._world.after(seconds, lambda: self._update() if len(self._track) == updates else None)
