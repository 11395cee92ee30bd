"""Learning the signs of a pause: a point, seldom so, with which the machine comes to rest.

What lasts through such a pause teaches nothing, so the times of healthy running stay tight.
"""

from collections.abc import Iterable, Iterator

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learning.stop_buttons import STEADY_SECONDS, MayBeButton, pressed_for
from ctcterm.diagnosis.limits import LONGEST_PRESS
from ctcterm.diagnosis.scene import Point, Scene, slack
from ctcterm.diagnosis.tallies import Level, Spans

_REST_SECONDS = 8.0
_SIGN_SECONDS = 4.0  # for which a sign has lasted, unlike a flicker or a button
_RUN_OUT_SECONDS = 90.0  # in which a line empties after it has been told to stop
_FLASH_SECONDS = 2.5  # in which a flashing lamp has been both on and off
_DWELL_SECONDS = 20.0  # a test or a cure within the cycle seldom takes longer
_BETWEEN_PAUSES = 300.0  # seconds, on the mean; what comes more often wanders
_FEW_ANSWERS = 60
_SELDOM = 0.25  # of the machine's work is done with it, run-outs included


def may_be_sign(point: Point, level: Level, baseline: Baseline) -> bool:
    return _is_rare(point, level, baseline) and not level.echoes


def _is_rare(point: Point, level: Level, baseline: Baseline) -> bool:
    """A pause that is over before the line has run empty counts as a mere stay."""
    stays = 1 + level.pauses.count
    if point.role == "input" and level.spans.longest(0) < _RUN_OUT_SECONDS / 2:
        stays += int(baseline.seconds / _BETWEEN_PAUSES)
    return level.spans.count <= stays and level.work < _SELDOM * baseline.work


def _is_first(point: Point, among: Iterable[Point]) -> bool:
    return all(point.since < other.since - other.period for other in among if other is not point)


def has_run_with(point: Point, baseline: Baseline, scene: Scene) -> bool:
    """Whether the machine has done more since it changed than to run empty."""
    return scene.work - point.work_at_edge > work_to_run_empty(baseline)


def work_to_run_empty(baseline: Baseline) -> float:
    rate = baseline.work / max(baseline.seconds, 1.0)
    return max(rate * _RUN_OUT_SECONDS / 2, _FEW_ANSWERS)


def is_at_rest(baseline: Baseline, scene: Scene, now: float) -> bool:
    return scene.rests(now, _REST_SECONDS, baseline.work / max(baseline.seconds, 1.0))


def signs_of_rest(
    baseline: Baseline, scene: Scene, now: float, may_be_button: MayBeButton
) -> list[Point]:
    """The inputs and flags that may have asked a machine to rest, as it has just begun to.

    Where there are none, the run lamp that a stop button has put out.
    """
    came = {
        point: baseline.levels.get(point.keys[point.level], Level())
        for point in scene.points.values()
        if not point.is_work and point.level is not None
        if point.was_seen_to_come and _SIGN_SECONDS <= now - point.since < _RUN_OUT_SECONDS
        if point.since - point.edges[-2] >= STEADY_SECONDS
        if not has_run_with(point, baseline, scene)  # as with a selector that was turned lately
    }
    rare = {point: level for point, level in came.items() if _is_rare(point, level, baseline)}
    asking = [point for point in rare if point.role != "output"]
    # A lamp that answers a switch may be seen just before it, so that it seems an echo.
    signs = [
        point
        for point in asking
        if not rare[point].echoes or (rare[point].echoes == 1 and _is_first(point, asking))
    ]
    lamps = (point for point in rare if point.role == "output" and not point.level)
    return signs or [lamp for lamp in lamps if pressed_for(lamp, scene, may_be_button)]


def levels_held(scene: Scene, now: float) -> Iterator[tuple[str, float]]:
    """Each with its share of the time: a lamp that flashes holds both."""
    for point in scene.points.values():
        held = [n for n in (0, 1) if point.came(n, now - _FLASH_SECONDS, now) is not None]
        for level in held:
            yield point.keys[level], 1 / len(held)


class PauseLearner:
    def __init__(self, baseline: Baseline, scene: Scene, may_be_button: MayBeButton) -> None:
        self._baseline, self._scene, self._may_be_button = baseline, scene, may_be_button
        self.signs: set[Point] = set()
        self._was_resting = False
        self._rest_began = self._rested_at = 0.0

    @property
    def is_paused(self) -> bool:
        return bool(self.signs)

    @property
    def rests_in_pause(self) -> bool:
        return bool(self.signs) and self._was_resting

    def was_asked_by(self, pressed: float, let_go: float) -> bool:
        """Whether a press was under way as the pause began, as a stop button's is."""
        began = (sign.since + sign.period for sign in self.signs if sign.role != "input")
        return let_go - pressed <= LONGEST_PRESS and any(pressed < time for time in began)

    def look(self, now: float) -> None:
        scene, baseline = self._scene, self._baseline
        resting = is_at_rest(baseline, scene, now)
        if resting and not self._was_resting:
            self._rest_began = now
            self._take_signs(signs_of_rest(baseline, scene, now, self._may_be_button), now)
        elif resting and not self.signs and now - self._rest_began <= _SIGN_SECONDS:
            # What is asked for within a dwell has not yet lasted when the rest begins.
            latest = min(self._rest_began, scene.worked_at + baseline.rests.longest(0))
            signs = signs_of_rest(baseline, scene, now, self._may_be_button)
            self._take_signs([point for point in signs if point.since <= latest], now)
        self._was_resting = resting
        self._rested_at = now if resting else self._rested_at
        for point in [sign for sign in self.signs if has_run_with(sign, baseline, scene)]:
            self.signs.remove(point)
            if point.level is not None:
                baseline.level(point.keys[point.level]).pauses = Spans()

    def _take_signs(self, signs: list[Point], now: float) -> None:
        asked_at = min((point.since for point in (*self.signs, *signs)), default=now)
        for point in signs:
            self._baseline.level(point.keys[point.level or 0]).echoes = 0
        # The flags of stations that run empty come later, and do so when parts fail too.
        self.signs.update(p for p in signs if p.role != "flag" or p.since < asked_at + p.period)

    def on_edge(self, point: Point, level: int, seconds: float) -> bool:
        """True if it ends a pause of its own."""
        if point in self.signs:
            self.signs.remove(point)
            # Or else the machine did not wait for it. A flag may be read after the first strokes.
            if self._was_resting or point.since - self._rested_at < slack(point.period):
                self._baseline.level(point.keys[1 - level]).pauses.add(seconds)
            return True
        known = self._baseline.levels.get(point.keys[level])
        if known and known.pauses.count and may_be_sign(point, known, self._baseline):
            is_brief = known.pauses.count == 1 and known.pauses.total < _DWELL_SECONDS
            if is_brief and seconds < STEADY_SECONDS:
                known.pauses = Spans()  # it comes with every cycle, which has a long dwell
            else:
                self.signs.add(point)
        return False

    def finish(self, now: float) -> None:
        """A pause that is cut off by the end has lasted at least so long."""
        for point in self.signs if self._was_resting else ():
            if point.level is not None:
                self._baseline.level(point.keys[point.level]).pauses.add(now - point.since)

    def forget(self) -> None:
        self.signs.clear()
