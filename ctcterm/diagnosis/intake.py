"""Putting each channel's changes into the scene."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

from ctcterm.diagnosis.baseline import MOST_POINTS
from ctcterm.diagnosis.scene import Number, Point, Scene, Visit, role_of
from ctcterm.model.events import Stored

LARGEST = 1e100  # nothing measures more, and sums of values must stay finite

Taker: TypeAlias = Callable[[float, Stored], None]


class Listeners(NamedTuple):
    on_edge: Callable[[Point, int, float, float], None]  # its level, the time, and the edge before
    on_visit: Callable[[Visit, float, int], None]  # its end, and the step that follows
    on_sight: Callable[[float], None]  # the machine has come into it


def _step_number(value: Stored) -> int | None:
    return int(value) if isinstance(value, int) and 0 <= value < 2**32 else None


class Takers(dict[str, Taker]):
    """By channel. Each is made when its channel is first met."""

    def __init__(self, scene: Scene, listeners: Listeners) -> None:
        self._scene = scene
        self._on_edge, self._on_visit, self._on_sight = listeners

    def __missing__(self, channel: str) -> Taker:
        scene, role = self._scene, role_of(channel)
        task, _, part = channel.removeprefix("task").partition(".")
        taker: Taker = lambda time, value: None  # noqa: E731
        if role in ("analog", "number"):
            taker = partial(self._take_number, scene.number(channel))
        elif role and len(scene.points) < MOST_POINTS:
            taker = partial(self._take_point, scene.point(channel))
        elif channel.startswith("task") and task.isascii() and task.isdecimal() and len(task) < 4:
            taker = partial(self._take_parent if part else self._take_step, int(task))
        elif channel in ("run", "fault"):
            taker = partial(self._take_state, channel)
        self[channel] = taker
        return taker

    def _take_point(self, point: Point, time: float, value: Stored) -> None:
        scene = self._scene
        level = int(value) if value in (0, 1) and value is not None else None
        if level == point.level:
            return
        before, was = point.since, point.level
        point.level, point.since, point.work_at_edge = level, time, scene.work
        point.was_seen_to_come = was is not None
        if was is None or level is None:
            point.edges.clear()
            point.edges.append(time)
            self._see(time)
            return
        point.edges.append(time)
        scene.recent.append(point)
        self._on_edge(point, level, time, before)

    def _see(self, time: float) -> None:
        if self._scene.seen_since is None and not self._scene.is_blind:
            self._scene.seen_since = time
            self._on_sight(time)

    def _take_number(self, number: Number, time: float, value: Stored) -> None:
        if isinstance(value, int | float) and abs(value) < LARGEST:
            number.value = value
            number.history.append((time, value))
        else:
            number.value = None
            number.history.clear()

    def _take_step(self, task: int, time: float, value: Stored) -> None:
        scene = self._scene
        last, step = scene.visits.get(task), _step_number(value)
        if last and last.step == step:
            return
        if last and step is not None:
            self._on_visit(last, time, step)
        if step:
            # A task that starts while others are watched is seen to start.
            seen = bool(last) or any(
                v.was_seen_to_come or v.since < time - scene.task_period
                for v in scene.visits.values()
            )
            scene.visits[task] = Visit(task, step, time, seen, last.step if last else 0, scene.work)
            self._see(time)
        else:
            scene.visits.pop(task, None)

    def _take_parent(self, task: int, time: float, value: Stored) -> None:
        self._scene.parents[task] = value if isinstance(value, int) else 0

    def _take_state(self, channel: str, time: float, value: Stored) -> None:
        scene = self._scene
        if channel == "fault":
            scene.fault = str(value or "")
            return
        if value == "running" and scene.is_halted:
            # Its steps get their time anew.
            scene.visits = {
                task: visit._replace(since=time) for task, visit in scene.visits.items()
            }
        was_running = scene.run is not None and not scene.is_halted
        scene.run = None if value is None else str(value)
        if was_running or not scene.is_halted:
            scene.halted_at = time if scene.is_halted else None
