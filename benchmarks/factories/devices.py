"""What is bolted to a machine, and how it answers the controller."""

from dataclasses import dataclass

from .world import Need, Routine, Wait, World, at, delay


class Switch:
    def __init__(self, world: World, address: str, *, is_inverted: bool, made: bool) -> None:
        self._world, self.address, self.is_inverted = world, address, is_inverted
        self.forced: bool | None = None  # what a broken one says, whatever is in front of it
        self.on, self.off = at(address, int(not is_inverted)), at(address, int(is_inverted))
        self.put(made=made)

    def put(self, *, made: bool) -> None:
        self.made, says = made, made if self.forced is None else self.forced
        self._world.set(self.address, int(says != self.is_inverted))


@dataclass
class Actuator:
    """Anything with two ends, home (0) and out (1). With a second coil it stays where it is put."""

    coils: list[str]
    ends: list[list[Switch]]
    seconds: list[float]
    goal: int = 0
    is_dead: bool = False
    will_jam: bool = False

    @property
    def place(self) -> str:
        """The channel of where it really is: at an end, or -1 on the way."""
        return f".{self.coils[0]}"

    def levels(self, goal: int) -> dict[str, int]:
        return dict(zip(self.coils, (goal, 1 - goal), strict=False))

    def run(self, world: World) -> Routine:
        orders = [[at(*level) for level in self.levels(goal).items()] for goal in (0, 1)]
        while True:
            yield Wait(orders[1 - self.goal])
            self.goal = 1 - self.goal
            seconds = self.seconds[self.goal] * world.pace * world.chance.uniform(0.94, 1.06)
            yield delay(seconds * 0.15)
            if self.is_dead:
                continue
            self.is_dead = self.will_jam
            world.set(self.place, -1)
            for switch in self.ends[1 - self.goal]:
                switch.put(made=False)
            yield Wait(orders[1 - self.goal], seconds * 0.85)  # it may be turned back on the way
            if world.unmet(orders[1 - self.goal]) and not self.is_dead:
                world.set(self.place, self.goal)
                for switch in self.ends[self.goal]:
                    switch.put(made=True)


@dataclass
class Ramp:
    """A pressure or a servo's position. When broken, it gets only `share` of the way out."""

    command: str
    address: str
    share: float = 1.0

    def run(self, world: World, top: int, seconds: float) -> Routine:
        while True:
            order, level = world.values[self.command], world.values[self.address]
            if gap := round(order * top * self.share) - level:
                yield delay(seconds / 6 * world.pace * world.chance.uniform(0.9, 1.1))
                world.set(self.address, level + max(-top // 6, min(top // 6 + 1, gap)))
            else:
                yield Wait([at(self.command, 1 - order)])


def feed_parts(world: World, ready: Switch, taken: Need) -> Routine:
    """The next part soon follows, though now and then the track runs dry for a moment."""
    while True:
        yield Wait([taken])
        ready.put(made=False)
        yield Wait([taken], for_loss=True)
        yield delay(world.chance.uniform(*((5, 16) if world.chance.random() < 0.03 else (0.3, 2))))
        ready.put(made=not world.values[f".{ready.address} empty"])
