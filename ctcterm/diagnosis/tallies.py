"""Small running summaries. Each has a fixed size, however much it has been shown."""

from dataclasses import dataclass, field

KEPT_EXTREMES = 6
_ROUNDING = 0.0005  # what is kept is rounded to thousandths
_ISOLATED = 3.0  # a time this many times the next one's is a mishap, unless it comes again
_ONE_IN = 100  # of so many times, one may be such a mishap
ALLOWED_BY_WORD = 2.0  # times a wait that the user has called normal; people's waits vary
_UNTIL_IT_ALARMS = 0.5  # of that wait; an alarm comes a little after its limit


def keep_highest(values: list[float], value: float) -> None:
    if len(values) < KEPT_EXTREMES or value > values[-1]:
        values.append(round(value, 3))
        values.sort(reverse=True)
        del values[KEPT_EXTREMES:]


def keep_lowest(values: list[float], value: float) -> None:
    if len(values) < KEPT_EXTREMES or value < values[-1]:
        values.append(round(value, 3))
        values.sort()
        del values[KEPT_EXTREMES:]


@dataclass(slots=True)
class Spans:
    """How long something lasted, each time."""

    count: int = 0
    total: float = 0.0
    highest: list[float] = field(default_factory=list)
    approved: float = 0.0  # the longest that the user has called normal

    def add(self, seconds: float) -> None:
        if self.approved and self.is_only_allowed(seconds):
            return  # or each such wait would make room for a longer one
        self.count += 1
        self.total += seconds
        if len(self.highest) < KEPT_EXTREMES or seconds > self.highest[-1] + _ROUNDING:
            keep_highest(self.highest, seconds)

    def is_only_allowed(self, seconds: float) -> bool:
        """By the user's word: healthy running has shown nothing like it."""
        is_unheard_of = bool(self.highest) and seconds > _ISOLATED * self.highest[0]
        return is_unheard_of and seconds <= (ALLOWED_BY_WORD + _UNTIL_IT_ALARMS) * self.approved

    @property
    def usual(self) -> float:
        """The mean, without the few longest."""
        spared = self.highest[: self.count // 4]
        return max(self.total - sum(spared), 0.0) / max(self.count - len(spared), 1)

    def longest(self, slack: float) -> float:
        return max(self.longest_seen(slack), self.approved)

    def longest_seen(self, slack: float, *, trusting: bool = False) -> float:
        """Unless `trusting`, a stop that slipped into the learning is passed over."""
        highest = self.highest
        doubted = 0 if trusting else min(1 + self.count // _ONE_IN, len(highest) // 2)
        first = next(
            (n for n in range(doubted, 0, -1) if highest[n - 1] > _ISOLATED * (highest[n] + slack)),
            0,
        )
        return highest[first] if highest else 0.0


@dataclass(slots=True)
class Answer:
    """How a sensor's level has followed another point's: its driver."""

    asked: int = 0  # times that the driver came
    answered: int = 0  # of those, times that the sensor then came
    arrivals: int = 0  # times that the sensor came, asked or not
    after_release: int = 0  # answers that came with the driver gone again, as after a pulse
    lapses: int = 0  # times that the sensor left while the driver stayed
    unasked: float = 0.0  # seconds that the sensor stayed after the driver had gone
    apart: Spans = field(default_factory=Spans)  # the driver is there, and the sensor is not
    timed: int = 0  # the first answers; later ones would hide a sensor that slows down
    delay: float = 0.0  # their sum
    scatter: float = 0.0  # the sum of their squared distances from the mean, each with a bound


@dataclass(slots=True)
class Sighting:
    """How often a level was there at one moment of a step."""

    chances: int = 0
    there: int = 0
    came: int = 0  # it came during the step
    just: int = 0  # it came within a sample of that moment
    lead: float = 0.0  # by how much those were seen before it, summed


@dataclass(slots=True)
class Move:
    """Where a number went while an output held, or a step lasted."""

    count: int = 0
    start: float = 0.0  # sums
    end: float = 0.0
    distance: float = 0.0
    coarse: int = 0  # times that it was sampled too seldom for its end to be seen
    lowest: list[float] = field(default_factory=list)  # of its ends
    highest: list[float] = field(default_factory=list)
    settling: Spans = field(default_factory=Spans)

    @property
    def rises(self) -> bool:
        return self.end > self.start

    @property
    def is_coarse(self) -> bool:
        return 2 * self.coarse > self.count


@dataclass(slots=True)
class Range:
    lowest: list[float] = field(default_factory=list)
    highest: list[float] = field(default_factory=list)
    bands: dict[str, int] = field(default_factory=dict)  # times that it was found standing in each

    @property
    def usual(self) -> tuple[float, float]:
        """Without the few farthest, which may be from the last seconds before a stop."""
        low, high = self.lowest[-1], self.highest[-1]
        return min(low, high), max(low, high)


@dataclass(slots=True)
class Level:
    """One level of one point."""

    held: float = 0.0  # seconds
    work: int = 0  # that the machine did meanwhile
    spans: Spans = field(default_factory=Spans)
    pauses: Spans = field(default_factory=Spans)  # those in which it brought the machine to rest
    paused: float = 0.0  # seconds for which it held while the machine rested in a pause
    echoes: int = 0  # times that it came just after an output that is seldom switched
    sampled: int = 0  # arrivals at which other levels were looked at
    after: dict[str, int] = field(default_factory=dict)  # those there by then, and times not
    replied_to: int = 0  # arrivals at which the program's replies were looked for
    replies: dict[str, int] = field(default_factory=dict)  # outputs switched just then, and times


@dataclass(slots=True)
class Habit:
    """One step."""

    spans: Spans = field(default_factory=Spans)
    stood: float = 0.0  # seconds, also in visits that were never seen to end
    paused: float = 0.0  # seconds for which a task stood in it in a pause
    sampled: int = 0  # visits whose levels were looked at
    then: dict[str, int] = field(default_factory=dict)  # the steps that followed
    at_end: dict[str, Sighting] = field(default_factory=dict)  # inputs and flags
    sets: dict[str, Sighting] = field(default_factory=dict)  # outputs and flags, at its start
    at_start: dict[str, Sighting] = field(default_factory=dict)  # inputs that nothing drives
