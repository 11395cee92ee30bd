"""What can be told of a machine that has no baseline."""

from ctcterm.diagnosis.clues import QUIET_SECONDS
from ctcterm.diagnosis.findings import Diagnosis
from ctcterm.diagnosis.guesses import guesses
from ctcterm.diagnosis.notes import (
    MOST_LISTED,
    fault_codes,
    outputs_on,
)
from ctcterm.diagnosis.scene import MANY_SENSORS, Scene, Visit, slack
from ctcterm.diagnosis.standstill import STOOD_BESIDE_WORK, moved_since
from ctcterm.diagnosis.telling import run_state, unseen
from ctcterm.diagnosis.words import Words, lasted

_STANDING_SECONDS = 5.0  # with no baseline to say better, a step this long is worth a word
_STANDING_BESIDE_A_PUMP = 7.0  # seconds; longer, as something moves, but within the look of `why`
NO_BASELINE = "There is no baseline yet. The TUI and `learn` make one while the machine runs well"


def standing_visits(scene: Scene, now: float) -> list[Visit]:
    is_at_work = len(moved_since(scene, now - _STANDING_SECONDS)) >= MANY_SENSORS
    enough = STOOD_BESIDE_WORK if is_at_work else max(_STANDING_SECONDS, slack(scene.task_period))
    visits = scene.working_visits()
    if all(now - visit.since >= QUIET_SECONDS for visit in visits):
        return visits
    return [visit for visit in visits if now - visit.since >= enough]


def _quiet_points(scene: Scene, words: Words, now: float) -> tuple[float, str] | None:
    """Since when nothing has moved, but perhaps a pump, a lamp and a lubricator's sensor."""
    began = scene.seen_since or now
    points = [point.since for point in scene.points.values()]
    if now - max(points) >= QUIET_SECONDS:
        unchanged = lasted(now - max(points), was_seen_to_come=max(points) > began + 1)
        return max(points), f"No point has changed for {unchanged}"
    moved = sorted(moved_since(scene, began), key=lambda sensor: -sensor.since)
    since = moved[1].since if len(moved) > 1 else began
    if now - since < _STANDING_BESIDE_A_PUMP:
        return None
    but = "".join(
        f" but {words.label(sensor.name)}" for sensor in moved[:1] if sensor.since > since
    )
    unchanged = lasted(now - since, was_seen_to_come=since > began)
    return (
        since,
        f"No {'flag' if scene.has_only_flags() else 'input'}{but} has changed for {unchanged}",
    )


def without_baseline(scene: Scene, words: Words, now: float) -> Diagnosis:
    began = scene.seen_since
    if began is None:
        return unseen(scene, words)
    standing = sorted(standing_visits(scene, now), key=lambda visit: visit.since)
    notes = [words.stay(visit, now) for visit in standing[:MOST_LISTED]]
    moved_at = max((point.since for point in scene.points.values()), default=began)
    if not scene.visits and scene.points and (quiet := _quiet_points(scene, words, now)):
        moved_at, note = quiet
        notes.append(note)
    state = run_state(scene, words)
    if not notes and not state:
        return Diagnosis("unknown", "", notes=[*outputs_on(scene, words), NO_BASELINE])
    headline = state or f"{notes.pop(0)}. No baseline yet to say why"
    since = min((visit.since for visit in standing), default=moved_at)
    return Diagnosis(
        "abnormal" if state else "unknown",
        headline,
        notes=[*notes, *fault_codes(scene, words), *outputs_on(scene, words), NO_BASELINE],
        guesses=guesses(scene, standing, words),
        since=since,
        since_is_exact=since > began + 1,
        still=True,
    )
