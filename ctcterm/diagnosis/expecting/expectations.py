"""What may be expected of a level, a number or a step. `follows` has the same for sensors."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ctcterm.diagnosis.learning.numbers import usual_start
from ctcterm.diagnosis.limits import Limit
from ctcterm.diagnosis.scene import Number, Point
from ctcterm.diagnosis.tallies import Habit, Level, Move, Sighting

_MOSTLY = 0.8  # of a step's visits


class Seldom(NamedTuple):
    """A level that a healthy machine never holds for long."""

    point: Point
    level: int
    seen: Level
    limit: Limit
    is_routine: bool  # it comes briefly again and again, as when parts pass

    @property
    def is_alarm_lamp(self) -> bool:
        """An output that is on, as it is in no pause."""
        return self.level == 1 and self.point.role == "output" and not self.seen.paused


class Reaches(NamedTuple):
    """A number that goes at least to `goal`, after a driver or within a step."""

    number: Number
    goal: float
    move: Move
    limit: Limit
    driver: Point | None = None
    driver_level: int = 0
    twins: tuple[Point, ...] = ()  # outputs that it follows just as well

    @property
    def is_asked(self) -> bool:
        return self.driver is not None and self.driver.level == self.driver_level

    @property
    def is_contested(self) -> bool:
        """Its own output may be one that is off."""
        return any(twin.level != self.driver_level for twin in self.twins)

    def shortfall(self) -> float:
        """The part of the way to its goal that it has still to go; 0 or less if it is there."""
        if self.number.value is None:
            return 0.0
        return (self.goal - self.number.value) / (self.goal - usual_start(self.move))

    def came_after(self, time: float) -> float | None:
        """When it was first at its goal, though it may have gone again since."""
        there = (then for then, value in self.number.history if self._is_there(value))
        return next((then for then in there if then > time), None)

    def left_at(self) -> float:
        """When it last went from its goal; 0 if that was not seen."""
        changes = reversed(list(pairwise(self.number.history)))
        return next((then for (_, before), (then, _) in changes if self._is_there(before)), 0.0)

    def was_there_since(self, time: float) -> bool:
        return self._is_there(self.number.at(time)) or self.came_after(time) is not None

    def _is_there(self, value: float | None) -> bool:
        return value is not None and (value >= self.goal if self.move.rises else value <= self.goal)


class Awaited(NamedTuple):
    point: Point
    level: int
    seen: Sighting
    is_exact: bool = False  # on the mean it came at the very moment, and not just near it

    @property
    def ends_it(self) -> float:
        """In which share of the visits it came just as the step ended."""
        return self.seen.just / max(self.seen.chances, 1)

    @property
    def always_ends_it(self) -> bool:
        return self.is_exact and self.ends_it > _MOSTLY

    @property
    def is_the_wait(self) -> bool:
        """An input that ends the step beyond doubt."""
        return self.point.role == "input" and self.always_ends_it

    @property
    def is_always_there(self) -> bool:
        return self.seen.there == self.seen.chances

    @property
    def is_mostly_there(self) -> bool:
        return self.seen.there > _MOSTLY * self.seen.chances

    def is_missing(self, since: float) -> bool:
        """Absent now, and not just flickering."""
        return self.point.level == 1 - self.level and not self.has_flickered(since)

    def has_flickered(self, since: float) -> bool:
        return sum(edge > since for edge in self.point.edges) > 2


@dataclass(slots=True)
class StepRule:
    step: int
    habit: Habit
    limit: Limit
    awaits: list[Awaited]
    sets: dict[str, tuple[Point, int]]
    needs: list[Awaited]  # at its start
    reaches: list[Reaches] = field(default_factory=list)

    @property
    def own_waits(self) -> list[Awaited]:
        """The inputs that end it beyond doubt."""
        return [each for each in self.awaits if each.is_the_wait]

    @property
    def coming_flags(self) -> list[Awaited]:
        """Those that come in every visit, and that it does not set itself."""
        return [
            each
            for each in self.awaits
            if each.point.role == "flag" and each.seen.came == each.seen.chances
            if each.point.keys[each.level] not in self.sets
        ]

    @property
    def was_sent(self) -> bool:
        """It lacks its part, though the flags are there that always come before that."""
        early = [each for each in self.coming_flags if not each.seen.just]
        lacks = any(each.level and not each.point.level for each in self.own_waits)
        return lacks and bool(early) and all(each.point.level == each.level for each in early)

    @property
    def lacks_its_flag(self) -> bool:
        """One that ends it every time is not there now."""
        flags = (each for each in self.awaits if each.point.role == "flag" and each.always_ends_it)
        return any(each.point.level != each.level for each in flags)
