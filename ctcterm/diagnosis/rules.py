"""What a baseline's counts allow one to expect. Rules are bound to the scene that they judge."""

from ctcterm.diagnosis.learn_answers import exceptions
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learn_answers import clearly_leads, mismatch, usual_delay
from ctcterm.diagnosis.learn_numbers import is_repeatable, poorest_end, usual_end, usual_start
from ctcterm.diagnosis.scene import Number, Point, Scene, slack
from ctcterm.diagnosis.tallies import Answer, Habit, Level, Move, Sighting, Spans

FEWEST_CYCLES = 5
_ANSWERED = 0.8  # of the times asked; a stroke may be called off, and a brief sensor missed
_SLOWEST_ANSWER = 20.0  # seconds; what comes later than this is only the next in the cycle
_STEADY_SECONDS = 45.0  # for which an input must have held, before its change means anything
_RARE, _ONCE = 0.02, 0.25  # shares of the time: of a rare level, and of one seen once
_CYCLES_TO_CLEAR = 3  # a level with which the machine has run so long does not stop it
_ALWAYS = 0.95
_SHORT_BY = 0.1  # of its way, a number may fall short of its poorest healthy end


class Limit(NamedTuple):
    usual: float
    longest: float
    odd: float  # past this it has never been; enough where the beginning was not seen
    alarming: float  # past this, with room for what has not been seen yet


def limit_of(spans: Spans, period: float, *, trusting: bool = False) -> Limit:
    """The more its times vary and the fewer are known, the more room there is."""
    longest = spans.longest(slack(period), trusting=trusting)
    usual = min(spans.usual, longest)
    spread = max(longest - usual - period, 0.0)
    room = (2 + 20 / max(spans.count, 1)) * spread
    return Limit(
        usual,
        longest,
        1.15 * longest + 0.25 * spread + slack(period),
        1.5 * longest + room + slack(period) + 0.5,
    )


@dataclass(slots=True, eq=False)
class Follows:
    """A sensor's level, and the level of the driver that it answers."""

    sensor: Point
    level: int
    driver: Point
    driver_level: int
    answer: Answer
    limit: Limit
    leads: bool  # the driver is known to come first
    holds: bool  # the sensor stays for as long as the driver does
    is_pulse: bool  # the driver may be gone again before the sensor comes
    is_close: bool  # the sensor also goes when the driver does, as an end switch does

    @property
    def is_asked(self) -> bool:
        return self.driver.level == self.driver_level


class Seldom(NamedTuple):
    """A level that a healthy machine never holds for long."""

    point: Point
    level: int
    seen: Level
    limit: Limit
    is_routine: bool  # it comes briefly again and again, as when parts pass


class Reaches(NamedTuple):
    """A number that goes at least to `goal`, after a driver or within a step."""

    number: Number
    goal: float
    move: Move
    limit: Limit
    driver: Point | None = None
    driver_level: int = 0

    def shortfall(self) -> float:
        """The part of the way to its goal that it has still to go; 0 or less if it is there."""
        if self.number.value is None:
            return 0.0
        return (self.goal - self.number.value) / (self.goal - usual_start(self.move))


class Awaited(NamedTuple):
    point: Point
    level: int
    seen: Sighting

    @property
    def ends_it(self) -> float:
        """In which share of the visits it came just as the step ended."""
        return self.seen.just / max(self.seen.chances, 1)


@dataclass(slots=True)
class StepRule:
    habit: Habit
    limit: Limit
    awaits: list[Awaited]
    sets: dict[str, tuple[Point, int]]
    needs: list[Awaited]  # at its start
    reaches: list[Reaches] = field(default_factory=list)


class Rules:
    def __init__(self, baseline: Baseline, scene: Scene) -> None:
        self.baseline, self._scene = baseline, scene
        self.follows: dict[str, Follows] = {}  # by the sensor's level
        self.other_drivers: dict[str, list[str]] = {}
        for key in baseline.answers:
            self._choose_driver(key)
        self.sensors = {rule.sensor for rule in self.follows.values() if rule.leads}
        for point in scene.points.values():
            point.is_work = point in self.sensors
        self.work_rate = baseline.work / max(baseline.seconds, 1.0)
        self.work_to_clear = _CYCLES_TO_CLEAR * 2 * max(len(self.sensors), 1)
        rests, cut = baseline.rests, baseline.last_rests
        again = cut.highest[1] if len(cut.highest) > 1 else 0.0
        self.rest = limit_of(
            replace(rests, approved=max(rests.approved, again)), scene.task_period, trusting=True
        )
        self.seldom: list[Seldom] = []  # of inputs
        self.signals: list[Seldom] = []  # of outputs and flags: alarm lamps, and pumps switched off
        self.pauses: list[Seldom] = []
        self._find_seldom_levels()
        self.steps = {
            int(step): self._step_rule(habit)
            for step, habit in baseline.steps.items()
            if step.isascii() and step.isdecimal() and habit.spans.count >= FEWEST_CYCLES
        }
        self.reaches: list[Reaches] = []
        self._find_moves()

    def _choose_driver(self, key: str) -> None:
        sensor, level = self._scene.level(key)
        opposite = self.baseline.answers.get(sensor.keys[1 - level], {})
        found = []
        for name, answer in self.baseline.answers[key].items():
            if not _is_answered(answer) or answer.apart.usual > _SLOWEST_ANSWER:
                continue
            driver, driver_level = self._scene.level(name)
            period = max(sensor.period, driver.period)
            back = opposite.get(driver.keys[1 - driver_level])
            is_close = bool(back and _is_answered(back) and 10 * back.lapses <= back.asked)
            # An end switch leaves at once, and shows its driver by the time it takes to return.
            leads = clearly_leads(answer, period) or bool(
                is_close and back and clearly_leads(back, period)
            )
            found.append(
                Follows(
                    sensor,
                    level,
                    driver,
                    driver_level,
                    answer,
                    limit_of(answer.apart, period),
                    leads=leads,
                    holds=10 * answer.lapses <= answer.asked,
                    is_pulse=5 * answer.after_release > answer.answered,
                    is_close=is_close,
                )
            )
        fewest = min((exceptions(rule.answer) for rule in found if rule.is_close), default=0)
        # What the sensor has moved without, again and again, is not its driver if a rival fits.
        fitting = [r for r in found if exceptions(r.answer) <= fewest + 2 + r.answer.asked / 100]
        found = sorted(fitting or found, key=_doubt)
        if found:
            self.follows[key] = found[0]
            self.other_drivers[key] = [r.driver.keys[r.driver_level] for r in found if r.leads]

    def _find_seldom_levels(self) -> None:
        baseline, only_flags = self.baseline, self._scene.has_only_flags()
        drivers = {rule.driver for rule in self.follows.values() if rule.leads}
        for key, usual in list(baseline.levels.items()):
            point, held = self._scene.level(key)
            seen = baseline.levels.get(point.keys[1 - held], Level())
            if usual.held < _STEADY_SECONDS or point in self.sensors or point in drivers:
                continue
            share = seen.held / (seen.held + usual.held)
            is_input = point.role == "input" or only_flags
            if is_input and seen.pauses.count >= 2 and 2 * seen.pauses.count >= seen.spans.count:
                limit = limit_of(seen.spans, point.period, trusting=True)
                self.pauses.append(Seldom(point, 1 - held, seen, limit, is_routine=False))
                continue
            once = seen.spans.count <= 1
            if share < _RARE or (once and share < _ONCE and seen.work < self.work_to_clear):
                spans = Spans(approved=seen.spans.approved) if once else seen.spans
                limit = limit_of(spans, point.period)
                routine = seen.spans.count >= max(FEWEST_CYCLES, baseline.seconds / 600)
                rule = Seldom(point, 1 - held, seen, limit, is_routine=routine)
                (self.seldom if is_input else self.signals).append(rule)

    def _step_rule(self, habit: Habit) -> StepRule:
        level = self._scene.level
        sets = {key: level(key) for key, s in habit.sets.items() if _is_often(s.just, s, 0.6)}
        awaits = [
            Awaited(*level(key), seen)
            for key, seen in habit.at_end.items()
            if not self._comes_after(seen, level(key)[0])
            and (
                (_is_often(seen.there, seen, 0.9) and _is_often(seen.came, seen, 0.5))
                or (_is_often(seen.just, seen, 0.4) and seen.just >= 0.9 * seen.there)
            )
        ]
        needs = [
            Awaited(*level(key), seen)
            for key, seen in habit.at_start.items()
            if _is_often(seen.there, seen, _ALWAYS)
        ]
        ends = [each.point.keys[each.level] for each in awaits if each.ends_it > 0.4]
        moves_something = any(d in sets for key in ends for d in self.other_drivers.get(key, ()))
        # A wait for a person, a part or another task may be long once in a while, and healthy.
        trusting = bool(ends) and not moves_something
        limit = limit_of(habit.spans, self._scene.task_period, trusting=trusting)
        return StepRule(habit, limit, awaits, sets, needs)

    def _comes_after(self, seen: Sighting, point: Point) -> bool:
        """What the next step causes is seen at about the same time, but later on the mean."""
        period = max(point.period, self._scene.task_period)
        error = 0.41 * period / max(seen.just, 1) ** 0.5
        return bool(2 * seen.just > seen.there and seen.lead / seen.just < -0.02 - 3 * error)

    def _find_moves(self) -> None:
        for name, moves in self.baseline.moves.items():
            number = self._scene.number(name)
            driven = []
            for cause, move in moves.items():
                if move.count < FEWEST_CYCLES or not is_repeatable(move):
                    continue
                way = usual_end(move) - usual_start(move)
                goal = poorest_end(move) - _SHORT_BY * way
                rule = Reaches(number, goal, move, limit_of(move.settling, number.period))
                step = cause.removeprefix("step ")
                if step == cause:
                    driver, level = self._scene.level(cause)
                    driven.append(rule._replace(driver=driver, driver_level=level))
                elif step.isascii() and step.isdecimal() and int(step) in self.steps:
                    self.steps[int(step)].reaches.append(rule)
            for rises in (True, False):
                alike = [rule for rule in driven if (rule.move.end > rule.move.start) == rises]
                if alike and number.role == "analog":
                    self.reaches.append(_truest(alike))

    def usual_delay(self, rule: Follows) -> float:
        return max(usual_delay(rule.answer), 0.0)


def _doubt(rule: Follows) -> tuple[bool, bool, float]:
    # Of a valve's two coils, the one that is switched on moves it; both may be off.
    seconds = mismatch(rule.answer) + (0.0 if rule.driver_level else rule.sensor.period / 2)
    return not rule.leads, not (rule.is_close and rule.holds), seconds


def _truest(alike: list[Reaches]) -> Reaches:
    """Of the outputs with which a value makes nearly its whole move, the soonest followed."""

    def way(rule: Reaches) -> float:
        return abs(usual_end(rule.move) - usual_start(rule.move))

    whole = 0.8 * max(map(way, alike))
    return min((rule for rule in alike if way(rule) >= whole), key=lambda rule: rule.limit.usual)


def _is_answered(answer: Answer) -> bool:
    return answer.answered >= max(FEWEST_CYCLES, _ANSWERED * answer.asked, answer.arrivals / 3)


def _is_often(times: int, seen: Sighting, share: float) -> bool:
    return seen.chances >= FEWEST_CYCLES - 1 and times >= share * seen.chances
