"""A machine that its operator starts with two buttons, and has left for a break."""

from ctcterm.diagnosis.clues import Clue, Finding, Rank
from ctcterm.diagnosis.follows import LONGEST_PRESS
from ctcterm.diagnosis.guesses import is_palm_button, is_part_sensor
from ctcterm.diagnosis.rules import ENDS_IT, Rules
from ctcterm.diagnosis.scene import Point, Scene, slack
from ctcterm.diagnosis.seldom_levels import LONG_PAUSE
from ctcterm.diagnosis.weighing import causes_first
from ctcterm.model.names import Names

_UNEVEN = 1.3  # times a step's usual time; no stroke varies so much


def waits_for_both_hands(
    found: Finding, rules: Rules, scene: Scene, names: Names, now: float
) -> bool:
    """Two palm buttons do not fail together: if neither has been touched, nobody is there."""
    causes = causes_first(found.clues, now)
    if not causes or found.lights_alarm or now - causes[0].onset > LONG_PAUSE:
        return False
    named = [point for point in scene.points.values() if is_palm_button(point, names)]
    palms = named if len(named) > 1 else _pressed_together(causes[0], rules, scene, names)
    if causes[0].signal not in palms:
        return False
    if any(c.is_firm and c.rank <= Rank.AWAITED and c.signal not in palms for c in causes):
        return False
    return not any(_is_touched(palm, causes[0].onset, rules) for palm in palms)


def _pressed_together(cause: Clue, rules: Rules, scene: Scene, names: Names) -> list[Point]:
    """Two inputs that are made for a moment, and so end a step that takes now long, now short."""
    step = cause.stall.rule if cause.stall else None
    if not step or step.limit.longest < _UNEVEN * step.limit.usual + slack(scene.task_period):
        return []
    pressed = [
        each.point
        for each in step.awaits
        if each.point.role == "input" and each.ends_it > ENDS_IT
        if rules.baseline.level(each.point.keys[each.level]).spans.usual < LONGEST_PRESS
        if each.point not in rules.paired and not is_part_sensor(each.point, names)
    ]
    return pressed if len(pressed) == 2 else []


def _is_touched(palm: Point, since: float, rules: Rules) -> bool:
    """One of the two may be normally closed."""
    off, on = (rules.baseline.level(key).held for key in palm.keys)
    return palm.level != int(on > off) or (palm.was_seen_to_come and palm.since > since)
