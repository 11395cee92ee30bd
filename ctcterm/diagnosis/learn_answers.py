"""Learning which output each sensor answers, at which level and how soon."""

import math

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.scene import Point, Scene, slack
from ctcterm.diagnosis.tallies import Answer

SAME_SAMPLE = 1.2  # periods; within this, the order of two changes is not known
_TIMED_ANSWERS = 300
_LONGEST_DELAY = 60.0
_EXCEPTION_SECONDS = 10.0  # what a cycle counts for in which one came without the other
_FRESH_CANDIDATES = 48  # that one edge may add
_SEEK_EVERY = 16  # edges; and at a sensor's first ones
_FIRST_EDGES = 3
_FAIR_TRIAL = 6  # cycles, before a candidate may be dropped
_KEPT_EARLY, _KEPT_LATE, _LATE = 15, 6, 150  # candidates, before and after that many cycles


class _Pair:
    """An Answer, and how its two points stand now."""

    __slots__ = ("answer", "asked_at", "driver", "driver_level", "level", "sensor")

    def __init__(self, scene: Scene, sensor: str, driver: str, answer: Answer) -> None:
        self.sensor, self.level = scene.level(sensor)
        self.driver, self.driver_level = scene.level(driver)
        self.answer = answer
        self.asked_at: float | None = None  # while the driver's last coming is unanswered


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
    """The standard error of its mean: each of two sightings is late by up to a period."""
    return 0.41 * period / math.sqrt(max(answer.timed, 1))


def clearly_leads(answer: Answer, period: float) -> bool:
    """Sampling delays both points alike, so the mean shows an order that no one cycle can.

    What the program does in reply to a sensor comes at the same time, on the mean.
    """
    return usual_delay(answer) > 0.02 + 3 * delay_error(answer, period)


class AnswerLearner:
    def __init__(self, baseline: Baseline, scene: Scene) -> None:
        self._baseline, self._scene = baseline, scene
        self._by_sensor: dict[str, list[_Pair]] = {}
        self._by_driver: dict[str, list[_Pair]] = {}
        self.clean_since = 0.0  # what began earlier teaches nothing
        self.flags_answer = False
        for sensor, answers in baseline.answers.items():
            for driver, answer in answers.items():
                self._link(sensor, driver, answer)

    def _link(self, sensor: str, driver: str, answer: Answer) -> _Pair:
        pair = _Pair(self._scene, sensor, driver, answer)
        self._by_sensor.setdefault(sensor, []).append(pair)
        self._by_driver.setdefault(driver, []).append(pair)
        return pair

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
            if edges <= _FIRST_EDGES or edges % (_SEEK_EVERY if edges < _LATE else _LATE) == 0:
                self._seek(point, level, time, before)
            if edges % _FAIR_TRIAL == 0:
                self._weed(came)

    def _end_apart(self, pair: _Pair, time: float, began: float) -> None:
        if began > self.clean_since:
            pair.answer.apart.add(time - began)

    def _ask(self, pair: _Pair, time: float) -> None:
        sensor = pair.sensor
        if sensor.level is None:
            return
        pair.answer.asked += 1
        pair.asked_at = time
        if sensor.level == pair.level:
            pair.asked_at = None
            if sensor.was_seen_to_come and time - sensor.since < SAME_SAMPLE * sensor.period:
                self._count(pair.answer, sensor.since - time)
            elif sensor.since > self.clean_since:
                pair.answer.unasked += min(time - sensor.since, _LONGEST_DELAY)

    def _count(self, answer: Answer, delay: float) -> None:
        answer.answered += 1
        if answer.timed < _TIMED_ANSWERS:
            answer.timed += 1
            answer.delay += delay

    def _arrive(self, pair: _Pair, time: float, before: float) -> None:
        answer, driver, asked_at = pair.answer, pair.driver, pair.asked_at
        answer.arrivals += 1
        holds = driver.level == pair.driver_level
        if holds:
            self._end_apart(pair, time, max(before, driver.since))
        if (
            asked_at is not None
            and asked_at > self.clean_since
            and time - asked_at < _LONGEST_DELAY
        ):
            self._count(answer, time - asked_at)
            if not holds:
                answer.after_release += time - driver.since >= SAME_SAMPLE * driver.period
                answer.apart.add(time - asked_at)
        pair.asked_at = None

    def _leave(self, pair: _Pair, time: float, before: float) -> None:
        driver = pair.driver
        if driver.level == 1 - pair.driver_level:
            pair.answer.unasked += min(time - max(before, driver.since), _LONGEST_DELAY)

    def _seek(self, sensor: Point, came: int, time: float, before: float) -> None:
        """Whatever has changed since the sensor last did may be what it answers."""
        earliest = max(before - SAME_SAMPLE * sensor.period, time - _LONGEST_DELAY)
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
        pairs = self._by_sensor.get(key, [])
        tried = [p for p in pairs if max(p.answer.asked, p.answer.arrivals) >= _FAIR_TRIAL]
        # A sensor may answer two outputs, or bounce; an output may be called off in mid-stroke.
        likely = [
            pair
            for pair in tried
            if 3 * pair.answer.answered >= pair.answer.arrivals
            and 2 * pair.answer.answered >= pair.answer.asked
        ]
        likely.sort(key=lambda pair: mismatch(pair.answer))
        most = _KEPT_LATE if any(p.answer.answered > _LATE for p in likely) else _KEPT_EARLY
        leading = [pair for pair in likely if clearly_leads(pair.answer, pair.sensor.period)]
        latest = sorted(likely, key=lambda pair: abs(usual_delay(pair.answer) - 0.1))
        kept = {*likely[: most // 3], *leading[: most // 3], *latest[: most // 3]}
        kept.update([pair for pair in latest if pair in leading and pair.driver_level][: most // 3])
        for pair in tried:
            if pair not in kept:
                driver = pair.driver.keys[pair.driver_level]
                pairs.remove(pair)
                self._by_driver[driver].remove(pair)
                del self._baseline.answers[key][driver]
