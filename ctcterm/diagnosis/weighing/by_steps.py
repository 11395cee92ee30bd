"""What the stalled steps say of the clues: which count for more, and whose task each is in."""

from dataclasses import replace

from ctcterm.diagnosis.checking.check_steps import awaited_by
from ctcterm.diagnosis.checking.check_unseen import steps_ahead
from ctcterm.diagnosis.checking.clues import (
    NOT_SET_OFF,
    Clue,
    Finding,
    Kept,
    Rank,
    Split,
    Stall,
    Unsettled,
    Weakness,
    is_found_so,
)
from ctcterm.diagnosis.expecting.expectations import Awaited, Reaches
from ctcterm.diagnosis.expecting.follows import Follows, is_momentary
from ctcterm.diagnosis.expecting.glimpses import Glimpsed
from ctcterm.diagnosis.expecting.rules import ENDS_IT, Rules
from ctcterm.diagnosis.weighing.by_clues import JUST_AHEAD

_BEYOND_DOUBT = 2  # other kinds of rule that bear a clue out
_MOSTLY = 0.8  # of its visits; samples miss such a switch in the rest
_BEHIND_A_PART = 3.0


def untied_by_steps(clues: list[Clue], found: Finding, rules: Rules) -> list[Clue]:
    """Two end switches disagree with no coil on, but a stalled step shows how they should be."""
    at_work = [
        stall
        for stall in found.stalls
        if stall.rule and not (stall.rule.lacks_its_flag or rules.idles_in(stall.visit.step))
    ]
    checking = [] if at_work or found.lights_alarm else [s for s in found.stalls if not s.rule]
    tied = [(c, c.rule) for c in clues if isinstance(c.rule, Split) and c.rank == Rank.HINT]
    missed_by = {
        clue.signal: [stall for stall in at_work if _misses(stall, clue, split)]
        or [stall for stall in checking if _checks(stall, clue, split, rules)]
        for clue, split in tied
    }
    return clues + [
        replace(clue, rank=Rank.AWAITED, stall=missed_by[clue.signal][0])
        for clue, split in tied
        if missed_by[clue.signal] and not any(map(missed_by.get, split.partners))
    ]


def _misses(stall: Stall, clue: Clue, split: Split) -> bool:
    """Its step has never ended with the sensor as it is, or has the partner that it waits for."""
    assert stall.rule
    # A switch that the next step leaves at once seems to end this one by going, too.
    passed = [e.point for e in stall.rule.awaits if e.level and e.ends_it > _MOSTLY]
    if clue.expected and clue.signal in passed:
        return True
    always = [
        e for e in stall.rule.awaits if e.is_always_there and (e.level or e.point not in passed)
    ]
    come = [each.point for each in always if each.is_the_wait and each.point.level == each.level]
    return any(point in split.partners for point in come) or any(
        each.point is clue.signal and each.level == clue.expected for each in always
    )


def _checks(stall: Stall, clue: Clue, split: Split, rules: Rules) -> bool:
    """Its step takes no time when healthy, and the next stroke is only made with the sensor so."""
    waits = (each for step in steps_ahead(stall, rules) for each in step.own_waits)
    first = next(waits, None)
    if first is None or first.point is clue.signal or first.point in split.partners:
        return False
    before = rules.baseline.level(first.point.keys[first.level]).after
    return before.get(clue.key) == 0


def in_their_steps(clues: list[Clue], found: Finding, rules: Rules) -> list[Clue]:
    """With the task that waits for each, though no step adds a clue of its own."""
    waits = {c.signal: stall for stall in found.stalls for c in awaited_by(stall, rules)}
    return [replace(clue, stall=waits.get(clue.signal)) for clue in clues]


def in_its_valves_step(clue: Clue, stalls: list[Stall]) -> Clue:
    """A step is not known to wait for a sensor that is only glimpsed, but it switches the valve."""
    if clue.stall or not isinstance(clue.rule, Glimpsed):
        return clue
    key = clue.rule.valve.keys[1]
    own = [stall for stall in stalls if stall.rule and key in stall.rule.sets]
    return replace(clue, stall=own[0]) if len(own) == 1 else clue


def out_of_a_bystanders_step(clue: Clue, rules: Rules) -> Clue:
    """A station that waits for work only seems to wait for another's end switch or value."""
    step, rule = clue.stall.rule if clue.stall else None, clue.rule
    if step and isinstance(rule, Follows) and rule.is_stroke:
        is_its_own = bool(rules.movers(rule.sensor.keys[rule.level], step.sets))
    elif step and isinstance(rule, Reaches) and rule.driver:
        is_its_own = rule.driver.keys[rule.driver_level] in step.sets and not step.lacks_its_flag
    else:
        return clue
    flags = (each for each in step.awaits if each.point.role == "flag" and each.ends_it > ENDS_IT)
    waits_for_a_flag = any(each.point.level != each.level for each in flags)
    is_a_bystander = rules.idles_in(step.step) or (waits_for_a_flag and not is_its_own)
    return replace(clue, stall=None) if is_a_bystander else clue


def led_by_steps(clues: list[Clue], rules: Rules) -> list[Clue]:
    """What a stalled step is known to wait for counts for more than what no step misses."""
    if any(clue.stall and clue.rank <= Rank.AWAITED and _ends_its_step(clue) for clue in clues):
        for clue in clues:
            if is_found_so(clue) and not clue.stall and clue.borne_out < _BEYOND_DOUBT:
                clue.rank = max(clue.rank, Rank.UNDRIVEN)
    waiting = [clue.stall for clue in clues if is_the_wait_for_a_part(clue)]
    for clue in clues:  # a valve that is pulsed as the step ends can seem to be the step's own
        if clue.rank == Rank.AWAITED and isinstance(clue.rule, Awaited) and clue.stall in waiting:
            clue.rank, clue.weakness = Rank.UNDRIVEN, _BEHIND_A_PART
    _put_the_own_wait_first(clues, rules)
    _put_the_infeed_first(clues)
    _put_what_stays_first(clues)
    parts = [c for c in clues if isinstance(c.rule, Unsettled) and c.signal not in rules.paired]
    for part in parts:
        for clue in clues:  # start buttons are pressed only once the part is there
            if (
                clue.stall
                and clue.rank == Rank.UNDRIVEN
                and clue is not part
                and is_momentary(clue.key, rules.baseline)
            ):
                clue.weakness += _BEHIND_A_PART
    return _without_ties(clues)


def _put_the_own_wait_first(clues: list[Clue], rules: Rules) -> None:
    """What only comes during a step, and fits a valve that has not asked, may be a neighbour's."""
    waits = [(c, c.rule) for c in clues if c.rank == Rank.AWAITED and isinstance(c.rule, Awaited)]
    if not any(awaited.is_the_wait for _, awaited in waits):
        return
    for clue, awaited in waits:
        rule = rules.follows.get(awaited.point.keys[awaited.level])
        if rule and not awaited.is_the_wait and any(not each.is_asked for each in rule.others):
            clue.rank, clue.borne_out = Rank.UNDRIVEN, 0


def _put_what_stays_first(clues: list[Clue]) -> None:
    """A station that has not got rid of its part starves all those after it."""
    starved = [clue.weakness for clue in clues if clue.expected and is_the_wait_for_a_part(clue)]
    for clue in clues:
        if starved and isinstance(clue.rule, Kept) and clue.weakness == Weakness.LEFT_UNDONE:
            clue.weakness = min(clue.weakness, min(starved) - JUST_AHEAD)


def _put_the_infeed_first(clues: list[Clue]) -> None:
    """A line that runs empty has every station wait for a part. Programs begin at the infeed."""
    starved = [
        (clue.stall.visit.step, clue)
        for clue in clues
        if clue.stall and clue.expected and is_the_wait_for_a_part(clue)
    ]
    if not starved:
        return
    first_step, first = min(starved, key=lambda each: each[0])
    for step, clue in starved:
        if step != first_step:
            clue.weakness = max(clue.weakness, first.weakness + JUST_AHEAD)
            clue.onset = max(clue.onset, first.onset)


def _without_ties(clues: list[Clue]) -> list[Clue]:
    """One of two tied switches is surely wrong, so a loose clue beside them is no cause either."""
    tied = [clue for clue in clues if _is_tied(clue, clues)]
    loose = [
        clue
        for clue in clues
        if tied and clue.rank == Rank.UNDRIVEN and isinstance(clue.rule, Follows)
        if not (clue.stall or clue.borne_out)
    ]
    return [replace(clue, rank=Rank.HINT) if clue in tied + loose else clue for clue in clues]


def is_the_wait_for_a_part(clue: Clue) -> bool:
    return clue.rank == Rank.UNDRIVEN and isinstance(clue.rule, Awaited) and clue.rule.is_the_wait


def _is_tied(clue: Clue, clues: list[Clue]) -> bool:
    """Nothing tells whether it or its partner is at fault."""
    partners = clue.rule.partners if isinstance(clue.rule, Split) else []
    return any(
        other.signal in partners and (other.rank, other.weakness) == (clue.rank, clue.weakness)
        for other in clues
    )


def _ends_its_step(clue: Clue) -> bool:
    """An axis, or a value that has not set off, may be another station's."""
    if clue.signal.role == "number":
        return False
    if isinstance(clue.rule, Reaches):
        return clue.rule.shortfall() <= NOT_SET_OFF
    return not isinstance(clue.rule, Awaited) or clue.rule.ends_it > ENDS_IT
