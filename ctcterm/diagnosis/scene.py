"""The machine as the changes so far leave it."""

import math
import re
from collections import deque
from collections.abc import Mapping
from typing import Literal, NamedTuple

Role = Literal["input", "output", "flag", "analog", "number"]

TASKS = "tasks"  # stands for all their channels, which are read together
USUAL_PERIOD = 0.25  # where a recording does not tell
SLOW_PERIOD = 1.0  # from here on, a whole cycle can hide between two samples
MANY_SENSORS = 3  # a jammed machine's lubricator may still move one or two
_KEPT_EDGES = 8
_KEPT_VALUES = 200
_KEPT_WORK = 200
_RESTING = 0.3  # of the usual rate of work; a lubricator may go on while the machine rests
_ROLES: tuple[tuple[str, Role], ...] = (
    (r"I\d+|S\d+\.(?!position|error)\w+", "input"),
    (r"O\d+", "output"),
    (r"F\d+|R\d+\.\d+", "flag"),
    (r"AI\d+", "analog"),
    (r"S\d+\.position|(R|V|IV|FV)\d+", "number"),
)


def role_of(channel: str) -> Role | None:
    return next((role for pattern, role in _ROLES if re.fullmatch(pattern, channel)), None)


def slack(period: float) -> float:
    """What sampling can add to a time."""
    return period * (2.0 if period < SLOW_PERIOD else 5.0)


def mean_error(period: float, count: int) -> float:
    """The standard error of a mean time between two things, each seen up to a period late."""
    return 0.41 * period / math.sqrt(max(count, 1))


class Point:
    """An input, an output or a flag."""

    __slots__ = (
        "edges", "is_work", "keys", "learned_period", "level", "name", "period", "role", "since",
        "was_seen_to_come", "work_at_edge",
    )  # fmt: skip

    def __init__(self, name: str, role: Role) -> None:
        self.name, self.role = name, role
        self.keys = (f"{name}=0", f"{name}=1")
        self.level: int | None = None
        self.since = 0.0
        self.was_seen_to_come = False  # or else it was so at first sight, for who knows how long
        self.edges: deque[float] = deque(maxlen=_KEPT_EDGES)  # the last is `since`
        self.period = self.learned_period = USUAL_PERIOD
        self.is_work = False  # a sensor that answers an output, so its edges show the machine work
        self.work_at_edge = 0

    def came(self, level: int, start: float, end: float) -> float | None:
        """When the last stay at `level` began that reaches into this stretch of time."""
        if self.level is None:
            return None
        held, left = self.level, float("inf")
        for began in reversed(self.edges):
            if left < start:
                break
            if held == level and began <= end:
                return began
            held, left = 1 - held, began
        return None


class Number:
    __slots__ = ("history", "learned_period", "name", "period", "role", "value")

    def __init__(self, name: str, role: Role) -> None:
        self.name, self.role = name, role
        self.value: float | None = None
        self.history: deque[tuple[float, float]] = deque(maxlen=_KEPT_VALUES)
        self.period = self.learned_period = USUAL_PERIOD

    @property
    def is_measured(self) -> bool:
        """An analog value or a position, and not what a program keeps in a register."""
        return self.role == "analog" or self.name.startswith("S")

    def at(self, time: float) -> float | None:
        return next((value for then, value in reversed(self.history) if then <= time), None)


class Visit(NamedTuple):
    task: int
    step: int
    since: float
    was_seen_to_come: bool
    came_from: int = 0
    work_at_start: int = 0


class Scene:
    def __init__(self) -> None:
        self.points: dict[str, Point] = {}
        self.numbers: dict[str, Number] = {}
        self.visits: dict[int, Visit] = {}
        self.parents: dict[int, int] = {}
        self.recent: deque[Point] = deque(maxlen=400)  # those that changed last, the latest last
        self.task_period = self.learned_task_period = USUAL_PERIOD
        self.run: str | None = None
        self.fault = ""
        self.halted_at: float | None = None  # if its program was seen to stop or fault
        self.seen_since: float | None = None  # without a break
        self.work = 0
        self.worked_at = 0.0
        self.has_many_sensors = False
        self.rested_at: float | None = None  # while it stands, though a sensor or two work on
        self._worker: Point | None = None  # the sensor that answered last
        self._changed_over_at = 0.0  # when another one did than the time before
        self._work_times: deque[float] = deque(maxlen=_KEPT_WORK)
        self._periods: Mapping[str, float] = {}
        self._learned_periods: Mapping[str, float] = {}

    def point(self, name: str) -> Point:
        if (point := self.points.get(name)) is None:
            point = self.points[name] = Point(name, role_of(name) or "flag")
            self._pace(point)
        return point

    def number(self, name: str) -> Number:
        if (number := self.numbers.get(name)) is None:
            number = self.numbers[name] = Number(name, role_of(name) or "number")
            self._pace(number)
        return number

    def level(self, key: str) -> tuple[Point, int]:
        """What a baseline's `I5=1` stands for."""
        name, _, level = key.rpartition("=")
        return self.point(name), int(level == "1")

    def set_periods(self, periods: Mapping[str, float]) -> None:
        if periods != self._periods:
            self._periods = dict(periods)
            self._pace_all()

    def set_learned_periods(self, periods: Mapping[str, float]) -> None:
        """What has none is taken to have been learned as it is sampled now."""
        if periods != self._learned_periods:
            self._learned_periods = periods
            self._pace_all()

    def _pace_all(self) -> None:
        for point in self.points.values():
            self._pace(point)
        for number in self.numbers.values():
            self._pace(number)
        tasks = (name for name in self._periods if name.removeprefix("task").isdigit())
        self.task_period = min(map(self._period, tasks), default=USUAL_PERIOD)
        self.learned_task_period = self._learned_periods.get(TASKS, self.task_period)

    def _pace(self, signal: Point | Number) -> None:
        signal.period = self._period(signal.name)
        signal.learned_period = self._learned_periods.get(signal.name, signal.period)

    def _period(self, name: str) -> float:
        period = self._periods.get(name)
        return period if isinstance(period, int | float) and period > 0 else USUAL_PERIOD

    @property
    def is_blind(self) -> bool:
        return not self.visits and all(point.level is None for point in self.points.values())

    @property
    def is_halted(self) -> bool:
        return self.run in ("stopped", "fault")

    @property
    def is_found_standing(self) -> bool:
        """It has done no work since it came into sight, unless by a lubricator's one sensor."""
        began = self.seen_since or 0.0
        return self.worked_at < began or (self.has_many_sensors and self._changed_over_at < began)

    @property
    def idle_since(self) -> float:
        if self.is_found_standing:
            return self.seen_since or 0.0
        return min(self.worked_at, self.rested_at or math.inf)

    def note_work(self, sensor: Point, time: float) -> None:
        if sensor is not self._worker and self.worked_at >= (self.seen_since or 0.0):
            self._changed_over_at = time
        is_alone = self.rested_at is not None and sensor is self._worker
        self.work += not is_alone  # a lubricator makes no cycle, however long it goes on
        self.worked_at, self._worker = time, sensor
        self._work_times.append(time)

    def rests(self, now: float, seconds: float, usual_rate: float) -> bool:
        """Whether it has done little or no work for so long."""
        if self.seen_since is None or now - self.seen_since < seconds:
            return False
        if self.is_found_standing or now - (self.rested_at or now) >= seconds:
            return True
        most, times = min(int(_RESTING * usual_rate * seconds), _KEPT_WORK - 1), self._work_times
        return len(times) <= most or times[-1 - most] < now - seconds

    def working_visits(self) -> list[Visit]:
        """Not those of tasks that only wait for the tasks that they started."""
        waiting = {self.parents.get(task) for task in self.visits}
        return [visit for task, visit in self.visits.items() if task not in waiting]

    def has_only_flags(self) -> bool:
        """As a DeltaMax has: it does not tell which of them are inputs, and which outputs."""
        flags = all(point.role == "flag" for point in self.points.values())
        return flags and not self.visits and any(p.was_seen_to_come for p in self.points.values())
