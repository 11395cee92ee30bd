"""Stops, causes and slower sensors as rows of words, for the command line and the report."""

from collections.abc import Callable, Sequence

from ctcterm.diagnosis.findings import Diagnosis, Slowed, Stop
from ctcterm.diagnosis.telling.answer import CHANGED
from ctcterm.diagnosis.telling.untaught import NO_BASELINE
from ctcterm.diagnosis.words import lasted
from ctcterm.model.sample import iso_time
from ctcterm.model.text import duration
from ctcterm.recording.judging import rank_causes

STOP_HEADS = ("Began", "Length", "Cause")
CAUSE_HEADS = ("Time lost", "Stops", "Cause")
SLOWER_HEADS = ("Sensor", "Answers", "Usually", "Now", "Times seen")
GUESS = "A guess from names alone"
_VERDICTS = {
    "normal": "Running normally",
    "abnormal": "Something is wrong",
    "unknown": "Too little was seen to tell",
}


def headline(diagnosis: Diagnosis) -> str:
    if not diagnosis.headline and NO_BASELINE in diagnosis.notes:
        return "It cannot be judged without a baseline"
    return diagnosis.headline or _VERDICTS[diagnosis.verdict]


def program_notes(diagnosis: Diagnosis) -> list[str]:
    """A changed program, where the headline tells of something else."""
    return [CHANGED] if diagnosis.program_changed and diagnosis.headline != CHANGED else []


def date_and_time(seconds: float) -> str:
    return iso_time(seconds)[:19].replace("T", " ")


def since_words(diagnosis: Diagnosis, now: float, wall: Callable[[float], float]) -> str:
    if diagnosis.since is None:
        return ""
    when, length = date_and_time(wall(diagnosis.since)), duration(now - diagnosis.since)
    if diagnosis.since_is_exact:
        return f"Since {when}, for {length}"
    return f"Already so when first seen, at {when}, and for {length} from then"


def stop_row(stop: Stop, wall: Callable[[float], float]) -> tuple[str, str, str]:
    length = lasted(stop.seconds, was_seen_to_come=stop.ended and stop.diagnosis.since_is_exact)
    return date_and_time(wall(stop.time)), length, headline(stop.diagnosis)


def cause_rows(stops: Sequence[Stop]) -> list[tuple[str, int, str]]:
    return [(duration(cause.seconds), cause.stops, cause.words) for cause in rank_causes(stops)]


def slower_row(slowed: Slowed) -> tuple[str, str, str, str, int]:
    return slowed.label, slowed.driver, duration(slowed.usual), duration(slowed.now), slowed.answers
