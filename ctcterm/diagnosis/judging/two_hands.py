"""A machine that its operator starts with two buttons: a break, or a button that sticks."""

import math
from collections.abc import Iterator

from ctcterm.diagnosis.checking.check_levels import came_at_rest
from ctcterm.diagnosis.checking.clues import QUIET_SECONDS, Clue, Finding, Rank, TiedDown, Weakness
from ctcterm.diagnosis.expecting.expectations import Seldom
from ctcterm.diagnosis.expecting.follows import is_momentary
from ctcterm.diagnosis.expecting.glimpses import Glimpsed
from ctcterm.diagnosis.expecting.rules import ENDS_IT, Rules
from ctcterm.diagnosis.expecting.seldom_levels import LONG_PAUSE
from ctcterm.diagnosis.limits import Limit
from ctcterm.diagnosis.name_sense import is_palm_button, is_part_sensor, is_supply
from ctcterm.diagnosis.scene import Point, Scene, slack
from ctcterm.diagnosis.weighing.ordering import causes_first
from ctcterm.model.names import Names

_UNEVEN = 1.3  # times a step's usual time; no stroke varies so much
_TOGETHER = 0.3  # seconds between two hands, on the mean
_GETTING_GOING = 10.0  # seconds after a break, until the rest is seen to be over
_TOO_LONG = 1.5  # times the longest press


class Breaks:
    """Two palm buttons do not fail together: if neither has been touched, nobody is there."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._palms: list[Point] = []
        self._began = self._seen_at = -math.inf

    def explain(self, found: Finding, rules: Rules, names: Names, now: float) -> bool:
        """Whether what would be a stop is a break."""
        causes = causes_first(found.clues, now)
        if causes and not self._goes_on(now):
            self._palms = _palms(causes, rules, self._scene, names)
            waits_for_hands = causes[0].signal in self._palms
            self._began = causes[0].onset if waits_for_hands else self._scene.idle_since
        if self._is_left_alone(found, causes, rules, names, now):
            self._seen_at = now
        # One hand comes a little before the other, and the task is seen to move on later still.
        return self._goes_on(now) or (not causes and now - self._seen_at < _GETTING_GOING)

    def _goes_on(self, now: float) -> bool:
        return now - self._seen_at <= QUIET_SECONDS

    def _is_left_alone(
        self, found: Finding, causes: list[Clue], rules: Rules, names: Names, now: float
    ) -> bool:
        palms = self._palms
        if not palms or found.lights_alarm or now - self._began > LONG_PAUSE:
            return False
        if any(_is_touched(palm, self._began, rules) for palm in palms):
            return False
        if not causes:  # the part has been put in, and the buttons come next
            return self._goes_on(now)
        others = [
            clue
            for clue in causes
            if clue.signal not in palms
            and not _is_left_to_a_person(clue, rules, self._scene, names)
        ]
        return causes[0] not in others and not any(
            clue.is_firm and clue.rank <= Rank.AWAITED for clue in others
        )


def _palms(causes: list[Clue], rules: Rules, scene: Scene, names: Names) -> list[Point]:
    named = [point for point in scene.points.values() if is_palm_button(point, names)]
    if len(named) > 1:
        return named
    for found in (_end_a_step(causes[0], rules, scene), _are_timed_alike(rules), _glimpsed(causes)):
        pair = [point for point in found if not is_part_sensor(point, names)]
        if len(pair) == 2:
            return pair
    return []


def _is_left_to_a_person(clue: Clue, rules: Rules, scene: Scene, names: Names) -> bool:
    """A part that is loaded by hand, or a guard that was opened once the machine was waiting."""
    point = clue.signal
    if not isinstance(point, Point):
        return False
    if isinstance(clue.rule, Seldom):
        return came_at_rest(point, scene) and not is_supply(point, names)
    rule = rules.follows.get(point.keys[int(clue.expected)])
    return clue.rank == Rank.UNDRIVEN and (rule is None or rule.is_scattered)


def _are_timed_alike(rules: Rules) -> list[Point]:
    pressed = [rule for rule in rules.follows.values() if rule.is_pressed]
    return [
        rule.sensor
        for rule in pressed
        if any(
            other is not rule
            and other.key == rule.key
            and abs(other.delay - rule.delay) < _TOGETHER
            for other in pressed
        )
    ]


def _glimpsed(causes: list[Clue]) -> list[Point]:
    """Presses that few samples catch end the same output, which is on now long, now short."""
    found = [clue.rule for clue in causes if isinstance(clue.rule, Glimpsed)]
    return [
        rule.sensor
        for rule in found
        if rule.valve is found[0].valve and _is_uneven(rule.limit, rule.valve.learned_period)
    ]


def _is_uneven(limit: Limit, period: float) -> bool:
    return limit.longest >= _UNEVEN * limit.usual + slack(period)


def tied_down(rules: Rules, now: float) -> Iterator[Clue]:
    """A program that guards against this waits for both buttons to be let go."""
    for rule in rules.follows.values():
        button = rule.sensor
        if not rule.is_pressed or button.level != rule.level:
            continue
        presses = rules.baseline.level(button.keys[rule.level]).spans
        if now - button.since > max(_TOO_LONG * presses.longest(0), QUIET_SECONDS):
            yield Clue(
                button,
                1 - rule.level,
                Rank.UNDRIVEN,
                button.since + (presses.usual if button.was_seen_to_come else 0.0),
                is_firm=False,
                rule=TiedDown(rule.level, presses),
                weakness=Weakness.TIED_DOWN,
            )


def _end_a_step(cause: Clue, rules: Rules, scene: Scene) -> list[Point]:
    """Two inputs that are made for a moment, and so end a step that takes now long, now short."""
    step = cause.stall.rule if cause.stall else None
    if not step or not _is_uneven(step.limit, scene.learned_task_period):
        return []
    return [
        each.point
        for each in step.awaits
        if each.point.role == "input" and each.ends_it > ENDS_IT
        if is_momentary(each.point.keys[each.level], rules.baseline)
        if each.point not in rules.paired
    ]


def _is_touched(palm: Point, since: float, rules: Rules) -> bool:
    """One of the two may be normally closed."""
    off, on = (rules.baseline.level(key).held for key in palm.keys)
    return palm.level != int(on > off) or (palm.was_seen_to_come and palm.since > since)
