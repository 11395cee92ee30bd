"""Learning where analog values, positions and registers go with an output, or in a step."""

import math
from itertools import pairwise, takewhile

from ctcterm.diagnosis.baseline import MOST_NUMBERS, Baseline
from ctcterm.diagnosis.scene import Number, Scene, slack
from ctcterm.diagnosis.tallies import Move, Range, keep_highest, keep_lowest

_FAIR_TRIAL = 8
_MOST_CAUSES = 64  # for one number
_ENOUGH = 200  # moves; after that a cause is looked at now and then
_SETTLED = 0.75  # of the way
_NEAR_THE_END = 0.2  # of a stretch
_SAMPLE_AFTER = 0.2  # seconds after it, in which little changes
_ONE_WAY = 0.85  # of all its distance, a move that belongs to a cause goes in one direction
_CLEAR_OF_START = 0.3  # of the usual move, even its poorest end lies from the usual start
_BAND = 1.07  # the ratio of one band's values to the next one's
MOST_BANDS = 64
_GLIDING_VALUES = 60
_STANDING_SECONDS = 1.5
READ_TWICE, _SHORTEST_HALT = 2.2, 1.0  # periods and seconds; less may be a sample that is late
STILL = 0.04  # of its range; more than noise


def band_of(value: float) -> int:
    return round(math.copysign(math.log(abs(value) + 1, _BAND), value))


def stands(number: Number, extent: Range, seconds: float, now: float) -> bool:
    """Whether it has been where it is for so long."""
    earlier, value = number.at(now - seconds), number.value
    if earlier is None or value is None:
        return False
    room = STILL * (extent.highest[0] - extent.lowest[0])
    return all(abs(was - value) <= room for was in (earlier, *_values_since(number, now - seconds)))


def usual_start(move: Move) -> float:
    return move.start / max(move.count, 1)


def usual_end(move: Move) -> float:
    return move.end / max(move.count, 1)


def poorest_end(move: Move) -> float:
    """The end nearest to the start; in many cycles one or two are misread, and passed over."""
    ends = move.lowest if move.rises else move.highest
    if move.is_coarse:  # nearly every end was seen too early
        return usual_end(move)
    return ends[min(move.count // 20, 2, len(ends) - 1)] if ends else usual_start(move)


def is_repeatable(move: Move) -> bool:
    """False for noise and for drift, and for a counter, whose ends are its next starts."""
    way = usual_end(move) - usual_start(move)
    return (
        way != 0
        and abs(move.end - move.start) >= _ONE_WAY * move.distance
        and (poorest_end(move) - usual_start(move)) / way >= _CLEAR_OF_START
    )


class NumberLearner:
    def __init__(self, baseline: Baseline, scene: Scene) -> None:
        self._baseline, self._scene = baseline, scene
        self._followed: list[Number] = []
        self._dropped: set[tuple[str, str]] = set()
        self._candidates: dict[str, list[Number]] = {}  # by cause
        self._times: dict[str, int] = {}
        self._standing: list[tuple[Range, str]] = []  # at the last review
        self._work = 0

    def review(self, since: float, now: float) -> None:
        """Note the range of each analog value and position, and follow the numbers that move."""
        ranges = self._baseline.ranges
        if self._scene.work > self._work:  # so where they stood was no stop
            for extent, band in self._standing:
                if band in extent.bands or len(extent.bands) < MOST_BANDS:
                    extent.bands[band] = extent.bands.get(band, 0) + 1
        self._standing, self._work = [], self._scene.work
        for number in self._scene.numbers.values():
            is_measured = number.is_measured or number.name in ranges or _is_a_position(number)
            if is_measured and number.value is not None:
                extent = ranges.setdefault(number.name, Range())
                values = _values_since(number, since)
                keep_lowest(extent.lowest, min(values))
                keep_highest(extent.highest, max(values))
                if stands(number, extent, _STANDING_SECONDS + number.period, now):
                    self._standing.append((extent, str(band_of(number.value))))
                elif number.role == "number":
                    self._standing += [(extent, str(band_of(at))) for at in _halts(number, since)]
        moving = [n for n in self._scene.numbers.values() if len(n.history) > 2]
        moving.sort(key=lambda n: (n.role != "analog", n.name[0] != "S"))
        if moving[:MOST_NUMBERS] != self._followed:
            self._followed, self._candidates = moving[:MOST_NUMBERS], {}

    def wants(self, cause: str) -> bool:
        if cause not in self._candidates:
            self._candidates[cause] = [
                number for number in self._followed if (number.name, cause) not in self._dropped
            ]
        if not self._candidates[cause]:
            return False
        times = self._times[cause] = self._times.get(cause, 0) + 1
        return times <= _ENOUGH or times % _FAIR_TRIAL == 0

    def on_stretch(self, cause: str, start: float, end: float) -> None:
        """Called once every number has been sampled after `end`."""
        is_a_step = cause.startswith("step")
        for number in self._candidates.get(cause, ()):
            first, late = number.at(start), self._scene.task_period
            # The end is seen late too, when a pressure that is let off may have gone already.
            moments = (end, end + number.period, max(end - late, start))
            ends = [value for time in moments if (value := number.at(time)) is not None]
            if first is None or len(ends) < len(moments):
                continue
            if _is_missed(number, start, end, 0.0 if is_a_step else late):
                continue
            moves = self._baseline.moves.get(number.name)
            if moves is None and len(self._baseline.moves) >= MOST_NUMBERS:
                continue
            moves = self._baseline.moves.setdefault(number.name, {})
            move = moves.setdefault(cause, Move())
            # The cause is seen late, when a quick value is already on its way.
            earlier = number.at(start - late)
            # The last sample may have been taken well before the end, or the next well after it.
            is_fresh = not is_a_step and number.period <= slack(late)
            last = _farthest(ends, earlier if is_fresh and earlier is not None else first)
            if earlier is not None and abs(last - earlier) > abs(last - first):
                first = earlier
            _add(move, first, last)
            move.coarse += number.role == "analog" and number.period > _NEAR_THE_END * (end - start)
            move.settling.add(settling(number, start, first, last))
            if move.count >= _FAIR_TRIAL and (not is_repeatable(move) or _is_crowded(moves)):
                del moves[cause]
                self._dropped.add((number.name, cause))
                self._candidates[cause] = [n for n in self._candidates[cause] if n is not number]


def _values_since(number: Number, since: float) -> list[float]:
    """Its present value too. A stroke's pressure may come and go between two reviews."""
    later = takewhile(lambda change: change[0] > since, reversed(number.history))
    return [value for _, value in later] or [number.history[-1][1]]


def _halts(number: Number, since: float) -> set[float]:
    """Where an axis was read twice alike. A short halt falls between two reviews."""
    lately = takewhile(lambda pair: pair[0][0] > since, pairwise(reversed(number.history)))
    least = max(READ_TWICE * number.period, _SHORTEST_HALT)
    return {at for (left, _), (came, at) in lately if left - came > least}


def _is_a_position(number: Number) -> bool:
    """A register that glides there and back, unlike a counter, a timer or a state's number."""
    values = [value for _, value in number.history]
    if len(values) < _GLIDING_VALUES or len(set(values)) < _GLIDING_VALUES / 2:
        return False
    moves = [later - earlier for earlier, later in pairwise(values)]
    return min(sum(move > 0 for move in moves), sum(move < 0 for move in moves)) > len(moves) / 3


def _farthest(values: list[float], origin: float) -> float:
    return max(values, key=lambda value: abs(value - origin))


def _is_missed(number: Number, start: float, end: float, let_off: float) -> bool:
    """Whether it was changing, and no sample fell near the end.

    An output is seen to go off up to `let_off` late, so for it the later half of its time will do.
    """
    near = _NEAR_THE_END * (end - start)
    if number.period < near + _SAMPLE_AFTER:
        return False
    first, last = end - near, end + _SAMPLE_AFTER
    if let_off:
        first, last = (start + end - let_off) / 2, end - let_off / 2
    latest = next((time for time, _ in reversed(number.history) if time <= last), start)
    return start - 2 * number.period < latest < first


def _is_crowded(moves: dict[str, Move]) -> bool:
    return (
        len(moves) > _MOST_CAUSES
        and sum(m.count > _FAIR_TRIAL for m in moves.values()) > _MOST_CAUSES
    )


def _add(move: Move, first: float, last: float) -> None:
    move.count += 1
    move.start += first
    move.end += last
    move.distance += abs(last - first)
    keep_lowest(move.lowest, last)
    keep_highest(move.highest, last)


def settling(number: Number, start: float, first: float, last: float) -> float:
    """Seconds from `start` until it had gone most of the way; 0 if it has not."""
    reached = start
    for time, value in reversed(number.history) if last != first else ():
        if time <= start:
            break
        if (value - first) / (last - first) >= _SETTLED:
            reached = time
    return reached - start
