"""Changes in, a diagnosis out: the same for a live machine, a recording and a list of tuples."""

import math
from collections import deque
from collections.abc import Iterable, Mapping

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.checking.clues import Finding
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.findings import NOT_LOOKED, Diagnosis, Slowed, Stop, Verdict
from ctcterm.diagnosis.intake import Listeners, Takers
from ctcterm.diagnosis.judging.judge import Judge
from ctcterm.diagnosis.judging.program_check import ProgramCheck
from ctcterm.diagnosis.judging.stops import MOST_STOPS, OpenStop
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.scene import Point, Scene, Visit
from ctcterm.diagnosis.standstill import came_to_rest_at
from ctcterm.diagnosis.teaching.first_baseline import (
    has_only_stood,
    has_too_few_cycles,
    is_known_at_work,
    is_young,
)
from ctcterm.diagnosis.teaching.teaching import Learning, Teaching
from ctcterm.diagnosis.telling import answer
from ctcterm.diagnosis.telling.coverage import Coverage
from ctcterm.diagnosis.telling.overview import Focus, focus_of, summary_of
from ctcterm.diagnosis.telling.release import Release
from ctcterm.diagnosis.telling.slowing import Delays
from ctcterm.diagnosis.telling.untaught import without_baseline
from ctcterm.diagnosis.words import Words
from ctcterm.model.events import Event
from ctcterm.model.names import Names

_TICK_SECONDS = 0.5
_RULES_SECONDS = (10.0, 3600.0)  # rules are drawn anew once the baseline has grown by a sixth
_PERIOD_CHANGE = 0.3  # or once the samples come this much faster or slower
_PROVEN_SECONDS = 30.0


class Watcher:
    def __init__(self, baseline: Baseline, names: Names, learning: Learning = "watchful") -> None:
        """`watchful` learns only what it judges healthy; `told` takes the user's word for it."""
        self.baseline, self.names = baseline, names
        self.diagnosis: Diagnosis = NOT_LOOKED
        self._scene = scene = Scene()
        self._rules = Rules(baseline, scene, names)
        self._ruled_at, self._ruled_points = baseline.seconds, 0
        self._unproven = None if baseline.is_usable else baseline.as_document()
        self._teaching = Teaching(baseline, scene, lambda: self.names, learning, self._draw_rules)
        self._judge = Judge(scene, lambda: self.names)
        self._program = ProgramCheck(self._rules, scene)
        self._delays, self._release = Delays(), Release(scene)
        self._takers = Takers(
            scene, Listeners(self._on_edge, self._on_visit, self._decide_learning)
        )
        self._found = Finding()
        self._is_finished = self._is_paced_anew = False
        self._open: OpenStop | None = None
        self._last: OpenStop | None = None
        self._stops: deque[Stop] = deque(maxlen=MOST_STOPS)
        self._coverage = Coverage()
        self._now = self._changed_at = self._next_tick = -math.inf

    @property
    def learning(self) -> Learning:
        return self._teaching.learning

    @learning.setter
    def learning(self, learning: Learning) -> None:
        self._teaching.learning = learning

    def take(self, events: Iterable[Event], now: float, periods: Mapping[str, float]) -> None:
        """`now` is up to when the channels are known."""
        self._scene.set_periods(periods)
        ruled = self._rules.period
        period = max((point.period for point in self._rules.moving), default=ruled)
        self._is_paced_anew = abs(period - ruled) > _PERIOD_CHANGE * ruled
        takers = self._takers
        for time, channel, value, _ in events:
            if time > self._now:
                if time > self._next_tick:
                    self._tick_until(time)
                self._now = self._changed_at = time
            takers[channel](self._now, value)
        if self._now > -math.inf:
            self._tick_until(now)
            self._now = max(self._now, now)
            self._tick(self._now)
            self.diagnosis = self._tell(self._now)

    def _tick_until(self, time: float) -> None:
        if self._next_tick == -math.inf:
            self._next_tick = time + _TICK_SECONDS
        while self._next_tick < time:
            self._tick(self._next_tick)

    def _on_edge(self, point: Point, level: int, time: float, before: float) -> None:
        scene, learner = self._scene, self._teaching.learner
        if point.is_work:
            if learner.is_on:
                learner.on_work(time, scene.worked_at)
            scene.note_work(point, time)
            if rule := self._rules.follows.get(point.keys[level]):
                self._delays.on_answer(rule, time, before)
        elif not level and point.role == "output":
            self._delays.on_let_go(point, self._rules, before)
        if self._last or self._open or not self.baseline.is_usable:
            self._release.on_edge(point, time, before)
        if learner.is_on:
            learner.on_edge(point, level, time, before)

    def _on_visit(self, visit: Visit, end: float, then: int) -> None:
        self._program.on_visit(visit, end)
        rule = self._rules.steps.get(visit.step)
        if not rule or end - visit.since > rule.limit.longest or not visit.was_seen_to_come:
            self._release.on_step(visit, end)
        if self._teaching.learner.is_on:
            self._teaching.learner.on_visit(visit, end, then)

    def _tick(self, now: float) -> None:
        scene = self._scene
        # Through days with no change, ticks thin out.
        self._next_tick = now + max(_TICK_SECONDS, (now - self._changed_at) / 100)
        if scene.seen_since is not None and scene.is_blind:
            scene.seen_since = None
        scene.rested_at = came_to_rest_at(scene, now)
        self._renew_rules()
        self._coverage.note(scene, self._rules, now)
        if self.baseline.is_usable and not self._rules.is_sampled_too_slowly:
            self._found = self._judge.find(
                self._rules, now, trusts_steps=not self._program.has_changed
            )
        else:
            self._found = Finding(is_abnormal=scene.is_halted)
        self._follow_stop(self._found, now)
        learner = self._teaching.learner
        if learner.is_on and (self.learning == "told" or not self._found.is_abnormal):
            learner.advance(now)
        self._decide_learning(now)

    def _renew_rules(self) -> None:
        baseline, scene = self.baseline, self._scene
        grown = baseline.seconds - self._ruled_at
        soonest, latest = _RULES_SECONDS
        has_grown = grown >= min(max(baseline.seconds / 6, soonest), latest)
        if has_grown or self._is_paced_anew or self._ruled_points != len(scene.points):
            self._draw_rules()

    def _draw_rules(self) -> None:
        baseline, scene = self.baseline, self._scene
        self._rules = rules = Rules(baseline, scene, self.names)
        self._ruled_at, self._ruled_points = baseline.seconds, len(scene.points)
        self._is_paced_anew = False
        self._teaching.learner.follow({key: rule.key for key, rule in rules.follows.items()})
        if scene.is_found_standing:  # what they have done so far may not have been known as work
            moved = [sensor for sensor in rules.sensors if sensor.was_seen_to_come]
            for sensor in sorted(moved, key=lambda sensor: sensor.since):
                scene.note_work(sensor, sensor.since)
        if not baseline.proven and baseline.seconds >= _PROVEN_SECONDS:
            is_vouched_for = self.learning == "told" and self._is_finished
            works = is_vouched_for and not has_too_few_cycles(baseline, scene)
            baseline.proven = int(works or is_known_at_work(rules, scene, self.names))

    def _decide_learning(self, now: float) -> None:
        found, changed = self._found, self._program.has_changed
        self._teaching.decide(found, self._open, self._rules, now, program_has_changed=changed)

    def _follow_stop(self, found: Finding, now: float) -> None:
        scene, rules, stop = self._scene, self._rules, self._open
        if stop and found.is_abnormal and (freed_at := stop.freed_at(found, rules, now)):
            stop.lasted_until = freed_at
            self._close(stop, ended=True)
            stop = None
        if stop and (
            stop.has_run_since(scene, rules)
            if found.is_abnormal
            else not stop.lingers(found, rules, scene, now)
        ):
            self._close(stop, ended=True)
            stop = None
        if not found.is_abnormal:
            return
        stop = self._open = stop or self._begin_stop(found, now)
        stop.review_approval(now)
        if stop.take(found, rules, scene, now) or not stop.diagnosis:
            self._decide_learning(now)  # first, so that its counts leave this cycle out
            stop.keep(self._tell_stop(stop, now))
        if stop.is_approved:
            self._approve(stop)
        else:
            self._teaching.doubt(stop, now)

    def _begin_stop(self, found: Finding, now: float) -> OpenStop:
        last = self._last
        if last and not last.is_approved and last.is_unmended(found, now):
            self._stops.pop()
            return last
        self._release.forget()
        earliest = last.lasted_until if last and not last.is_approved else -math.inf
        return OpenStop(found, self.baseline, self._scene, now, earliest)

    def _close(self, stop: OpenStop, *, ended: bool) -> None:
        self._open, self._last = None, stop
        if not self._scene.is_found_standing:  # or else it has only been judged anew
            self._judge.note_hold_up(stop.lasted_until)
        if not stop.is_approved:
            self._stops.append(stop.as_stop(ended=ended))

    def _tell_stop(self, stop: OpenStop, now: float) -> Diagnosis:
        words = Words(self.names)
        if self.baseline.is_usable:
            told = answer.abnormal(self._found, stop.causes(), self._rules, self._scene, words, now)
        else:
            told = without_baseline(self._scene, words, now)._replace(verdict="abnormal")
        if stop.diagnosis and not self._found.is_abnormal and not told.suspects:
            told = stop.diagnosis
        return told._replace(since=stop.began, since_is_exact=stop.was_seen_to_begin)

    def _tell(self, now: float) -> Diagnosis:
        scene, words = self._scene, Words(self.names)
        usable = self.baseline.is_usable
        if scene.seen_since is None and not scene.is_halted:
            stop = self._open
            last = stop.diagnosis if stop and not stop.is_approved else None
            return answer.unseen(scene, words, last)._replace(has_baseline=usable)
        if self._open and not self._open.is_approved:
            told = self._tell_stop(self._open, now)
        elif usable and self._rules.is_sampled_too_slowly:
            told = Diagnosis("unknown", "", notes=[answer.TOO_SLOW], has_baseline=True)
        elif usable:
            told = answer.calm(self._found, self._rules, scene, words, now)
        else:
            told = without_baseline(scene, words, now)
        if self._program.has_changed:
            verdict: Verdict = "abnormal" if told.verdict == "abnormal" else "unknown"
            told = told._replace(
                verdict=verdict, headline=told.headline or answer.CHANGED, program_changed=True
            )
        freed = self._release.words(words, now, told.since) if not usable or self._last else ""
        if freed:
            told = told._replace(
                headline=told.headline or ("" if usable else freed),
                notes=[freed, *told.notes] if told.headline or usable else told.notes,
            )
        return told

    def finish(self) -> None:
        """The source has ended."""
        if self._now == -math.inf or self._is_finished:
            return
        self._is_finished = True
        self._teaching.finish(self._found, self._open, self._now)
        if self.learning != "off":
            self._draw_rules()
        if self.learning == "told":
            self._leave_out_a_standstill()
            self._list_an_unjudged_end()

    def _leave_out_a_standstill(self) -> None:
        """Whoever finds a machine jammed, and no baseline, may well try to learn one."""
        scene, words, began = self._scene, Words(self.names), self._scene.seen_since
        if self._unproven is None or began is None:
            return
        if not has_only_stood(self._rules, scene, words, self._now):
            return
        self.baseline.go_back_to(self._unproven)
        self._draw_rules()
        told = without_baseline(scene, words, self._now)._replace(since_is_exact=False)
        if told.still and not self.stops:
            self._stops.append(Stop(began, self._now, self._now - began, told, ended=False))

    def _list_an_unjudged_end(self) -> None:
        """A lesson that is too young to judge by learns no standstill, and must say so."""
        told, now = self.diagnosis, self._now
        is_listed = any(not stop.ended for stop in self.stops)
        if told.since is not None and told.since_is_exact and not (told.has_baseline or is_listed):
            self._stops.append(Stop(told.since, now, now - told.since, told, ended=False))

    @property
    def stops(self) -> list[Stop]:
        stop = self._open
        return [
            *self._stops,
            *([stop.as_stop(ended=False)] if stop and not stop.is_approved else []),
        ]

    def that_was_normal(self) -> bool:
        """Teach the present stop as healthy running, or else the last one."""
        stop = self._open or self._last
        if not stop or stop.is_approved or not stop.lessons:
            return False
        if stop is self._last:
            self._stops.pop()
        self._approve(stop)
        self._tick(self._now)
        self.diagnosis = self._tell(self._now)
        return True

    def _approve(self, stop: OpenStop) -> None:
        self._teaching.approve(stop)
        self._draw_rules()

    def slowed(self) -> list[Slowed]:
        return self._delays.slowed(self._rules, Words(self.names))

    def unjudged(self) -> str:
        return self._coverage.words()

    def usual(self, step: int) -> float | None:
        habit = self.baseline.steps.get(str(step))
        return habit.spans.usual if habit and habit.spans.count >= FEWEST_CYCLES - 2 else None

    def focus(self) -> Focus:
        return focus_of(self._rules, self.names)

    @property
    def has_seen_little(self) -> bool:
        return is_young(self._rules)

    @property
    def sensors(self) -> int:
        """How many are known to answer an output."""
        return len(self._rules.sensors)

    def summary(self) -> str:
        return summary_of(self._rules)
