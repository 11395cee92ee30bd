"""What else is worth knowing beside the answer, a sentence each."""

from collections.abc import Iterator, Mapping, Sequence

from ctcterm.diagnosis.checking.check_steps import awaited_by
from ctcterm.diagnosis.checking.check_unseen import is_next_steps, steps_ahead
from ctcterm.diagnosis.checking.clues import (
    QUIET_SECONDS,
    UNKNOWN_STEP_SECONDS,
    Clue,
    Finding,
    Rank,
    Split,
    Stall,
)
from ctcterm.diagnosis.checking.pause_looks import is_so_in_pauses
from ctcterm.diagnosis.expecting.expectations import Awaited, Seldom, StepRule
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.limits import FEWEST_CYCLES, limit_of
from ctcterm.diagnosis.name_sense import fault_registers, is_guard, is_lamp
from ctcterm.diagnosis.scene import Point, Scene, Visit
from ctcterm.diagnosis.standstill import FLICKER_SECONDS, flashes
from ctcterm.diagnosis.tallies import Level
from ctcterm.diagnosis.words import Words, lasted, level_word
from ctcterm.model.text import duration, listed

MOST_LISTED = 8


def chain_of(
    found: Finding, causes: Sequence[Clue], rules: Rules, words: Words, now: float
) -> Iterator[str]:
    """Each stalled task, the one at fault first; and for the others, whom they wait for."""
    at_fault = [clue.stall.visit for clue in causes[:1] if clue.stall]
    leading = at_fault or _first_to_stall(found, rules)

    def order(stall: Stall) -> tuple[bool, bool, bool, float]:
        is_in_line = not stall.rule and bool(steps_ahead(stall, rules))  # as an alarm step is not
        return stall.visit not in leading, stall.rule is not None, is_in_line, stall.visit.since

    ordered = sorted(found.stalls, key=order)
    for visit, rule, _ in ordered[:MOST_LISTED]:
        if rule is None:
            yield strange_stay(visit, rules, words, now)
            continue
        text = f"{words.stay(visit, now)}, usually {duration(rule.limit.usual)}"
        others = [] if visit in leading else ordered
        yield text + ("" if visit in at_fault else _flag_awaited(rule, others, rules, words))


def strange_stay(visit: Visit, rules: Rules, words: Words, now: float) -> str:
    """In a step that was seen too seldom to have a usual time."""
    habit = rules.baseline.steps.get(str(visit.step))
    longest = max(habit.spans.highest, default=0.0) if habit else 0.0
    if longest > UNKNOWN_STEP_SECONDS:
        return long_stay(visit, longest, words, now)
    return f"{words.stay(visit, now)}, where healthy running never stays"


def long_stay(visit: Visit, longest: float, words: Words, now: float) -> str:
    return f"{words.stay(visit, now)}, and has taken up to {duration(longest)} when healthy"


def _first_to_stall(found: Finding, rules: Rules) -> list[Visit]:
    """It holds the others up, though they may stand in stranger steps. But an alarm step leads."""
    busy = [stall for stall in found.stalls if not rules.idles_in(stall.visit.step)]
    if found.lights_alarm or not all(stall.visit.was_seen_to_come for stall in busy):
        return []
    return [stall.visit for stall in sorted(busy, key=lambda stall: stall.onset)[:1]]


def _flag_awaited(step: StepRule, stalls: Sequence[Stall], rules: Rules, words: Words) -> str:
    """Flags that are set together cannot be told apart, nor can the tasks that they let go."""
    flags = _missing_flags(step)
    inputs = [
        each
        for each in step.own_waits
        if each.point.level == 1 - each.level and not is_next_steps(each, step, rules)
        if each.point not in rules.paired or rules.movers(each.point.keys[each.level], step.sets)
    ]
    if len(flags) != 1 or inputs:
        names = dict.fromkeys(each.point.name for each in (*inputs, *_early_flags(step), *flags))
        labels = " or ".join(map(words.label, list(names)[:MOST_LISTED]))
        return f": it may wait for {labels}" if flags else ""
    (flag,) = flags
    key, label = flag.point.keys[flag.level], words.label(flag.point.name)
    setters = [
        stall.visit.task
        for stall in stalls
        if _will_set(stall.visit, key, rules)
        if not any(
            each.point is flag.point and each.level == flag.level
            for each in _missing_flags(stall.rule)
        )
    ]
    # The task may take back its own flag, once an answer has come that samples miss.
    may_be_its_own = flag.point.keys[1 - flag.level] in step.sets
    if may_be_its_own and not (flag.level or setters):
        return f": it may wait for the answer to {label}"
    verb = "sets" if flag.level else "clears"
    by = f", which task {setters[0]} {verb}" if len(setters) == 1 else ""
    return f": it {'may wait' if may_be_its_own else 'waits'} for {label}{by}"


def _missing_flags(step: StepRule | None) -> list[Awaited]:
    """Only those that end it beyond doubt: flags are read seldom, so many seem to at times."""
    return [
        each
        for each in (step.awaits if step else ())
        if each.point.role == "flag" and each.point.level == 1 - each.level
        if each.always_ends_it and each.is_mostly_there
    ]


def _early_flags(step: StepRule) -> list[Awaited]:
    """Those that are missing, and come in every visit. Only the last to come is seen to end it."""
    return [each for each in step.coming_flags if each.point.level == 1 - each.level]


def _will_set(visit: Visit, key: str, rules: Rules) -> bool:
    start = min((step for step in rules.steps if step >= visit.step), default=visit.step)
    ahead, seen = [start], {start}
    while ahead:
        if rule := rules.steps.get(ahead.pop()):
            if key in rule.sets:
                return True
            later = set(map(int, rule.habit.then)) - seen
            seen |= later
            ahead += later
    return False


def hints_of(found: Finding, words: Words) -> list[str]:
    def states(kind: type) -> str:
        clues = [c for c in found.clues if isinstance(c.rule, kind) and c.rank == Rank.HINT]
        levels = {c.signal.name: 1 - int(c.expected) for c in clues if not c.is_echo}
        for rule in (clue.rule for clue in clues if isinstance(clue.rule, Split)):
            levels |= {partner.name: partner.level or 0 for partner in rule.partners}
        return listed(
            [f"{words.label(name)} {level_word(n)}" for name, n in levels.items()], MOST_LISTED
        )

    kinds = (
        ("Sensors that move together disagree", states(Split)),
        ("Never so when healthy, but perhaps only because outputs are off", states(Seldom)),
    )
    return [f"{kind}: {points}" for kind, points in kinds if points]


def unusual_outputs(found: Finding, words: Words, now: float) -> list[str]:
    lit = [
        f"{words.label(each.point.name)} "
        + ("flashing" if flashes(each.point, now) else level_word(each.level))
        for each in found.lit
    ]
    return (
        [f"The program has switched what it seldom does: {listed(lit, MOST_LISTED)}"] if lit else []
    )


def fault_codes(scene: Scene, words: Words) -> list[str]:
    numbers = filter(None, map(scene.numbers.get, fault_registers(words.names)))
    return [
        f"{words.label(each.name)} is {words.number(each.name, each.value, '.10g')}"
        for each in numbers
        if each.value
    ]


def open_guards(sign: Point, rules: Rules, words: Words) -> list[str]:
    """In a pause, also of inputs with no name. Whoever wants to start again has to know."""
    return [
        f"{words.label(rule.point.name)} is {level_word(rule.level)}, and may hold up a start"
        for rule in rules.changed_inputs()
        if rule.point is not sign
        if is_guard(rule.point, words.names) or _came_in_the_pause(rule, sign)
    ][:MOST_LISTED]


def _came_in_the_pause(rule: Seldom, sign: Point) -> bool:
    return rule.point.was_seen_to_come and rule.point.since >= sign.since and not rule.seen.paused


def not_yet_due(rules: Rules, words: Words) -> list[str]:
    """What takes long may be neither there nor late in a short look."""
    return [
        f"It may be waiting for {words.label(rule.sensor.name)} ({level_word(1 - rule.level)}), "
        f"which comes up to {duration(rule.limit.longest)} after {words.label(rule.driver.name)}"
        for rule in rules.follows.values()
        if rule.is_until_made and rule.is_asked and rule.sensor.level == 1 - rule.level
        if rule.limit.longest > QUIET_SECONDS and not rule.fails_in_pauses
    ][:1]


def overstayed(rules: Rules, scene: Scene, words: Words, now: float) -> dict[Point, float]:
    """Outputs that are on for far longer than their usual time, each with that time."""
    return {
        point: limit.usual
        for point in scene.points.values()
        if point.role == "output" and point.level and _may_move_something(point, rules, words)
        if (seen := rules.baseline.levels.get(point.keys[1])) and seen.spans.count >= FEWEST_CYCLES
        if 2 * seen.spans.count * seen.spans.usual > seen.held  # not a lamp that flashed in a pause
        if now - point.since > max((limit := limit_of(seen.spans, point.period)).odd, QUIET_SECONDS)
    }


def left_on(late: Mapping[Point, float], words: Words, now: float) -> list[str]:
    """Of the outputs that have overstayed, the briefest was probably switched on last."""
    if not late:
        return []
    point = min(late, key=lambda each: (late[each], each.name))
    taken = lasted(now - point.since, was_seen_to_come=point.was_seen_to_come)
    return [
        f"{words.label(point.name)} has been on for {taken}, usually {duration(late[point])}: "
        "see whether what it moves has arrived"
    ]


def _may_move_something(output: Point, rules: Rules, words: Words) -> bool:
    """Not a lamp, nor a valve whose end switches have all been reached."""
    stays = [rules.baseline.levels.get(key, Level()).spans.usual for key in output.keys]
    if is_lamp(output, words.names) or max(stays) < FLICKER_SECONDS:
        return False
    if is_so_in_pauses(output, rules):
        return False  # as the coil is that holds a cylinder at home
    ends = [
        rule
        for rule in rules.follows.values()
        if rule.is_stroke and not rule.is_leaving
        if any(each.key == output.keys[1] for each in (rule, *rule.rivals))
    ]
    return not ends or any(rule.sensor.level != rule.level for rule in ends)


def outputs_on(scene: Scene, words: Words, now: float) -> list[str]:
    role = "flag" if scene.has_only_flags() else "output"
    known = [
        point for point in scene.points.values() if point.role == role and point.level is not None
    ]
    lit = [words.label(point.name) for point in known if point.level and not flashes(point, now)]
    lit += [f"{words.label(point.name)} (flashing)" for point in known if flashes(point, now)]
    return [f"{role.title()}s that are on: {listed(lit, MOST_LISTED) or 'none'}"] if known else []


def awaiting(stall: Stall, rules: Rules, words: Words) -> str:
    for clue in sorted(awaited_by(stall, rules), key=lambda clue: (clue.rank, clue.weakness)):
        if isinstance(clue.signal, Point) and clue.rank <= Rank.UNDRIVEN:
            is_its_wait = isinstance(clue.rule, Awaited) and clue.rule.is_the_wait
            lacks_a_flag = stall.rule and stall.rule.lacks_its_flag
            verb = "waits" if is_its_wait and not lacks_a_flag else "may wait"
            state = level_word(1 - int(clue.expected))
            return f": it {verb} for {words.label(clue.signal.name)} ({state})"
    return ""
