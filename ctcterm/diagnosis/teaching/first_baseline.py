"""When a machine may teach a first baseline, and when that is fit to judge by."""

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.name_sense import is_alarm, is_lamp
from ctcterm.diagnosis.scene import MANY_SENSORS, Point, Scene, Visit
from ctcterm.diagnosis.standstill import flickers, moved_since, sensors_of
from ctcterm.diagnosis.tallies import Level
from ctcterm.diagnosis.telling.guesses import unanswered_by_name
from ctcterm.diagnosis.words import Words
from ctcterm.model.names import Names

_MOVING_SECONDS, _CYCLE_SECONDS = 10.0, 30.0
_YOUNG_SECONDS, _YOUNG_CYCLES = 90.0, 10
_MANY_HELD = 6  # inputs and outputs that stay on; a small machine has fewer guards and pumps
_ITS_START = 0.1  # of a lesson
_WAIT_FOR_SENSORS = 600.0  # seconds; inputs that answer nothing by then only flicker


def seems_to_work(scene: Scene, names: Names, now: float) -> bool:
    """With no baseline to tell. A lamp, a timer's task or a lubricator goes on through a stop."""
    visits = scene.working_visits()
    signals: list[Point | Visit] = [*scene.points.values(), *visits]
    moved = [each for each in signals if each.was_seen_to_come]
    if not any(now - each.since < _MOVING_SECONDS for each in moved):
        return False
    lately = [each for each in moved if now - each.since < _CYCLE_SECONDS]
    sensors = len(moved_since(scene, now - _CYCLE_SECONDS))
    all_go_on = bool(visits) and all(visit in lately for visit in visits)
    return sensors >= MANY_SENSORS or (all_go_on and not _only_signals(scene, names))


def _only_signals(scene: Scene, names: Names) -> bool:
    """Nothing has moved but a lamp or two, or the steps that go round are an alarm's."""
    stepping = [visit for visit in scene.working_visits() if visit.was_seen_to_come]
    if any(is_alarm(names.numbered("step", visit.step).name) for visit in stepping):
        return True
    moved = [point for point in scene.points.values() if point.was_seen_to_come]
    if len(moved) >= MANY_SENSORS or set(moved) & set(sensors_of(scene)):
        return False
    if moved and all(is_lamp(point, names) for point in moved):
        return True
    # A small program may be no more than timed steps, with an output that they switch.
    return all(map(flickers, moved)) and (_is_big(scene) or not (stepping or moved))


def _is_big(scene: Scene) -> bool:
    held = (p for p in scene.points.values() if p.level and not p.was_seen_to_come)
    return sum(point.role != "flag" for point in held) >= _MANY_HELD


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


def has_only_stood(rules: Rules, scene: Scene, words: Words, now: float) -> bool:
    """Through a whole lesson. A small machine at work moves no more than a lubricator does."""
    moved = [each for each in sensors_of(scene) if each.was_seen_to_come and not flickers(each)]
    if len(moved) > 1 or len(rules.sensors) > 1:
        return False
    return (
        _only_signals(scene, words.names)
        or (_is_big(scene) and not all(v.was_seen_to_come for v in scene.working_visits()))
        or bool(unanswered_by_name(scene, words))
        or _has_stood_since_its_start(scene, now)
    )


def _has_stood_since_its_start(scene: Scene, now: float) -> bool:
    began = scene.seen_since or now
    signals: list[Point | Visit] = [*scene.points.values(), *scene.visits.values()]
    last = max((each.since for each in signals), default=began)
    return last - began < _ITS_START * (now - began)


def is_known_at_work(rules: Rules, scene: Scene, names: Names) -> bool:
    """The steps of a pump, or of a polling loop, are known long before a slow cycle is."""
    if scene.has_many_sensors:
        return True
    moved = sum(point.role == "input" and point.was_seen_to_come for point in scene.points.values())
    if moved >= MANY_SENSORS and rules.baseline.seconds < _WAIT_FOR_SENSORS:
        return False
    visits = scene.working_visits()
    are_known = bool(visits) and all(v.was_seen_to_come and v.step in rules.steps for v in visits)
    return are_known and not _only_signals(scene, names)
