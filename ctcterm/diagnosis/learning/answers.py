"""Learning which output each sensor answers, at which level and how soon."""

import math
from collections.abc import Mapping

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.scene import Point, Scene, mean_error, slack
from ctcterm.diagnosis.tallies import Answer

SAME_SAMPLE = 1.2  # periods; within this, the order of two changes is not known
_TIMED_ANSWERS = 300
_LOT, _WORN = 10, 0.1  # so many answers, slower by this share on the mean, may show wear
_LONGEST_DELAY = 60.0
_FAR_SECONDS = 1.0  # from the usual delay; what lies farther off counts no more
_EXCEPTION_SECONDS = 10.0  # what a cycle counts for in which one came without the other
_FRESH_CANDIDATES = 48  # that one edge may add
# A sensor's edges at which candidates are sought. Following them is most of the work of learning.
_SEEK_AT = frozenset((1, 2, 3, 4, 5, 17, 59, 239, 959, 3839, 15359))
_FAIR_TRIAL = 6  # cycles, before a candidate may be dropped
_UNEVEN = 1.4  # times its usual; a stroke's time varies less
_MOSTLY = 0.65  # of the times asked; a part may be taken before it is sampled
_SHORTEST_STROKE, _LONGEST_WAIT = 1.6, 15.0  # periods, and seconds
_SAME_TIME = 0.05  # seconds
_UNEVEN_ERROR = 0.08  # of a mean, by which those of two lots of uneven times may differ
_ONE_IN = 60  # of so many strokes, one may be slower still
_EXPLAINED, _SEEN = 0.9, 0.15  # shares of a sensor's arrivals, and of the times it was asked
_KEPT_EARLY, _KEPT_LATE, _LATE = 6, 1, 100  # of each kind, before and after that many cycles
_MOST_RIVALS = 32
_BRIEF = 1.6  # periods; what lasts no longer is missed by some samples
FEWEST_GLIMPSES = 2
_BY_CHANCE = 0.08  # of all samples; a lamp that flashes more often goes off as anything comes
_LEAVING_SECONDS = 1.0  # in which a cam, or a belt's eye, is left once its motor has started


class _Pair:
    """An Answer, and how its two points stand now."""

    __slots__ = (
        "answer", "asked_at", "driver", "driver_level", "is_asked_anew", "level", "lot", "sensor",
    )  # fmt: skip

    def __init__(self, scene: Scene, sensor: str, driver: str, answer: Answer) -> None:
        self.sensor, self.level = scene.level(sensor)
        self.driver, self.driver_level = scene.level(driver)
        self.answer = answer
        self.asked_at: float | None = None  # while the driver's last coming is unanswered
        self.is_asked_anew = False  # the sensor was still there then, and has gone since
        self.lot: list[float] | None = None  # delays that are held back until they show no wear


def exceptions(answer: Answer) -> int:
    """Cycles in which one of the two came without the other."""
    return max(answer.asked, answer.arrivals) - answer.answered


def mismatch(answer: Answer) -> float:
    """Seconds of a cycle in which the two differ. A true driver is its sensor's closest match."""
    asked, arrivals = max(answer.asked, 1), max(answer.arrivals, 1)
    differ = answer.apart.usual * answer.apart.count / asked + answer.unasked / arrivals
    return differ + _EXCEPTION_SECONDS * max(exceptions(answer) - 1, 0) / max(asked, arrivals)


def usual_delay(answer: Answer) -> float:
    return answer.delay / max(answer.timed, 1)


def delay_error(answer: Answer, period: float) -> float:
    return mean_error(period, answer.timed)


def jitter(answer: Answer, period: float) -> float:
    """The standard deviation of its delay, beyond what sampling adds."""
    variance = answer.scatter / max(answer.timed - 1, 1) - mean_error(period, 1) ** 2
    return math.sqrt(max(variance, 0.0))


def is_even(answer: Answer, period: float) -> bool:
    """The driver is never there for much longer than usual without the sensor."""
    highest = answer.apart.highest
    if not highest:
        return True
    passed_over = highest[min((answer.asked + _ONE_IN // 2) // _ONE_IN, len(highest) - 1)]
    room = slack(period)
    longest = min(passed_over, answer.apart.longest(room))
    return longest <= _UNEVEN * max(usual_delay(answer), 0.0) + room


def is_only_missed(answer: Answer, period: float) -> bool:
    """It comes at no other time, and is left out only where the driver goes again at once."""
    explained = answer.answered >= max(_EXPLAINED * answer.arrivals, _SEEN * answer.asked)
    return explained and not answer.after_release and is_even(answer, period)


def is_until_made(answer: Answer, driver: Point, baseline: Baseline, *, is_glimpsed: bool) -> bool:
    """The output is on for just as long as the sensor takes: so the program waits for that.

    A sensor that goes again with the output may be glimpsed in only a few cycles.
    """
    delay, spans = usual_delay(answer), baseline.level(driver.keys[1]).spans
    is_glimpsed = (
        is_glimpsed and spans.count * driver.learned_period < _BY_CHANCE * baseline.seconds
    )
    if (
        not (0.0 if is_glimpsed else _SHORTEST_STROKE * driver.learned_period)
        < delay
        < _LONGEST_WAIT
    ):
        return False
    error = _SAME_TIME + 2 * delay_error(answer, driver.learned_period)
    if not is_even(answer, driver.learned_period):
        error += _UNEVEN_ERROR * delay
    fewest = FEWEST_GLIMPSES if is_glimpsed else _MOSTLY * answer.asked
    is_whole = answer.answered >= max(_EXPLAINED * answer.arrivals, fewest)
    return is_whole and abs(spans.total / max(spans.count, 1) - delay) < error


def lasts_briefly(point: Point, level: int, baseline: Baseline, periods: float = _BRIEF) -> bool:
    seen = baseline.levels.get(point.keys[level])
    return bool(seen and seen.spans.count and seen.spans.usual < periods * point.learned_period)


def clearly_leads(answer: Answer, period: float) -> bool:
    """Sampling delays both points alike, so the mean shows an order that no one cycle can.

    What the program does in reply to a sensor comes at the same time, on the mean.
    """
    return usual_delay(answer) > 0.02 + 3 * delay_error(answer, period)


class AnswerLearner:
    def __init__(self, baseline: Baseline, scene: Scene, *, doubts_wear: bool) -> None:
        self._baseline, self._scene = baseline, scene
        self._by_sensor: dict[str, list[_Pair]] = {}
        self._by_driver: dict[str, list[_Pair]] = {}
        self.clean_since = 0.0  # what began earlier teaches nothing
        self.flags_answer = False
        self._in_use: dict[str, Answer] = {}  # by the sensor's level
        for sensor, answers in baseline.answers.items():
            for driver, answer in answers.items():
                pair = self._link(sensor, driver, answer)
                if doubts_wear and answer.timed >= FEWEST_CYCLES:
                    pair.lot = []

    def _link(self, sensor: str, driver: str, answer: Answer) -> _Pair:
        pair = _Pair(self._scene, sensor, driver, answer)
        self._by_sensor.setdefault(sensor, []).append(pair)
        self._by_driver.setdefault(driver, []).append(pair)
        return pair

    def follow(self, drivers: Mapping[str, str]) -> None:
        """Each sensor's driver, as the rules have it. Its rivals are not followed for ever."""
        self._in_use = {}
        for sensor, driver in drivers.items():
            answer = self._in_use[sensor] = self._baseline.answers[sensor][driver]
            if not any(pair.answer is answer for pair in self._by_sensor.get(sensor, ())):
                self._link(sensor, driver, answer)

    def forget(self) -> None:
        """Strokes that are under way were not seen to end, and one may be the stop itself."""
        for pairs in self._by_sensor.values():
            for pair in pairs:
                if pair.asked_at is not None:
                    # It may have been asked before it became a candidate, and not counted.
                    pair.answer.asked = max(pair.answer.asked - 1, 0)
                    pair.asked_at = None

    def on_edge(self, point: Point, level: int, time: float, before: float) -> None:
        """`point` has just gone to `level`, having held the other since `before`."""
        came, left = point.keys[level], point.keys[1 - level]
        for pair in self._by_driver.get(left, ()):
            sensor = pair.sensor
            if sensor.level == 1 - pair.level:
                self._end_apart(pair, time, max(before, sensor.since))
                pair.answer.lapses += sensor.since > before and time - sensor.since > slack(
                    sensor.period
                )
        for pair in self._by_driver.get(came, ()):
            self._ask(pair, time)
        if point.role == "input" or (self.flags_answer and point.role == "flag"):
            for pair in self._by_sensor.get(left, ()):
                self._leave(pair, time, before)
            for pair in self._by_sensor.get(came, ()):
                self._arrive(pair, time, before)
            edges = self._baseline.level(left).spans.count + 1
            if edges in _SEEK_AT and not self._is_settled(came):
                self._seek(point, level, time, before)
            if edges % _FAIR_TRIAL == 0 and len(self._by_sensor.get(came, ())) > 1:
                self._weed(came)

    def _is_settled(self, key: str) -> bool:
        """Its driver has explained nearly every cycle, for long."""
        answer = self._in_use.get(key)
        if not answer or answer.answered < _LATE:
            return False
        return exceptions(answer) <= answer.answered // _ONE_IN

    def _end_apart(self, pair: _Pair, time: float, began: float) -> None:
        if began > self.clean_since:
            pair.answer.apart.add(time - began)

    def _ask(self, pair: _Pair, time: float) -> None:
        sensor = pair.sensor
        if sensor.level is None:
            return
        pair.answer.asked += 1
        pair.asked_at, pair.is_asked_anew = time, False
        if sensor.level == pair.level:
            pair.asked_at = None
            if sensor.was_seen_to_come and time - sensor.since < SAME_SAMPLE * sensor.period:
                _count(pair, sensor.since - time)
            elif sensor.since > self.clean_since:
                pair.answer.unasked += min(time - sensor.since, _LONGEST_DELAY)

    def _arrive(self, pair: _Pair, time: float, before: float) -> None:
        answer, driver, asked_at = pair.answer, pair.driver, pair.asked_at
        answer.arrivals += 1
        holds = driver.level == pair.driver_level
        is_released = not holds and time - driver.since >= SAME_SAMPLE * driver.period
        if holds:
            self._end_apart(pair, time, max(before, driver.since))
        if (
            asked_at is not None
            and asked_at > self.clean_since
            and time - asked_at < _LONGEST_DELAY
            and not (pair.is_asked_anew and is_released)
        ):
            _count(pair, time - asked_at)
            if not holds:
                answer.after_release += is_released
                answer.apart.add(time - asked_at)
        pair.asked_at = None

    def _leave(self, pair: _Pair, time: float, before: float) -> None:
        driver = pair.driver
        if driver.level == 1 - pair.driver_level:
            pair.answer.unasked += min(time - max(before, driver.since), _LONGEST_DELAY)
        elif (
            pair.driver_level
            and before + SAME_SAMPLE * driver.period < driver.since > time - _LEAVING_SECONDS
        ):
            pair.asked_at, pair.is_asked_anew = driver.since, True

    def _seek(self, sensor: Point, came: int, time: float, before: float) -> None:
        """Whatever has changed since the sensor last did may be what it answers."""
        lead = max(SAME_SAMPLE * sensor.period, _LEAVING_SECONDS)
        earliest = max(before - lead, time - _LONGEST_DELAY)
        fresh = 0
        for driver in dict.fromkeys(reversed(self._scene.recent)):
            if driver.since < earliest or fresh >= _FRESH_CANDIDATES:
                break
            may_drive = driver.role == "output" or self.flags_answer
            if not may_drive or driver is sensor or driver.level is None:
                continue
            levels = [driver.level]
            if driver.level == 0 and len(driver.edges) > 2 and driver.edges[-2] >= earliest:
                levels.append(1)  # a pulse
            fresh += sum(self._offer(sensor.keys[came], driver.keys[level]) for level in levels)
            # An end switch leaves so soon that its driver may be seen only after it.
            self._offer(sensor.keys[1 - came], driver.keys[1 - driver.level])

    def _offer(self, sensor: str, driver: str) -> bool:
        """False if it is a candidate already."""
        known = self._baseline.answers.setdefault(sensor, {})
        if driver in known:
            return False
        known[driver] = Answer()
        self._link(sensor, driver, known[driver])
        return True

    def _weed(self, key: str) -> None:
        pairs, in_use = self._by_sensor.get(key, []), self._in_use.get(key)
        tried = [p for p in pairs if max(p.answer.asked, p.answer.arrivals) >= _FAIR_TRIAL]
        if not (tried := [pair for pair in tried if pair.answer is not in_use]):
            return
        likely = [p for p in tried if _is_likely(p) or self._is_awaited(p) or _is_untried(p)]
        # One that has fitted for so long stays a rival, with the counts that it has.
        proven = [pair for pair in likely if in_use and pair.answer.answered > _LATE]
        is_known = any(pair.answer.answered > _LATE for pair in pairs)
        young = [pair for pair in likely if pair not in proven]
        kept = self._best(young, _KEPT_LATE if is_known else _KEPT_EARLY) if young else set()
        known = self._baseline.answers.get(key, {})
        for pair in tried:
            if pair not in kept:
                driver = pair.driver.keys[pair.driver_level]
                pairs.remove(pair)
                self._by_driver[driver].remove(pair)
                if pair not in proven or len(known) > _MOST_RIVALS:
                    del known[driver]

    def _is_awaited(self, pair: _Pair) -> bool:
        is_glimpsed = lasts_briefly(pair.sensor, pair.level, self._baseline)
        return bool(pair.driver_level) and is_until_made(
            pair.answer, pair.driver, self._baseline, is_glimpsed=is_glimpsed
        )

    def _best(self, likely: list[_Pair], most: int) -> set[_Pair]:
        """So many by each of the signs of a true driver."""
        closest = sorted(likely, key=lambda pair: mismatch(pair.answer))
        leading = [pair for pair in closest if clearly_leads(pair.answer, pair.sensor.period)]
        latest = sorted(closest, key=lambda pair: abs(usual_delay(pair.answer) - 0.1))
        coils = [pair for pair in latest if pair.driver_level and pair in leading]
        awaited = [pair for pair in closest if self._is_awaited(pair)]
        return {pair for kind in (closest, leading, latest, coils, awaited) for pair in kind[:most]}


def _count(pair: _Pair, delay: float) -> None:
    answer, lot = pair.answer, pair.lot
    answer.answered += 1
    if answer.timed >= _TIMED_ANSWERS:
        return
    if lot is None:
        _time(answer, delay)
        return
    lot.append(delay)
    if len(lot) == _LOT:
        usual, error = usual_delay(answer), mean_error(pair.sensor.period, _LOT)
        if sum(lot) / _LOT < usual + _WORN * abs(usual) + 2 * error:
            for each in lot:
                _time(answer, each)
        lot.clear()


def _time(answer: Answer, delay: float) -> None:
    if answer.timed:
        usual = usual_delay(answer)
        # One mishap must not make a stroke seem uneven for good.
        answer.scatter += min(abs(delay - usual), max(usual / 2, _FAR_SECONDS)) ** 2
    answer.timed += 1
    answer.delay += delay


def _is_untried(pair: _Pair) -> bool:
    """The sensor is so seldom seen that it has hardly had a chance to disagree."""
    return pair.answer.answered == pair.answer.arrivals < FEWEST_GLIMPSES


def _is_likely(pair: _Pair) -> bool:
    """A sensor may answer two outputs, or bounce; an output may be called off in mid-stroke."""
    answer = pair.answer
    return 3 * answer.answered >= answer.arrivals and (
        2 * answer.answered >= answer.asked or is_only_missed(answer, pair.sensor.period)
    )
