"""Whether what is amiss makes a stop, or is a wait that a healthy machine may have too."""

from ctcterm.diagnosis.checking import check_steps
from ctcterm.diagnosis.checking.check_levels import cut_outputs
from ctcterm.diagnosis.checking.clues import QUIET_SECONDS, Clue, Finding, Rank, Stall
from ctcterm.diagnosis.expecting.expectations import Seldom
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.judging.check_pauses import GAVE_UP_SECONDS
from ctcterm.diagnosis.limits import LONGEST_DWELL, LONGEST_GAP
from ctcterm.diagnosis.scene import Point, Scene, slack
from ctcterm.diagnosis.weighing.by_clues import is_a_failure

_PLAINLY_STANDS = 4.5  # seconds; few dwells within a cycle last longer
_FIRST_LOOK = 2.0  # seconds; until then any machine seems to stand


def patient_waits(rules: Rules, stalls: list[Stall], now: float) -> list[Stall]:
    """Waits for a part or a person that hold the others up, and may be long when healthy too."""
    if not stalls:
        return []
    stalled = {stall.visit for stall in stalls if stall.is_firm}
    first = min(s.visit.since + (s.rule.limit.odd if s.rule else QUIET_SECONDS) for s in stalls)
    waits = (
        Stall(visit, rule, is_firm=False)
        for visit in rules.working_visits()
        if (rule := rules.steps.get(visit.step)) and not rules.waits_aside(rule)
        if visit not in stalled and visit.since <= first
        if now - visit.since > 2 * rule.limit.usual
        if rule.limit.longest > 3 * rule.limit.usual + QUIET_SECONDS
    )
    return [
        wait
        for wait in waits
        if any(clue.rank == Rank.UNDRIVEN for clue in check_steps.awaited_by(wait, rules))
    ]


def has_failed(stall: Stall, rules: Rules) -> bool:
    """It waits for what it has set moving, which no other task's wait explains."""
    return any(clue.rank <= Rank.AWAITED for clue in check_steps.awaited_by(stall, rules))


def is_a_stop(found: Finding, rules: Rules, scene: Scene, now: float) -> bool:
    if now - (scene.seen_since or now) < _FIRST_LOOK:
        return False
    return (
        found.rests_too_long
        or (found.gave_up_quietly and found.rests)
        or (_is_found_alarmed(found, rules, scene, now) and not rules.idles)
        or any(_stall_alarms(stall, found, rules, scene, now) for stall in found.stalls)
        or any(_clue_alarms(clue, found, rules, scene, now) for clue in found.clues)
    )


def _is_found_alarmed(found: Finding, rules: Rules, scene: Scene, now: float) -> bool:
    """An output is on that never was, and no task is where it could be another recipe's work."""
    if found.pause or not (found.stands_since_seen and now - scene.idle_since > _PLAINLY_STANDS):
        return False
    is_lit = any(rule.is_alarm_lamp and not rule.seen.held for rule in found.lit)
    # An alarm routine may go round, to flash its lamp or to poll its reset.
    is_elsewhere = rules.has_strange_steps() or any(stall.rule is None for stall in found.stalls)
    return is_lit and (not scene.visits or is_elsewhere)


def _cannot_be_late(clue: Clue, rules: Rules) -> bool:
    """A part that is picked from a feeder has a valve, and the gripper's switch for a partner."""
    if isinstance(clue.signal, Point):
        rule = rules.follows.get(clue.key)
        if rule and (rule.is_scattered or rule in rules.may_be_parts) and not rule.is_leaving:
            return False
    return clue.rank <= Rank.STEADY_OR_CUT or is_a_failure(clue, rules)


def _stall_alarms(stall: Stall, found: Finding, rules: Rules, scene: Scene, now: float) -> bool:
    seconds = now - stall.visit.since
    if not stall.is_firm or seconds <= QUIET_SECONDS:
        return False
    if any(clue.stall == stall and _cannot_be_late(clue, rules) for clue in found.clues):
        return True
    if found.stands_since_seen or found.lights_alarm:
        return True
    # A station that waits for its turn may get none in another recipe.
    is_held_up = not stall.rule or any(clue.stall == stall for clue in found.clues)
    return seconds > LONGEST_GAP and (is_held_up or scene.rests(now, LONGEST_GAP, rules.work_rate))


def _clue_alarms(clue: Clue, found: Finding, rules: Rules, scene: Scene, now: float) -> bool:
    if not clue.is_firm:
        return False
    rule = clue.rule
    is_sure = _cannot_be_late(clue, rules)
    if not (is_sure or found.stands_since_seen or found.lights_alarm) and (
        now - clue.onset < LONGEST_GAP
    ):
        return False
    if isinstance(rule, Follows) and rule.sensor.was_seen_to_come and not rule.never_fails:
        is_held_up = found.has_given_up or (found.rests and bool(found.stalls))
        return clue.rank < Rank.DOUBTFUL and is_held_up
    if isinstance(rule, Seldom) and not (found.rests_long or found.stands_since_seen):
        is_shut_down = found.lights_alarm and bool(cut_outputs(found.lit))
        is_held_up = bool(found.stalls) or found.has_given_up or is_shut_down  # or it only dwells
        return clue.rank < Rank.DOUBTFUL and is_held_up
    if clue.rank < Rank.DOUBTFUL:  # a fault that the machine works on through is no stop yet
        return bool(
            _rests_for(clue, found, scene, now)
            or found.stalls
            or (found.lit and clue.rank <= Rank.AWAITED)
        )
    if clue.rank == Rank.HINT:
        return found.rests and bool(found.lit)
    # Steps tell better whether the machine is held up; without them, it must at least rest.
    is_prompt = isinstance(rule, Follows) and rule.limit.longest < GAVE_UP_SECONDS
    return is_prompt and found.rests and not scene.visits


def _rests_for(clue: Clue, found: Finding, scene: Scene, now: float) -> bool:
    """In another recipe a sensor may part from an output that only kept time with it.

    So a dwell is not enough if the sensor has left, or if steps would show a hold-up.
    """
    rule = clue.rule
    if not isinstance(rule, Follows) or found.stands_since_seen:
        return found.rests
    sensor = rule.sensor
    if sensor.was_seen_to_come and sensor.since > rule.driver.since + slack(rule.period):
        return found.rests and now - clue.onset >= LONGEST_DWELL
    return found.rests_long if scene.visits else found.rests
