"""What a baseline's counts allow one to expect. Rules are bound to the scene that they judge."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.expecting.drivers import find_drivers, partners_among
from ctcterm.diagnosis.expecting.expectations import Awaited, Reaches, Seldom, StepRule
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.glimpses import find_glimpsed
from ctcterm.diagnosis.expecting.number_drivers import (
    FEWEST_COARSE,
    WHOLE_WAY,
    truest_driver,
    way_of,
)
from ctcterm.diagnosis.expecting.posts import endless_steps, is_post
from ctcterm.diagnosis.expecting.seldom_levels import find_seldom_levels
from ctcterm.diagnosis.expecting.stroke_doubts import LONGEST_PULSE
from ctcterm.diagnosis.expecting.wandering import wandering_among
from ctcterm.diagnosis.learning.answers import lasts_briefly
from ctcterm.diagnosis.learning.numbers import is_repeatable, poorest_end, usual_end, usual_start
from ctcterm.diagnosis.learning.paces import has_seen_tasks, learned_periods
from ctcterm.diagnosis.limits import FEWEST_CYCLES, LONGEST_DWELL, limit_of
from ctcterm.diagnosis.name_sense import Likeness, is_lamp, likeness_by
from ctcterm.diagnosis.scene import (
    MANY_SENSORS,
    SLOW_PERIOD,
    Number,
    Point,
    Scene,
    Visit,
    mean_error,
    slack,
)
from ctcterm.diagnosis.tallies import Habit, Level, Move, Sighting
from ctcterm.model.names import Names

_FEWEST_PAUSED_SECONDS = 10.0  # to know how the machine looks at rest
_CYCLES_TO_CLEAR = 3  # a level with which the machine has run so long does not stop it
_SLOWEST_SAMPLE = 0.2  # of a cycle; with fewer samples a running machine can seem to stand
_OFTEN_IDLE, _IDLE_SECONDS = 0.2, 60.0  # of its time in its longest rests, or in one
_ALWAYS, _NEARLY_ALWAYS = 0.95, 0.9
ENDS_IT = 0.4  # of its visits, a step must end just as a level comes, for that to be its wait
_BEYOND_CHANCE = 10  # visits; an input that flickers is there for fewer now and then
_REAL_MOVE = 0.15  # of its size; less is ripple
_PART_OF_RANGE = 0.2  # a step or an output with less of a move has only a part of its neighbour's
_SHORT_BY = 0.1  # of its way, a number may fall short of its poorest healthy end


class Rules:
    def __init__(self, baseline: Baseline, scene: Scene, names: Names) -> None:
        self.baseline, self._scene = baseline, scene
        scene.set_learned_periods(learned_periods(baseline))
        known = {
            int(step): habit
            for step, habit in baseline.steps.items()
            if habit.spans.count >= FEWEST_CYCLES and not is_post(habit, baseline)
        }
        by_steps = {
            (awaited.point.keys[awaited.level], key)
            for habit in known.values()
            for awaited in self._awaits(habit)
            if awaited.ends_it > ENDS_IT
            for key in _sets(habit)
        }
        self.moving = list(dict.fromkeys(scene.level(key)[0] for key in baseline.answers))
        likeness = likeness_by(names)
        self.follows = find_drivers(self.moving, baseline, scene, by_steps, likeness)
        self.glimpsed = find_glimpsed(baseline, scene, self.follows, likeness)
        self.partners = partners_among(self.follows)
        self.paired = {rule.sensor for pair in self.partners for rule in pair}
        self.driven = self.paired | {r.sensor for r in self.follows.values() if _is_end_switch(r)}
        self.may_be_parts = {r for r in self.follows.values() if self._may_be_a_part(r, likeness)}
        self.valves = {rule.driver for rule in self.follows.values() if rule.sensor in self.paired}
        self.wandering = wandering_among(self.follows, baseline)
        self.buttons = {rule.sensor for rule in self.follows.values() if rule.is_pressed}
        # A button that is pressed again and again in vain is no work.
        self.sensors = {r.sensor for r in self.follows.values() if _is_in_step(r)} - self.buttons
        for point in scene.points.values():
            point.is_work = point in self.sensors
        scene.has_many_sensors = len(self.sensors) >= MANY_SENSORS
        self.knows_tasks = has_seen_tasks(baseline)
        self.knows_pauses = baseline.paused >= _FEWEST_PAUSED_SECONDS
        self.work_rate = baseline.work / max(baseline.seconds, 1.0)
        self.period = max((point.period for point in self.moving), default=scene.task_period)
        self.learned_period = max(
            (point.learned_period for point in self.moving), default=scene.learned_task_period
        )
        cycles = self.period * self.work_rate / (2 * max(len(self.moving), 1))
        self.is_sampled_too_slowly = self.period >= SLOW_PERIOD and cycles > _SLOWEST_SAMPLE
        self.work_a_cycle = 2 * max(len(self.sensors), 1)
        self.work_to_clear = _CYCLES_TO_CLEAR * self.work_a_cycle
        rests, cut = baseline.rests, baseline.last_rests
        again = cut.highest[1] if len(cut.highest) > 1 else 0.0
        self.rest = limit_of(
            replace(rests, approved=max(rests.approved, again)), scene.task_period, trusting=True
        )
        # A long wait that the user has called normal is no dwell within the cycle.
        unvouched = limit_of(replace(rests, approved=again), scene.task_period, trusting=True)
        self.dwell = (unvouched if rests.approved > LONGEST_DWELL else self.rest).odd
        is_often = sum(rests.highest) > _OFTEN_IDLE * baseline.seconds
        self.idles = is_often or self.rest.longest > _IDLE_SECONDS  # it rests as a habit
        self.seldom, self.signals, self.pauses = find_seldom_levels(
            baseline,
            scene,
            names,
            self.follows,
            in_step=[rule for rule in self.follows.values() if _is_in_step(rule)],
            work_to_clear=self.work_to_clear,
        )
        self.lamps = {rule.point for rule in self.signals if is_lamp(rule.point, names)}
        self.steps = {step: self._step_rule(step, habit) for step, habit in known.items()}
        _drop_shared_waits([rule for step, rule in self.steps.items() if self.idles_in(step)])
        self._endless = endless_steps(baseline)
        self.reaches: list[Reaches] = []
        self.travelling: list[Number] = []  # that go there and back with the cycle
        self._find_moves(likeness)
        self.travelling += [
            number
            for number in map(scene.number, baseline.ranges)
            if number.role == "number" and number not in self.travelling and self._range(number)
        ]

    def changed_inputs(self) -> list[Seldom]:
        """Steady inputs that are now as they hardly ever are."""
        return [r for r in self.seldom if r.point.level == r.level and not r.is_routine]

    def has_strange_steps(self) -> bool:
        """A task is in a step that healthy running has never shown."""
        return any(str(v.step) not in self.baseline.steps for v in self._scene.visits.values())

    def working_visits(self) -> list[Visit]:
        """Also of a task whose children never end, as a watchdog does not."""
        scene = self._scene
        waiting = {
            scene.parents.get(task)
            for task, visit in scene.visits.items()
            if visit.step not in self._endless
        }
        plain = scene.working_visits()
        return [
            visit
            for task, visit in scene.visits.items()
            if visit in plain or (task not in waiting and visit.step in self.steps)
        ]

    def idles_in(self, step: int) -> bool:
        """Its task stands in it through the pauses, so it waits there for work."""
        habit = self.baseline.steps.get(str(step))
        return bool(self.knows_pauses and habit and habit.paused > self.baseline.paused / 2)

    def waits_aside(self, step: StepRule) -> bool:
        """For an input that keeps no time with the cycle, so its task is not held up with it."""
        return bool(step.own_waits) and all(e.point in self.wandering for e in step.own_waits)

    def is_held_on(self, output: Point, now: float) -> bool:
        """For longer than it ever is when healthy."""
        stays = self.baseline.level(output.keys[1]).spans
        return bool(output.level) and now - output.since > limit_of(stays, output.period).odd

    def outlasts_a_cycle(self, seconds: float) -> bool:
        return bool(self.sensors) and seconds * self.work_rate > self.work_a_cycle

    def is_out_of_turn(self, key: str) -> bool:
        """An output is on that has always been off when this level came."""
        before = map(self._scene.level, self.baseline.levels.get(key, Level()).after)
        return any(point.role == "output" and point.level and not level for point, level in before)

    def movers(self, key: str, among: Collection[str]) -> list[Follows]:
        """Those of some output levels that may be what brings a sensor's level about."""
        rule = self.follows.get(key)
        if not rule or rule.is_pressed or not (rule.is_stroke or rule.is_until_made):
            return []
        return [
            each
            for each in (rule, *rule.rivals)
            if each.key in among or (each.is_over_by_then and each.driver.keys[0] in among)
        ]

    def is_whole(self, move: Move, like: Reaches) -> bool:
        """Whether it goes the same way, and over most of that number's range."""
        whole = WHOLE_WAY * self._range(like.number)
        return move.rises == like.move.rises and way_of(move) >= whole > 0

    def _may_be_a_part(self, rule: Follows, likeness: Likeness) -> bool:
        """An eye that a prompt feeder fills looks like a lone home switch, or a second one."""
        if not rule.level or likeness(rule.sensor, rule.driver):
            return False
        homes = (r for r in self.follows.values() if r.is_stroke and r.level and r.key == rule.key)
        is_second = any(home.delay < rule.delay for home in homes)
        if rule.driver_level:  # of a valve's two coils, only pauses tell which sends it home
            off, on = (self.baseline.level(key).paused for key in rule.sensor.keys)
            return is_second and on > off
        return is_second or rule.sensor not in self.paired

    def _awaits(self, habit: Habit) -> list[Awaited]:
        level = self._scene.level
        return [
            Awaited(*level(key), seen, self._is_exact(seen, level(key)[0]))
            for key, seen in habit.at_end.items()
            if not self._comes_after(seen, level(key)[0])
            and (
                (_is_often(seen.there, seen, 0.9) and _is_often(seen.came, seen, 0.5))
                or (_is_often(seen.just, seen, ENDS_IT) and seen.just >= 0.9 * seen.there)
            )
        ]

    def _step_rule(self, step: int, habit: Habit) -> StepRule:
        level = self._scene.level
        sets, awaits = {key: level(key) for key in _sets(habit)}, self._awaits(habit)
        if any(each.is_the_wait and each.ends_it > _ALWAYS for each in awaits):
            awaits = [each for each in awaits if self._may_be_checked_too(each)]
        if any(self._is_all_of(habit, each) for each in awaits):
            awaits = [each for each in awaits if each.point.role != "flag"]
        needs = [
            Awaited(*level(key), seen)
            for key, seen in habit.at_start.items()
            if _is_often(seen.there, seen, _ALWAYS) and self._is_cyclic(key, habit)
            if seen.chances >= min(habit.sampled / 2, _BEYOND_CHANCE)
        ]
        ends = [each.point.keys[each.level] for each in awaits if each.ends_it > ENDS_IT]
        moves_something = any(self.movers(key, sets) for key in ends)
        # A wait for a person, a part or another task may be long once in a while, and healthy.
        trusting = bool(ends) and not moves_something
        limit = limit_of(habit.spans, self._scene.task_period, trusting=trusting)
        return StepRule(step, habit, limit, awaits, sets, needs)

    def _is_all_of(self, habit: Habit, each: Awaited) -> bool:
        """The step waits out a pulsed stroke and no longer, so a flag at its end is its own."""
        rule = self.follows.get(each.point.keys[each.level])
        if not (rule and rule.is_stroke and rule.is_pulse and each.is_the_wait) or rule.is_leaving:
            return False
        is_even = habit.spans.longest(0) < rule.limit.longest + slack(rule.learned_period)
        return is_even and rule.delay - LONGEST_PULSE < habit.spans.usual < rule.delay

    def _may_be_checked_too(self, each: Awaited) -> bool:
        """A step never ends without what it checks, though a sample may miss what is brief."""
        if each.point.role != "input" or each.is_the_wait or each.is_always_there:
            return True
        return lasts_briefly(each.point, each.level, self.baseline)

    def _is_cyclic(self, key: str, habit: Habit) -> bool:
        """It comes and goes about once for each visit, unlike an input that wanders."""
        level = self.baseline.levels.get(key)
        return bool(level and level.spans.count >= 0.7 * habit.spans.count)

    def _comes_after(self, seen: Sighting, point: Point) -> bool:
        """What the next step causes is seen at about the same time, but later on the mean."""
        return 2 * seen.just > seen.there and seen.lead / seen.just < -self._blur(seen, point)

    def _is_exact(self, seen: Sighting, point: Point) -> bool:
        is_usual = _is_often(seen.just, seen, ENDS_IT)
        return is_usual and abs(seen.lead / seen.just) <= self._blur(seen, point)

    def _blur(self, seen: Sighting, point: Point) -> float:
        """What sampling leaves uncertain of a mean lead."""
        period = max(point.learned_period, self._scene.learned_task_period)
        return 0.02 + 3 * mean_error(period, seen.just)

    def _range(self, number: Number) -> float:
        extent = self.baseline.ranges.get(number.name)
        if not (extent and extent.highest and extent.lowest):
            return 0.0
        return extent.highest[0] - extent.lowest[0]

    def _find_moves(self, likeness: Likeness) -> None:
        for name, moves in self.baseline.moves.items():
            number = self._scene.number(name)
            driven = []
            for cause, move in moves.items():
                if move.count < FEWEST_CYCLES or not is_repeatable(move):
                    continue
                way = usual_end(move) - usual_start(move)
                if abs(way) < _REAL_MOVE * max(abs(usual_start(move)), abs(usual_end(move))):
                    continue
                if number.is_measured and number not in self.travelling:
                    self.travelling.append(number)
                goal = poorest_end(move) - _SHORT_BY * way
                limit = limit_of(move.settling, self._scene.task_period)
                late = number.period  # its last sample may be so old
                limit = limit._replace(odd=limit.odd + late, alarming=limit.alarming + 2 * late)
                rule = Reaches(number, goal, move, limit)
                step = cause.removeprefix("step ")
                if abs(way) < _PART_OF_RANGE * self._range(number):
                    continue
                if step == cause:
                    driver, level = self._scene.level(cause)
                    driven.append(rule._replace(driver=driver, driver_level=level))
                elif int(step) in self.steps:
                    self.steps[int(step)].reaches.append(rule)
            for rises in (True, False):
                alike = [rule for rule in driven if rule.move.rises == rises]
                if alike and number.role == "analog":
                    truest = truest_driver(alike, self.baseline, likeness)
                    if not truest.move.is_coarse or truest.move.count >= FEWEST_COARSE:
                        self.reaches.append(truest)


def _drop_shared_waits(idle: list[StepRule]) -> None:
    """Stations that are let go together wait for flags, and not all for one and the same part."""
    flagged = [
        s for s in idle if any(e.point.role == "flag" and e.always_ends_it for e in s.awaits)
    ]
    waiting = Counter((each.point, each.level) for step in flagged for each in step.own_waits)
    for step in flagged:
        step.awaits = [each for each in step.awaits if waiting[each.point, each.level] < 2]


def _is_end_switch(rule: Follows) -> bool:
    """It answers in about the same time in every cycle, as a part on its way does not."""
    is_even = rule.limit.longest < 1.3 * rule.delay + slack(rule.learned_period)
    is_sure = is_even and not (rule.is_scattered and rule.share < _NEARLY_ALWAYS)
    return rule.is_direct and rule.holds and rule.leads and is_sure and rule.level == 1


def _is_in_step(rule: Follows) -> bool:
    """It comes once for each time it is asked; an input that wanders comes after anything too."""
    answer = rule.answer
    missed = answer.asked * (1.2 if rule.is_brief else 0.2)
    is_regular = answer.answered >= 0.9 * answer.asked and answer.arrivals <= answer.asked + missed
    is_timely = rule.limit.longest < 2 * rule.delay + 1 + rule.learned_period
    return rule.leads and (rule.is_close or (rule.holds and is_regular and is_timely))


def _sets(habit: Habit) -> list[str]:
    return [key for key, seen in habit.sets.items() if _is_often(seen.just, seen, 0.6)]


def _is_often(times: int, seen: Sighting, share: float) -> bool:
    return seen.chances >= FEWEST_CYCLES - 1 and times >= share * seen.chances
