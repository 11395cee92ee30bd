"""What holding the scene against the rules can show to be amiss, cause and effect alike."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from ctcterm.diagnosis.expecting.expectations import Awaited, Reaches, Seldom, StepRule
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.glimpses import Glimpsed
from ctcterm.diagnosis.limits import Limit
from ctcterm.diagnosis.scene import Number, Point, Scene, Visit
from ctcterm.diagnosis.tallies import Level, Range, Sighting, Spans

QUIET_SECONDS = 3.0  # without work, before a machine may be said to stand
UNKNOWN_STEP_SECONDS = 3.0  # a step that was too quick ever to be sampled has now lasted long
NOT_SET_OFF = 0.95  # of its way, by which a value at rest falls short
_UNUSUAL = 1.3  # times the usual
_LONGEST_LOOK = 15.0  # seconds; whoever has watched longer can wait for certainty


class Rank(IntEnum):
    """How directly a clue points at a cause; the lowest first."""

    STEADY = 0  # an input that never changes has changed
    UNANSWERED = 1  # a sensor does not follow its own output
    STEADY_OR_CUT = 2  # a steady input, but the program has cut off what may have fed it
    AWAITED = 3  # a step's own sensor or value has not come
    UNDRIVEN = 4  # what the machine waits for and cannot bring about, such as a part
    DOUBTFUL = 5  # it may well be an effect
    HINT = 6  # never named by itself, though it may bear another clue out


class Weakness:
    """The order within UNDRIVEN, where it is fixed. Measured weaknesses are mostly under 2."""

    GIVEN_UP = -1.0  # the program's own word
    LEFT_UNDONE = -0.5  # a part that is still at its station, so the next one lacks it
    FAR_OUT = 0.3  # a steady value
    MIDWAY = 0.5  # an axis or a pressure
    UNSETTLED = 2.5  # a part that has not come
    NEEDED_NEXT = 2.6  # a part, by its step; the machine at rest is the better evidence
    ALSO_CHECKED = 2.7  # a part, by a step whose own sensor has come
    NEAR_AN_END = 2.8  # an axis or a pressure
    FOUND_ON = 3.2  # a steady input, which may be a selector
    NEEDED_GONE = 3.25  # steps wait for something to come more often than to go
    NEAR_AN_END_IN_AN_ALARM = 3.3  # a steady input's alarm halts an axis anywhere
    NOT_SET_OFF = 3.4  # a value at rest, whose output may come before its own
    GLIMPSED_OFTEN = 3.42  # a sensor whose valve is one of several
    GLIMPSED_SELDOM = 3.45
    NOT_ASKED_FOR = 3.48  # a value at rest, which only a step misses
    RAN_WITH_IT = 3.5  # a steady input
    MAY_BE_A_PART = 3.6  # a sensor that is on between parts
    CAME_LATE = 4.0  # a steady input that changed once the machine stood
    TIED_DOWN = 4.2  # a start button; it may be held because its twin has failed
    SET_FROM_OUTSIDE = 4.5  # a flag; any input that is missing may be why it is not set


class Stall(NamedTuple):
    visit: Visit
    rule: StepRule | None  # None for a step that healthy running has hardly shown
    is_firm: bool

    @property
    def onset(self) -> float:
        """When the step was due to end, as far as that is known."""
        visit, rule = self.visit, self.rule
        return visit.since + (rule.limit.usual if rule and visit.was_seen_to_come else 0.0)


class Split(NamedTuple):
    """A sensor that disagrees with those that always move with it."""

    partners: list[Point]
    limit: Limit
    cycles: int
    is_adrift: bool  # nothing holds them, and only some have a spring: so they may well differ
    left_unasked: bool  # it was seen to go, and no coil had been pulsed
    shown_by: Point | None  # another cylinder's end switch, which is made only for this stroke


class Kept(NamedTuple):
    """What an earlier step of the stalled task brought about, and no step since has undone."""

    level: int
    seen: Sighting
    step: int


class PartWay(NamedTuple):
    """A value that stands between its ends, where healthy running only passes."""

    low: float
    high: float


class Unsettled(NamedTuple):
    """The one input that is not as it is when the machine is at rest."""

    seen: Level  # the level that it is at
    rest: Level


class GaveUp(NamedTuple):
    """What ended the step that the stalled task's alarm step is named after."""

    step: int
    cycles: int


class TiedDown(NamedTuple):
    """A button that stays pressed."""

    level: int
    presses: Spans


_Expected = Follows | Glimpsed | Seldom | Reaches | Awaited | Range
Grounds = _Expected | Split | Kept | PartWay | Unsettled | GaveUp | TiedDown


@dataclass(slots=True)
class Clue:
    signal: Point | Number
    expected: float
    rank: Rank
    onset: float
    is_firm: bool  # long enough to raise an alarm by itself
    rule: Grounds
    weakness: float = 0.0  # orders clues of one rank
    stall: Stall | None = None
    spans: Spans | None = None  # that would have to be longer for it to be normal
    borne_out: int = 0  # by so many rules of other kinds
    is_echo: bool = False  # of an output that the program has switched, so surely an effect
    has_tripped: bool = False  # it is well again, but the program has answered it
    value: float | None = None  # of a number when it was missed; an alarm may let it off since

    def __post_init__(self) -> None:
        if self.value is None and isinstance(self.signal, Number):
            self.value = self.signal.value

    @property
    def key(self) -> str:
        """The level that is missed, as rules and baselines name it."""
        return f"{self.signal.name}={int(self.expected)}"


@dataclass
class Finding:
    is_abnormal: bool = False
    clues: list[Clue] = field(default_factory=list)
    stalls: list[Stall] = field(default_factory=list)
    lit: list[Seldom] = field(default_factory=list)
    pause: Seldom | None = None
    rests: bool = False  # the machine does little or no work
    rests_long: bool = False  # for longer than in a cycle
    rests_too_long: bool = False
    stands_since_seen: bool = False
    rests_from: float = 0.0  # its last work, or first sight; but not before a pause or a stop ended
    stands_unusually: bool = False  # since it was first seen, or for longer than it mostly does
    is_all_off: bool = False  # the program has let go of everything that moves
    gave_up_at: float | None = None  # when it answered a fault with only the sign of a pause

    @property
    def gave_up_quietly(self) -> bool:
        return self.gave_up_at is not None

    @property
    def shows_alarm(self) -> bool:
        """Something is lit that is not in a pause either."""
        return any(not rule.seen.paused for rule in self.lit)

    @property
    def lights_alarm(self) -> bool:
        """An output shows it. A flag may only be one that is cleared too soon to be seen."""
        return any(rule.point.role == "output" and not rule.seen.paused for rule in self.lit)

    @property
    def may_have_let_go(self) -> bool:
        """Of its outputs. Flags that stay clear only show stations that have had no work."""
        return any(rule.level or rule.point.role == "output" for rule in self.lit)

    @property
    def has_given_up(self) -> bool:
        """Another recipe lights what was never seen too, but only for a part of the cycle."""
        return self.gave_up_quietly or (self.shows_alarm and self.rests_long)


def is_found_so(clue: Clue) -> bool:
    return isinstance(clue.signal, Point) and not clue.signal.was_seen_to_come


def noteworthy(limit: Limit, scene: Scene) -> float:
    """Whoever finds a machine standing wants to know what it waits for, even if that may come."""
    if limit.odd > UNKNOWN_STEP_SECONDS and scene.is_found_standing:
        return min(limit.odd, max(_UNUSUAL * limit.usual, UNKNOWN_STEP_SECONDS))
    return limit.odd


def is_overdue(seconds: float, limit: Limit, *, began_unseen: bool) -> bool:
    return seconds > (limit.odd if began_unseen and limit.odd < _LONGEST_LOOK else limit.alarming)
