"""Putting a Diagnosis together: the answer first, then what else is worth knowing."""

import json
from collections.abc import Sequence

from ctcterm.diagnosis.checking.clues import QUIET_SECONDS, Clue, Finding, Rank, Stall
from ctcterm.diagnosis.expecting.expectations import Seldom
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.findings import Diagnosis, Verdict
from ctcterm.diagnosis.judging.check_pauses import has_paused
from ctcterm.diagnosis.judging.pause_or_fault import stop_press
from ctcterm.diagnosis.scene import Scene, slack
from ctcterm.diagnosis.telling.evidence import suspect_of
from ctcterm.diagnosis.telling.guesses import Learned, guesses
from ctcterm.diagnosis.telling.notes import (
    MOST_LISTED,
    awaiting,
    chain_of,
    fault_codes,
    hints_of,
    left_on,
    long_stay,
    not_yet_due,
    open_guards,
    outputs_on,
    overstayed,
    strange_stay,
    unusual_outputs,
)
from ctcterm.diagnosis.weighing.by_steps import in_its_valves_step, out_of_a_bystanders_step
from ctcterm.diagnosis.weighing.by_valves import by_its_own_valve
from ctcterm.diagnosis.weighing.ordering import causes_first
from ctcterm.diagnosis.words import Words, level_word
from ctcterm.model.tasks import Fault
from ctcterm.model.text import duration

_MOST_SUSPECTS = 4
_IDLE = 20.0  # seconds; a machine that often stands for longer is still not running
_MAY_GO_ON = "It has not stood for long enough to be sure that it will not go on by itself"
_NONE_NAMED = "No input or value can be named from what was seen"
_NONE_AT_FAULT = "What was seen does not tell which input is at fault"
_MAY_BE_A_FAULT = "Nobody was seen to ask for this pause, and a program may answer a fault alike"
_ONLY_A_SHAFT = "A cam switch shows no inputs or tasks, so ctcterm cannot say why a machine stops"
TOO_SLOW = (
    "The points are read too seldom to follow a cycle of this machine. "
    "Use a faster link, or leave out --interval"
)
CHANGED = "The program seems to have changed since the baseline was learned. Start it afresh"


def abnormal(
    found: Finding, causes: Sequence[Clue], rules: Rules, scene: Scene, words: Words, now: float
) -> Diagnosis:
    causes = [out_of_a_bystanders_step(clue, rules) for clue in causes]
    causes = [in_its_valves_step(clue, found.stalls) for clue in causes]
    causes = [by_its_own_valve(clue, words.names) for clue in causes]
    suspects = [suspect_of(clue, rules, words, now) for clue in causes[:_MOST_SUSPECTS]]
    notes = [
        *chain_of(found, causes, rules, words, now),
        *unusual_outputs(found, words, now),
    ]
    hints = hints_of(found, words)
    if state := run_state(scene, words):
        headline = f"{state}. {suspects[0].headline}" if suspects else state
    elif suspects:
        headline = suspects[0].headline
    elif hints:
        headline = hints.pop(0)
    elif notes and found.stalls:
        headline = notes.pop(0)
    elif notes and found.lights_alarm:
        headline = f"The machine stands still. {notes.pop(0)}"
    else:
        headline = "The machine stands still for longer than it does when healthy"
    notes += fault_codes(scene, words)
    guessed = []
    if not suspects and not scene.fault:
        late = overstayed(rules, scene, words, now)
        notes += [_NONE_AT_FAULT if hints_of(found, words) else _NONE_NAMED, *hints]
        notes += [*left_on(late, words, now), *outputs_on(scene, words, now)]
        standing = [stall.visit for stall in found.stalls]
        guessed = guesses(scene, standing, words, Learned(rules, late))
    return Diagnosis(
        "abnormal", headline, suspects, notes, guessed, still=True, has_baseline=True, halt=state
    )


def run_state(scene: Scene, words: Words) -> str:
    if scene.run == "fault":
        try:
            return f"Fault {words.names.fault(Fault(**json.loads(scene.fault)))}"
        except (ValueError, TypeError):
            return "The controller has a fault"
    if scene.run != "stopped":
        return ""
    return "The shaft stands still" if words.is_of_a_shaft else "The program is stopped"


def unseen(scene: Scene, words: Words, stop: Diagnosis | None = None) -> Diagnosis:
    """No point or task is in sight, so at most the run state is known. `stop` was going on."""
    if stop and scene.run is None:
        return Diagnosis("unknown", f"Nothing is being read. When last seen: {stop.headline}")
    if scene.run is None:
        note = "Nothing is being read"
    elif words.is_of_a_shaft:
        note = "The shaft turns. " * (scene.run == "running") + _ONLY_A_SHAFT
    else:
        note = "Inputs, outputs and tasks are not being recorded, so nothing is judged"
    state = run_state(scene, words)
    return Diagnosis(
        "abnormal" if state else "unknown", state, notes=[note], still=bool(state), halt=state
    )


def calm(found: Finding, rules: Rules, scene: Scene, words: Words, now: float) -> Diagnosis:
    """No rule is broken for certain."""
    began = scene.seen_since
    if began is None or now - began < QUIET_SECONDS:  # a standstill would not show yet
        return Diagnosis("unknown", "", has_baseline=True)
    is_held = found.stalls or any(c.is_firm and c.rank == Rank.STEADY for c in found.clues)
    stands = found.rests and not found.pause and (found.stands_unusually or is_held)
    if stands and (causes := causes_first([c for c in found.clues if c.rank < Rank.DOUBTFUL], now)):
        return _perhaps(found, causes, rules, scene, words, now)
    if pause := found.pause:
        if pause.point.level == pause.level and found.rests:
            return _paused(pause, rules, scene, words)
        return Diagnosis("normal", "", has_baseline=True)
    waits = [
        (visit, rule)
        for visit in rules.working_visits()
        if (rule := rules.steps.get(visit.step))
        and not rules.waits_aside(rule)
        and now - visit.since > 2 * rule.limit.usual + max(QUIET_SECONDS, slack(scene.task_period))
    ]
    overdue = [
        visit
        for visit, rule in waits
        if now - visit.since > rule.limit.longest + slack(scene.task_period)
    ]
    waits.sort(key=lambda wait: wait[0] not in overdue)
    notes = [
        long_stay(visit, rule.limit.longest, words, now)
        + awaiting(Stall(visit, rule, is_firm=False), rules, words)
        for visit, rule in waits[:MOST_LISTED]
    ]
    notes += [strange_stay(s.visit, rules, words, now) for s in found.stalls if not s.rule]
    # A pump's or a lamp's task goes on through a jam, so steps count only where no sensor can.
    has_stepped = any(visit.was_seen_to_come for visit in scene.visits.values())
    has_worked = not scene.is_found_standing or (has_stepped and not rules.sensors)
    unseen = any(not visit.was_seen_to_come for visit, _ in waits) or any(
        not s.rule for s in found.stalls
    )
    doubtful = (found.rests and (bool(found.lit) or unseen)) or (
        not has_worked and not rules.idles and bool(rules.sensors or rules.steps)
    )
    stands_unusually = found.stands_unusually and (bool(rules.sensors) or not has_stepped)
    # Over a whole wait, the work of a pump or a lubricator counts for little.
    has_rested = found.rests or any(
        scene.rests(now, now - v.since, rules.work_rate) for v, _ in waits
    )
    leads: list[str] = []
    guessed: list[str] = []
    if has_rested or stands_unusually:
        late = overstayed(rules, scene, words, now)
        leads = [*hints_of(found, words), *left_on(late, words, now)]
        guessed = guesses(scene, (), words, Learned(rules, late)) if late else []
        doubtful = doubtful or (found.rests_long and bool(overdue or late))
    doubtful = doubtful or (stands_unusually and not rules.idles)
    is_idle = rules.idles and bool(rules.sensors) and scene.rests(now, _IDLE, rules.work_rate)
    still = has_rested and bool(notes or doubtful or stands_unusually or is_idle or not has_worked)
    headline = ""
    if still:
        leads += [*unusual_outputs(found, words, now), *fault_codes(scene, words)]
        leads = leads or not_yet_due(rules, words)
        if notes:
            headline = notes.pop(0)
        elif leads:
            headline = f"The machine stands still. {leads.pop(0)}"
        else:
            headline = "The machine stands still, and nothing that was learned is amiss"
        notes += leads
    since = min((visit.since for visit, _ in waits), default=scene.idle_since)
    verdict: Verdict = "unknown" if doubtful else "normal"
    return Diagnosis(
        verdict,
        headline,
        (),
        notes,
        guessed if still else (),
        since if still else None,
        since_is_exact=since > began and all(visit.was_seen_to_come for visit, _ in waits),
        still=still,
        has_baseline=True,
    )


def _paused(pause: Seldom, rules: Rules, scene: Scene, words: Words) -> Diagnosis:
    sign, is_known = pause.point, pause in rules.pauses
    rests = "then came to rest" if sign.was_seen_to_come else "stands as in a pause"
    reason = (
        f"as in earlier pauses, which took up to {duration(pause.limit.longest)}"
        if is_known
        else f"and the machine {rests}. No such pause has been learned"
    )
    # A fault drops a run lamp or a cycle flag too. After one, someone may switch to manual.
    is_a_lamp = sign.role == "output"
    is_dropped = is_a_lamp or (
        sign.role == "flag" and not pause.level and not scene.has_only_flags()
    )
    notes = [*fault_codes(scene, words), *open_guards(sign, rules, words)]
    is_in_doubt = (
        is_dropped
        or (sign.role == "input" and pause.seen.pauses.count < 2)
        or rules.has_strange_steps()
        or bool(notes)
    )
    was_seen = sign.was_seen_to_come
    if is_a_lamp:
        was_seen = stop_press(pause, rules, scene, words.names) is not None
    if is_dropped and not was_seen:
        notes.append(_MAY_BE_A_FAULT)
    is_sure = is_known and has_paused(pause, words.names) and (was_seen or not is_in_doubt)
    return Diagnosis(
        "normal" if is_sure else "unknown",
        f"Paused: {words.label(sign.name)} is {level_word(pause.level)}, {reason}",
        notes=notes,
        since=sign.since,
        since_is_exact=sign.was_seen_to_come,
        still=True,
        has_baseline=True,
    )


def _perhaps(
    found: Finding, causes: Sequence[Clue], rules: Rules, scene: Scene, words: Words, now: float
) -> Diagnosis:
    """What it waits for is known, though not yet that the wait is too long."""
    told = abnormal(found, causes, rules, scene, words, now)
    visit = stall.visit if (stall := causes[0].stall) else None
    return told._replace(
        verdict="unknown",
        notes=[_MAY_GO_ON, *told.notes],
        since=visit.since if visit else scene.idle_since,
        since_is_exact=visit.was_seen_to_come if visit else not scene.is_found_standing,
    )
