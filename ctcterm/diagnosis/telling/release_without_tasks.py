"""What set a machine free that shows no tasks."""

from ctcterm.diagnosis.scene import MANY_SENSORS, Point, Scene, slack

_STOOD_SECONDS = 10.0  # longer than with tasks, as no step tells a wait from a dwell
_REPLY_SECONDS = 0.5  # in which a program answers an input
_CHAIN_SECONDS = 5.0  # what is switched so soon after is only the next of the cycle
CYCLE_SECONDS = 15.0  # in which a machine at work moves several inputs
MOST_INPUTS = 3


class ReleaseWithoutTasks:
    """Which input changed just before the outputs that had stood went on switching."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._inputs: list[tuple[Point, int]] = []
        self.moved_at = self._chained_at = 0.0
        self._output: Point | None = None  # whose inputs are yet to be looked at
        self._has_gone_on = False  # or it was only a pump, which its pressure switch started

    def on_edge(self, point: Point, time: float, before: float) -> None:
        if self._scene.visits:
            return
        self._look(time)
        if point.role == "input" and self._inputs and time - self.moved_at < CYCLE_SECONDS:
            self._has_gone_on = self._has_gone_on or self._works(self.moved_at, time)
        elif point.role == "output" and time - before >= _STOOD_SECONDS:
            self._on_output(point, time)

    def _on_output(self, output: Point, time: float) -> None:
        if self._works(time - _STOOD_SECONDS, time - _reach(output)):
            return
        if time - self._chained_at > _CHAIN_SECONDS:
            self.forget()
            self._output, self.moved_at = output, time
        self._chained_at = time

    def _works(self, start: float, end: float) -> bool:
        moved = set()
        for point in reversed(self._scene.recent):
            if point.role == "input" and any(start < at <= end for at in list(point.edges)[1:]):
                moved.add(point)
            if len(moved) >= MANY_SENSORS or point.since <= start:
                break
        return len(moved) >= MANY_SENSORS

    def _look(self, now: float) -> None:
        """Once the inputs have been sampled after it."""
        output, moved_at = self._output, self.moved_at
        if not output or now - moved_at < output.period:
            return
        near = []
        for point in self._scene.points.values():
            edges = list(point.edges)[1:] if point.role == "input" else []
            lately = [at for at in edges if at > moved_at - _STOOD_SECONDS]
            if lately and moved_at - _reach(output) <= lately[0] <= moved_at + point.period:
                level = ((point.level or 0) + len(lately) - 1) % 2
                near.append((lately[0], -level, point.name, point, level))
        first = min((each[0] for each in near), default=moved_at)
        before = [each for each in sorted(near) if each[0] < moved_at or first >= moved_at]
        self._output, self._inputs = None, [each[3:] for each in before[:MOST_INPUTS]]

    def forget(self) -> None:
        """A new stop has begun."""
        self._output, self._inputs, self._has_gone_on = None, [], False

    def inputs(self) -> list[tuple[Point, int]]:
        """Each with the level that it went to; none until the machine has gone on."""
        return self._inputs if self._has_gone_on else []


def _reach(output: Point) -> float:
    return _REPLY_SECONDS + slack(output.period)
