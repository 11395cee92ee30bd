"""Weighing clues against each other: which bear each other out, and which are only effects."""

from dataclasses import replace

from ctcterm.diagnosis.checking.check_levels import is_alarmed
from ctcterm.diagnosis.checking.clues import (
    NOT_SET_OFF,
    QUIET_SECONDS,
    Clue,
    GaveUp,
    Kept,
    PartWay,
    Rank,
    Split,
    Stall,
    Unsettled,
    Weakness,
)
from ctcterm.diagnosis.expecting.expectations import Awaited, Reaches, Seldom
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.glimpses import Glimpsed
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.limits import LONGEST_DWELL
from ctcterm.diagnosis.scene import Point, Scene

SAME_MOMENT = 1.0
_FIRST_SIGHT = 2.5  # seconds in which everything is first read
_REACTION_SECONDS = 4.0
BORNE_OUT = 100.0  # outweighs any other weakness
_HAS_SET_OFF = 1.5  # outweighs any difference in how far two values fall short
_BEHIND_A_SENSOR = 0.5  # that the same step waits for
JUST_AHEAD = 0.01


def found_at_once(clues: list[Clue], scene: Scene) -> list[Clue]:
    """The order in which a standing machine is first read says nothing of what failed first."""
    began = scene.seen_since
    if began is None or not scene.is_found_standing:
        return clues
    return [replace(c, onset=began) if c.onset < began + _FIRST_SIGHT else c for c in clues]


def fell_due_at_rest(clue: Clue, rules: Rules, scene: Scene) -> bool:
    """The machine works through this wait as a rule, as through a hopper's, and stopped in it."""
    if isinstance(clue.rule, Unsettled):
        return clue.onset > scene.idle_since + max(rules.rest.longest, QUIET_SECONDS)
    step = clue.stall.rule if clue.stall and clue.rank == Rank.UNDRIVEN else None
    if not step or step.limit.usual <= max(rules.rest.longest, LONGEST_DWELL):
        return False
    return clue.onset > scene.idle_since + QUIET_SECONDS


def is_reaction(clue: Clue, reacted_at: float, lit: list[Seldom]) -> bool:
    """It began as the program, raising its alarm, let go of its outputs."""
    rule = clue.rule
    if isinstance(rule, Follows) and not rule.driver_level and is_alarmed(lit):
        changed = [rule.driver]
    elif isinstance(rule, Split) and isinstance(clue.signal, Point):
        changed = [clue.signal, *rule.partners]
    else:
        return False
    return any(
        point.was_seen_to_come and -SAME_MOMENT < point.since - reacted_at < _REACTION_SECONDS
        for point in changed
    )


def may_come_of_a_halt(clue: Clue, scene: Scene) -> bool:
    """A program that has halted sets no flag and moves no axis. A fault is its own cause."""
    if not scene.is_halted or (scene.halted_at and clue.onset < scene.halted_at - SAME_MOMENT):
        return False
    return scene.run == "fault" or clue.signal.role not in ("input", "analog")


def is_as_told(clue: Clue, rules: Rules) -> bool:
    """The sensor stands as its own driver says, so what misses it belongs to another station."""
    point = clue.signal
    if not isinstance(point, Point) or point.level is None:
        return False
    if isinstance(clue.rule, GaveUp) or (isinstance(clue.rule, Follows) and clue.rule.was_skipped):
        return False  # its output has been switched off since
    rule = rules.follows.get(point.keys[point.level])
    due = rules.follows.get(point.keys[1 - point.level])
    if rule and due and point.level and due.driver is rule.driver and not rule.driver_level:
        # A home switch, though its stroke is too quick to be sure of.
        is_regular = rule.is_even and not rule.is_scattered
        return rule.is_asked and rule.leads and rule.holds and is_regular
    if not (rule and rule.is_close and rule.leads and point in rules.driven):
        return False
    if clue.stall and due and due.may_be_a_reply and not point.level:
        return False
    return all(each.is_asked for each in (rule, *rule.rivals))


def is_a_failure(clue: Clue, rules: Rules) -> bool:
    """A stroke or a pressure has failed, which nothing but the machine itself can be late with."""
    if clue.rank > Rank.AWAITED or isinstance(clue.rule, Seldom | Split):
        return False
    if not isinstance(clue.signal, Point):
        return True
    rule = rules.follows.get(clue.key)
    return clue.signal in rules.driven or bool(rule and rule.is_stroke)


def corroborated(clues: list[Clue], rules: Rules) -> list[Clue]:
    """One clue for each signal. What rules of several kinds ask for is the surest."""
    by_signal: dict[str, list[Clue]] = {}
    for clue in sorted(clues, key=lambda clue: (clue.rank, clue.weakness)):
        by_signal.setdefault(clue.signal.name, []).append(clue)
    for first, *others in by_signal.values():
        is_bit = isinstance(first.signal, Point)
        agreed = [c for c in others if not is_bit or c.expected == first.expected]
        witnesses = (clue for clue in agreed if not _came_meanwhile(clue, rules))
        kinds = {(type(clue.rule), bool(clue.stall)) for clue in (first, *witnesses)}
        is_glimpsed = isinstance(first.rule, Glimpsed) and first.rank == Rank.UNDRIVEN
        if is_glimpsed or any(isinstance(c.rule, Glimpsed) and not c.rule.is_sure for c in agreed):
            kinds.discard((Follows, False))  # the same few glimpses tell both
        others_agree = first.borne_out = 0 if first.signal in rules.buttons else len(kinds) - 1
        first.weakness -= BORNE_OUT * others_agree
        if (PartWay, False) in kinds and others_agree:  # one still at rest may not be due yet
            first.weakness -= _HAS_SET_OFF
        if (Split, False) in kinds and others_agree:
            is_asked = any(
                c.rank <= Rank.AWAITED and not isinstance(c.rule, Split) for c in (first, *agreed)
            )
            first.rank = Rank.UNANSWERED if is_asked else Rank.UNDRIVEN
        if _is_found_at_rest(first):
            if others_agree:
                first.weakness += _BEHIND_A_SENSOR
            else:
                first.rank, first.weakness = max(first.rank, Rank.UNDRIVEN), Weakness.NOT_SET_OFF
        first.stall = _own_stall(first, agreed, rules)
        for clue in agreed:
            first.is_firm |= clue.is_firm and min(clue.rank, first.rank) < Rank.DOUBTFUL
    return [first for first, *_ in by_signal.values()]


def _own_stall(first: Clue, agreed: list[Clue], rules: Rules) -> Stall | None:
    """Stations that wait for this one seem to wait for its sensor too, but in longer steps."""
    if first.stall and not isinstance(first.rule, Follows):
        return first.stall  # its evidence is that step's
    stalls = [
        clue.stall
        for clue in (first, *agreed)
        if clue.stall and not (clue.rank == Rank.HINT and isinstance(clue.rule, Awaited))
        if not _came_meanwhile(clue, rules)
    ]
    return min(
        stalls, key=lambda stall: stall.rule.limit.usual if stall.rule else 0.0, default=None
    )


def _came_meanwhile(clue: Clue, rules: Rules) -> bool:
    """An end switch that an earlier step of that task saw come, without having moved it."""
    kept = clue.rule
    if not (isinstance(kept, Kept) and clue.rank == Rank.HINT):
        return False
    # A sample may show it only as the step after its own begins.
    steps = (rules.steps[step] for step in (kept.step - 1, kept.step) if step in rules.steps)
    return not any(rules.movers(f"{clue.signal.name}={kept.level}", step.sets) for step in steps)


def _is_found_at_rest(clue: Clue) -> bool:
    """A value that has not set off says little: its output may be one that comes before its own."""
    rule = clue.rule
    if not (isinstance(rule, Reaches) and rule.driver) or rule.driver.was_seen_to_come:
        return False
    return rule.shortfall() > NOT_SET_OFF
