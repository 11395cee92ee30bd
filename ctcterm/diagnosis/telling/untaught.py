"""What can be told of a machine that has no baseline."""

from typing import NamedTuple

from ctcterm.diagnosis.checking.clues import QUIET_SECONDS
from ctcterm.diagnosis.findings import Diagnosis
from ctcterm.diagnosis.name_sense import is_alarm
from ctcterm.diagnosis.scene import MANY_SENSORS, Scene, Visit, slack
from ctcterm.diagnosis.standstill import CYCLIC_EDGES, STOOD_BESIDE_WORK, flickers, moved_since
from ctcterm.diagnosis.telling.answer import run_state, unseen
from ctcterm.diagnosis.telling.guesses import guesses, visits_of_first_guess
from ctcterm.diagnosis.telling.notes import MOST_LISTED, fault_codes, outputs_on
from ctcterm.diagnosis.words import Words, lasted

_STANDING_SECONDS = 5.0  # with no baseline to say better, a step this long is worth a word
_STANDING_BEHIND_A_LAMP = 4.5  # seconds; so that a look of five tells of it
_STANDING_BESIDE_A_PUMP = 7.0  # seconds; longer, as something moves, but within the look of `why`
NO_BASELINE = "There is no baseline yet. The TUI and `learn` make one while the machine runs well"


class _Standstill(NamedTuple):
    since: float
    was_seen_to_begin: bool
    notes: list[str]  # the first of them leads


def without_baseline(scene: Scene, words: Words, now: float) -> Diagnosis:
    began = scene.seen_since
    if began is None:
        return unseen(scene, words)
    standing = _standing_visits(scene, began, now)
    standstill = _of_tasks(standing, scene, words, now) or _of_points(scene, words, began, now)
    state, outputs = run_state(scene, words), outputs_on(scene, words, now)
    if not standstill and not state:
        notes = [*_left_out_of_the_work(scene, words, now), *outputs, NO_BASELINE]
        return Diagnosis("unknown", "", notes=notes)
    changed_at = max((p.since for p in scene.points.values() if p.was_seen_to_come), default=began)
    since, is_exact, notes = standstill or (changed_at, changed_at > began, [])
    headline = state or f"{notes.pop(0)}. No baseline yet to say why"
    return Diagnosis(
        "abnormal" if state else "unknown",
        headline,
        notes=[*notes, *fault_codes(scene, words), *outputs, NO_BASELINE],
        guesses=guesses(scene, standing, words),
        since=since,
        since_is_exact=is_exact,
        still=True,
        halt=state,
    )


def _has_worked(scene: Scene, since: float) -> bool:
    return len(moved_since(scene, since)) >= MANY_SENSORS


def _standing_visits(scene: Scene, began: float, now: float) -> list[Visit]:
    """The first to stand comes first. One that stood through all the work only keeps watch."""
    visits = scene.working_visits()
    was_at_work = _has_worked(scene, began) and any(visit.was_seen_to_come for visit in visits)
    patience = _STANDING_BESIDE_A_PUMP if was_at_work else QUIET_SECONDS
    if not all(now - visit.since >= patience for visit in visits):
        enough = max(patience, _STANDING_SECONDS, slack(scene.task_period))
        if _has_worked(scene, now - enough):
            return []
        visits = [visit for visit in visits if now - visit.since >= enough]
    visits = [visit for visit in visits if visit.was_seen_to_come or not was_at_work]
    return sorted(visits, key=lambda visit: visit.since)


def _of_tasks(standing: list[Visit], scene: Scene, words: Words, now: float) -> _Standstill | None:
    if not standing:
        return None
    guessed = visits_of_first_guess(scene, standing, words)

    def order(visit: Visit) -> tuple[float, bool, bool]:
        """Of those that were found standing, only names tell which is at fault."""
        is_alarmed = is_alarm(words.names.numbered("step", visit.step).name)
        return visit.since if visit.was_seen_to_come else 0.0, not is_alarmed, visit not in guessed

    notes = [words.stay(visit, now) for visit in sorted(standing, key=order)[:MOST_LISTED]]
    return _Standstill(standing[0].since, standing[0].was_seen_to_come, notes)


def _of_points(scene: Scene, words: Words, began: float, now: float) -> _Standstill | None:
    """Tasks may go round all the same, to poll a sensor or to flash an alarm lamp."""
    if not scene.points or not (quiet := _quiet_points(scene, words, began, now)):
        return None
    since, note = quiet
    places = [
        f"Task {visit.task} goes on, and is now in {words.names.step(visit.step)}"
        for visit in scene.working_visits()[:MOST_LISTED]
        if visit.was_seen_to_come and visit.since > since + QUIET_SECONDS
    ]
    if scene.visits and not places:
        return None  # a step's own time, as the tasks do not stand yet
    ended = [sensor for sensor in moved_since(scene, began) if sensor.since <= since]
    has_worked = _has_worked(scene, began) or any(len(each.edges) >= CYCLIC_EDGES for each in ended)
    return _Standstill(since if has_worked else began, has_worked, [note, *places])


def _quiet_points(scene: Scene, words: Words, began: float, now: float) -> tuple[float, str] | None:
    """Since when nothing has moved, but perhaps a pump, a lamp and a sensor or two."""
    changed = [p for p in scene.points.values() if p.was_seen_to_come and p.since > began]
    last = max((point.since for point in changed), default=began)
    if now - last >= QUIET_SECONDS and not scene.visits:
        unchanged = lasted(now - last, was_seen_to_come=bool(changed))
        return last, f"No point has changed for {unchanged}"
    moved = sorted(moved_since(scene, began), key=lambda sensor: -sensor.since)
    driven = [point.since for point in changed if point.role == "output" and not flickers(point)]
    for spared in range(MANY_SENSORS):
        since = moved[spared].since if spared < len(moved) else began
        is_driven = any(time > since for time in driven)
        if spared > 1 and is_driven:
            break  # a small machine at work has no more than two sensors
        if now - since >= (
            _STANDING_BESIDE_A_PUMP if spared or is_driven else _STANDING_BEHIND_A_LAMP
        ):
            but = " and ".join(words.label(sensor.name) for sensor in moved[:spared])
            kind = "flag" if scene.has_only_flags() else "input"
            unchanged = lasted(now - since, was_seen_to_come=since > began)
            return since, f"No {kind}{but and ' but '}{but} has changed for {unchanged}"
    return None


def _left_out_of_the_work(scene: Scene, words: Words, now: float) -> list[str]:
    """It may keep watch, wait for its turn, or be a station that has jammed alone."""
    long = (visit for visit in scene.working_visits() if now - visit.since >= STOOD_BESIDE_WORK)
    return [f"{words.stay(visit, now)}, while others work" for visit in long][:MOST_LISTED]
