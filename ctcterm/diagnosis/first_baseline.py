"""When a machine may teach a first baseline, and when that is fit to judge by."""

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.guesses import guessed_signals
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.rules import Rules
from ctcterm.diagnosis.scene import MANY_SENSORS, Point, Scene, Visit
from ctcterm.diagnosis.standstill import flickers, moved_since, sensors_of
from ctcterm.diagnosis.tallies import Level
from ctcterm.diagnosis.words import Words

_MOVING_SECONDS, _CYCLE_SECONDS = 10.0, 30.0
_YOUNG_SECONDS, _YOUNG_CYCLES = 90.0, 10
_WAIT_FOR_SENSORS = 600.0  # seconds; inputs that answer nothing by then only flicker


def seems_to_work(scene: Scene, now: float) -> bool:
    """With no baseline to tell. A lamp, a timer's task or a lubricator goes on through a stop."""
    visits = scene.working_visits()
    signals: list[Point | Visit] = [*scene.points.values(), *visits]
    moved = [each for each in signals if each.was_seen_to_come]
    if not any(now - each.since < _MOVING_SECONDS for each in moved):
        return False
    lately = [each for each in moved if now - each.since < _CYCLE_SECONDS]
    sensors = len(moved_since(scene, now - _CYCLE_SECONDS))
    return sensors >= MANY_SENSORS or (bool(visits) and all(visit in lately for visit in visits))


def is_young(rules: Rules) -> bool:
    """Without its last few cycles it would know much less."""
    baseline = rules.baseline
    has_few_cycles = bool(rules.sensors) and baseline.work < _YOUNG_CYCLES * rules.work_a_cycle
    return not baseline.is_usable or baseline.seconds < _YOUNG_SECONDS or has_few_cycles


def has_too_few_cycles(baseline: Baseline, scene: Scene) -> bool:
    """What is expected after so few is only a pump's, and a stop would pass for normal."""
    stays = [baseline.levels.get(each.keys[1], Level()).spans.count for each in sensors_of(scene)]
    cyclic = sorted((times for times in stays if times > 1), reverse=True)
    return len(cyclic) >= MANY_SENSORS and cyclic[MANY_SENSORS - 1] < FEWEST_CYCLES


def has_only_stood(rules: Rules, scene: Scene, words: Words) -> bool:
    """Through a whole lesson. A task or a name must say so: a small machine moves as little."""
    moved = [each for each in sensors_of(scene) if each.was_seen_to_come and not flickers(each)]
    if len(moved) >= MANY_SENSORS or len(rules.sensors) > 1:
        return False
    if visits := scene.working_visits():
        return not all(visit.was_seen_to_come for visit in visits)
    still = [each for each in scene.points.values() if not each.was_seen_to_come]
    return any(each in still for each in guessed_signals(scene, words))


def is_known_at_work(rules: Rules, scene: Scene) -> bool:
    """The steps of a pump, or of a polling loop, are known long before a slow cycle is."""
    if scene.has_many_sensors:
        return True
    moved = sum(point.role == "input" and point.was_seen_to_come for point in scene.points.values())
    if moved >= MANY_SENSORS and rules.baseline.seconds < _WAIT_FOR_SENSORS:
        return False
    visits = scene.working_visits()
    return bool(visits) and all(v.was_seen_to_come and v.step in rules.steps for v in visits)
