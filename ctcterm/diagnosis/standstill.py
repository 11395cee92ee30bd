"""Whether a machine stands, by its inputs alone, whatever has or has not been learned."""

from itertools import pairwise

from ctcterm.diagnosis.scene import MANY_SENSORS, Point, Scene, slack

STOOD_BESIDE_WORK = 30.0  # seconds; while the rest works, a task may just wait for its turn
CYCLIC_EDGES = 4  # the first sight and three changes, so that both its levels have been timed
_OVERSTAYED = 1.5  # times the longest that it has stood
_EARLIER_STOP = 3.0  # times the next longest; its usual stays come again in every cycle
_FLICKER_CHANGES = 3
FLICKER_SECONDS = 1.1  # on or off; few lamps flash more slowly
_SHORTEST_STANDSTILL = 5.0  # seconds


def sensors_of(scene: Scene) -> list[Point]:
    role = "flag" if scene.has_only_flags() else "input"
    return [point for point in scene.points.values() if point.role == role]


def moved_since(scene: Scene, time: float) -> list[Point]:
    return [each for each in sensors_of(scene) if each.was_seen_to_come and each.since > time]


def flickers(point: Point) -> bool:
    """As a lamp, a clock flag or a level switch on its edge does: three quick changes or more."""
    changes = list(point.edges)[1:][-_FLICKER_CHANGES:]
    is_quick = all(b - a < FLICKER_SECONDS + point.period for a, b in pairwise(changes))
    return len(changes) == _FLICKER_CHANGES and is_quick


def flashes(point: Point, now: float) -> bool:
    """It flickers, and still does."""
    return flickers(point) and now - point.since < FLICKER_SECONDS + point.period


def came_to_rest_at(scene: Scene, now: float) -> float | None:
    """Since when inputs that came and went have stood, but for a pump's or a lubricator's."""
    if _is_plainly_at_work(scene, now):
        return None
    cyclic = [each for each in sensors_of(scene) if len(each.edges) >= CYCLIC_EDGES]
    standing = [each.since for each in cyclic if now - each.since > _longest_stay(each)]
    return max(standing) if len(standing) >= MANY_SENSORS > len(cyclic) - len(standing) else None


def _is_plainly_at_work(scene: Scene, now: float) -> bool:
    """It spares a running machine the look at every input."""
    moving = set()
    for point in reversed(scene.recent):
        if now - point.since > _SHORTEST_STANDSTILL:
            break
        if point.role == "input" and len(point.edges) >= CYCLIC_EDGES:
            moving.add(point)
            if len(moving) >= MANY_SENSORS:
                return True
    return False


def _longest_stay(point: Point) -> float:
    longest, second, *_ = sorted((b - a for a, b in pairwise(point.edges)), reverse=True)
    if len(point.edges) == point.edges.maxlen and longest > _EARLIER_STOP * second:
        longest = second
    return max(_OVERSTAYED * longest + slack(point.period), _SHORTEST_STANDSTILL)
