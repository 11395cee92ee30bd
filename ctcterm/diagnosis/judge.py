"""From clues to a finding: whether anything is wrong, and which clues are causes."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ctcterm.diagnosis import clues as look
from ctcterm.diagnosis.clues import Clue, Rank, Stall
from ctcterm.diagnosis.drivers import Follows
from ctcterm.diagnosis.learner import RESTING
from ctcterm.diagnosis.rules import Rules, Seldom
from ctcterm.diagnosis.scene import Point, Scene

QUIET_SECONDS = 3.0  # without work, before a machine may be said to stand
_GAVE_UP_SECONDS = 15.0  # within which a program's alarm follows the wait that it gave up
_SAME_MOMENT = 1.0
_LATE_SECONDS = 20.0  # what changes this long into a stop is someone at work on it


@dataclass
class Finding:
    is_abnormal: bool = False
    clues: list[Clue] = field(default_factory=list)
    stalls: list[Stall] = field(default_factory=list)
    lit: list[Seldom] = field(default_factory=list)
    pause: Seldom | None = None
    rests: bool = False  # the machine does little or no work
    rests_too_long: bool = False


class Judge:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._overdue: dict[str, tuple[float, Clue]] = {}  # lately, though not for long enough
        self._work: list[tuple[float, int]] = []

    def find(self, rules: Rules, now: float, *, trusts_steps: bool) -> Finding:
        scene = self._scene
        found = Finding(lit=look.lit_signals(rules, now), rests=self._rests(rules, now))
        found.pause = _pause(rules, now)
        running = scene.run in (None, "running", "no fault")
        if trusts_steps and running and not found.pause:
            found.stalls = look.stalls(rules, scene, now)
        if rules.sensors and not found.pause and not scene.visits and scene.seen_since is not None:
            cold = scene.worked_at < scene.seen_since
            seconds = now - max(scene.worked_at, scene.seen_since)
            found.rests_too_long = seconds > max(
                rules.rest.odd if cold else rules.rest.alarming, QUIET_SECONDS
            )
        clues = [*look.unanswered(rules, now), *look.falling_short(rules, now)]
        for stall in found.stalls:
            clues += look.awaited_by(stall, rules)
        clues = _corroborated(clues, has_steps=bool(scene.visits) and trusts_steps)
        in_trouble = bool(found.stalls) or found.rests_too_long or not running
        if in_trouble or found.lit or found.rests:
            clues += look.steady_changed(rules, scene, found.lit, now)
        if in_trouble:
            clues += look.far_out(rules, scene, now)
        if _waits_for_a_person(rules, scene, found.stalls, now) or found.pause:
            clues = [clue for clue in clues if clue.rank < Rank.UNDRIVEN]
            found.stalls = []
        clues += self._given_up(clues, found, now)
        found.is_abnormal = (
            not running
            or found.rests_too_long
            or any(stall.is_firm for stall in found.stalls)
            or any(_alarms(clue, found, has_steps=bool(scene.visits)) for clue in clues)
        )
        found.clues = clues
        return found

    def _rests(self, rules: Rules, now: float) -> bool:
        scene = self._scene
        self._work.append((now, scene.work))
        while len(self._work) > 1 and self._work[1][0] <= now - QUIET_SECONDS:
            del self._work[0]
        then, work = self._work[0]
        if scene.seen_since is None or now - scene.seen_since < QUIET_SECONDS:
            return False
        return scene.work - work <= RESTING * rules.work_rate * (now - then)

    def _given_up(self, clues: list[Clue], found: Finding, now: float) -> list[Clue]:
        """A program that times out may take back the output that went unanswered."""
        for clue in clues:
            if clue.rank != Rank.STEADY:
                self._overdue[clue.signal.name] = (now, clue)
        if not self._overdue:
            return []
        present = {clue.signal.name for clue in clues}
        self._overdue = {
            name: (time, clue)
            for name, (time, clue) in self._overdue.items()
            if now - time < _GAVE_UP_SECONDS and not _has_come(clue, time, now)
        }
        if not (any(stall.rule is None for stall in found.stalls) or (found.lit and found.rests)):
            return []
        return [
            replace(clue, is_firm=True)
            for name, (_, clue) in self._overdue.items()
            if name not in present or not clue.is_firm
        ]


def _has_come(clue: Clue, time: float, now: float) -> bool:
    signal = clue.signal
    return isinstance(signal, Point) and signal.came(int(clue.expected), time, now) is not None


def _pause(rules: Rules, now: float) -> Seldom | None:
    for rule in rules.pauses:
        point = rule.point
        if point.level == rule.level and now - point.since <= rule.limit.alarming:
            return rule
        if point.level is not None and point.was_seen_to_come and now - point.since < QUIET_SECONDS:
            return rule  # the machine is only getting going again
    return None


def _waits_for_a_person(rules: Rules, scene: Scene, stalls: list[Stall], now: float) -> bool:
    """Whether a wait that may be long holds the others up."""
    if not stalls:
        return False
    stalled = {stall.visit for stall in stalls if stall.is_firm}
    first = min(s.visit.since + (s.rule.limit.odd if s.rule else QUIET_SECONDS) for s in stalls)
    for visit in scene.working_visits():
        rule = rules.steps.get(visit.step)
        if (
            rule
            and visit not in stalled
            and visit.since <= first
            and now - visit.since > 2 * rule.limit.usual
        ):
            patient = Stall(visit, rule, is_firm=False)
            is_long = rule.limit.longest > 3 * rule.limit.usual + QUIET_SECONDS
            if is_long and any(c.rank == Rank.UNDRIVEN for c in look.awaited_by(patient, rules)):
                return True
    return False


def _corroborated(clues: list[Clue], *, has_steps: bool) -> list[Clue]:
    """One clue for each signal. What a driver and a step both ask for is the surest."""
    best: dict[str, Clue] = {}
    for clue in sorted(clues, key=lambda clue: (clue.rank, clue.weakness)):
        first = best.setdefault(clue.signal.name, clue)
        if first is not clue and first.expected == clue.expected:
            if bool(first.stall) != bool(clue.stall):
                first.weakness -= 100
            first.stall = first.stall or clue.stall
            first.is_firm |= clue.is_firm and clue.rank < Rank.DOUBTFUL
    return list(best.values())


def _alarms(clue: Clue, found: Finding, *, has_steps: bool) -> bool:
    if not clue.is_firm:
        return False
    if clue.rank < Rank.DOUBTFUL:  # a fault that the machine works on through is no stop yet
        return bool(found.rests or found.lit or found.stalls)
    # Steps tell better whether the machine is held up; without them, it must at least rest.
    is_prompt = isinstance(clue.rule, Follows) and clue.rule.limit.longest < _GAVE_UP_SECONDS
    return is_prompt and found.rests and not has_steps


def causes_first(clues: Iterable[Clue], alarm_at: float) -> list[Clue]:
    """The likeliest first, without those that a likelier one explains."""
    clues = [c for c in clues if c.onset <= alarm_at + _LATE_SECONDS] or list(clues)
    if not clues:
        return []
    direct = [clue for clue in clues if clue.rank <= Rank.AWAITED]
    kept = direct or [clue for clue in clues if clue.rank == min(c.rank for c in clues)]
    earliest = min(clue.onset for clue in kept)

    def order(clue: Clue) -> tuple[float, int, float]:
        onset = clue.onset if direct and clue.onset > earliest + _SAME_MOMENT else earliest
        return onset, clue.rank, clue.weakness

    return sorted(kept, key=order)
