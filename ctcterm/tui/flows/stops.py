"""The list of stops, with their causes ranked and the sensors that have slowed."""

from collections.abc import Sequence

from ctcterm.diagnosis.findings import Slowed, Stop
from ctcterm.model.text import count
from ctcterm.recording.finding_words import cause_rows, slower_row, stop_row
from ctcterm.recording.judging import Review, review
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import ReplaySession
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.verdict import full_stop
from ctcterm.tui.widgets.canvas import Span

_MOST_CAUSES, _MOST_SLOWED = 3, 2  # above the list, which needs the rest of a small screen
_SETTLED_SECONDS = 1.0  # after an alarm; a replay that looks back less far has raised it by then


async def list_live_stops(talk: Talk, session: LiveSession) -> None:
    recorder = session.recorder
    if stop := await _choose(talk, session, recorder.stops(), recorder.slowed()):
        await _show(talk, stop)


async def find_stops(talk: Talk, session: ReplaySession) -> Review:
    replay = session.replay
    return await talk.work(
        "Looking for stops",
        lambda work: review(
            replay.recording, replay.names, replay.baseline, progress=work.progress
        ),
    )


async def go_to_stop(talk: Talk, session: ReplaySession, found: Review) -> None:
    if not (stop := await _choose(talk, session, found.stops, found.slowed)):
        return
    replay, left = session.replay, stop.time + stop.seconds - stop.alarm_at
    replay.playing = False
    replay.seek(stop.alarm_at + min(_SETTLED_SECONDS, max(left, 0) / 2))
    if stop.diagnosis.suspects and not replay.diagnosis().suspects:
        await _show(talk, stop)  # found by what the recording itself taught, which the panel lacks


async def _choose(
    talk: Talk,
    session: LiveSession | ReplaySession,
    stops: Sequence[Stop],
    slowed: Sequence[Slowed],
) -> Stop | None:
    causes, slower = _causes(stops), _slower(slowed)
    if not stops:
        await talk.show("No stop was seen", slower or ["No sensor is known to have slowed."])
        return None
    newest_first = stops[::-1]
    rows = (stop_row(stop, session.history.recording.wall) for stop in newest_first)
    choices = [(f"{began[5:]} {length:>11}  {cause}", cause) for began, length, cause in rows]
    summary = [*causes[: 1 + _MOST_CAUSES], *slower[: 1 + _MOST_SLOWED]]
    is_cut = len(summary) < len(causes) + len(slower)
    more = [("All causes and slower sensors", "")] if is_cut else []
    heading = (f"   {'Began':14} {'Length':>11}  Cause", "head")
    title = count(len(stops), "stop")
    index = await talk.choose(title, [*more, *choices], [*summary, ("", ""), heading]) - len(more)
    if index < 0:
        await talk.show(title, [*causes, *slower])
        return None
    return newest_first[index]


def _causes(stops: Sequence[Stop]) -> list[Span]:
    rows = [
        (f"{lost:>8}  {cause}, in {count(times, 'stop')}", "")
        for lost, times, cause in cause_rows(stops)
    ]
    return [("Time lost", "head"), *rows]


def _slower(slowed: Sequence[Slowed]) -> list[Span]:
    rows = [
        (f"{now:>8}  {sensor} after {driver}, usually {usual}", "")
        for sensor, driver, usual, now, _ in map(slower_row, slowed)
    ]
    return [("Slower than in the baseline", "head"), *rows] if rows else []


async def _show(talk: Talk, stop: Stop) -> None:
    diagnosis = stop.diagnosis
    lines: list[Span | str] = [(diagnosis.headline, "warn bold")]
    for suspect in diagnosis.suspects[:1]:
        lines += [f"Evidence\t{full_stop(suspect.evidence)}", f"Check\t{full_stop(suspect.check)}"]
    lines += [f"Or else\t{full_stop(suspect.headline)}" for suspect in diagnosis.suspects[1:]]
    lines += [f"Note\t{full_stop(note)}" for note in diagnosis.notes]
    lines += [f"Guess\t{full_stop(guess)}" for guess in diagnosis.guesses]
    await talk.show("Why it stopped", lines)
