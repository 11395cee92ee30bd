"""Getting evidence out of the recorder, and setting its triggers."""

from pathlib import Path

from ctcterm.files.disk import data_folder
from ctcterm.recording import exports
from ctcterm.recording.replay import Replay
from ctcterm.recording.report import write_report
from ctcterm.recording.triggers import EXAMPLES, Trigger, parse_trigger
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import ReplaySession, Viewable
from ctcterm.tui.dialogs.talk import Talk, Text
from ctcterm.tui.flows.connecting import settle_up
from ctcterm.tui.flows.files import suggest
from ctcterm.tui.flows.navigator import Navigator
from ctcterm.tui.flows.versions import sections_of

_NEWEST_OFFERED = 30  # an older recording is opened by its name


def _replay(session: Viewable) -> Replay:
    """The recording as it is now; for a live session, at its last trigger or its end."""
    replay = Replay(session.history.recording)
    replay.names = session.source.names
    if isinstance(session, ReplaySession):
        replay.seek(session.replay.now())
    return replay


def _judged_replay(session: Viewable) -> Replay:
    """By the baseline that the screen uses, unless part of it may be of another machine."""
    replay, baseline = _replay(session), None
    if isinstance(session, ReplaySession):
        baseline, replay.machine_name = session.replay.baseline, session.replay.machine_name
    elif isinstance(session, LiveSession) and not session.stranger:
        baseline = session.recorder.lookout.baseline_copy()
        replay.machine_name = session.recorded_machine
    if baseline and baseline.is_usable:
        replay.use_baseline(baseline)
    return replay


async def save_report(talk: Talk, session: Viewable) -> None:
    path = await talk.file_to_save("Save a report", suggest(session, ".html"), ".html")
    is_one_machine = isinstance(session, LiveSession) and not session.stranger
    told = sections_of(session) if is_one_machine else []
    await talk.work(
        "Writing the report", lambda _: write_report(_judged_replay(session), path, told)
    )
    talk.say(f"Saved {path.absolute()}", "good")


async def save_recording(talk: Talk, session: Viewable) -> None:
    path = await talk.file_to_save("Save the recording", suggest(session, ".ctcrec"), ".ctcrec")
    recording = session.history.recording
    await talk.work("Saving", lambda _: recording.save_part(path, *recording.span))
    talk.say(f"Saved {path.absolute()}", "good")


async def export(talk: Talk, session: Viewable) -> None:
    path = await talk.file_to_save("Export the changes", suggest(session, ".csv"), ".csv", ".vcd")
    await talk.work(
        "Exporting", lambda w: exports.export(_replay(session), path, progress=w.progress)
    )
    talk.say(f"Saved {path.absolute()}", "good")


async def edit_triggers(talk: Talk, session: LiveSession) -> None:
    names = session.engine.names

    def read(text: str) -> list[Trigger]:
        return [parse_trigger(part, names) for part in text.split(";") if part.strip()]

    lines: Text = [
        "Each saves a recording and rings the bell. Put ; between them.",
        (f"Like: {EXAMPLES}", "quiet"),
    ]
    present = "".join(f"{trigger.text}; " for trigger in session.recorder.triggers)
    session.set_triggers(
        await talk.prompt(
            "Triggers", lines, read, present, talk.completer(names.completions()), appends=True
        )
    )
    talk.say(f"Triggers: {'; '.join(t.text for t in session.recorder.triggers) or 'none'}", "good")


async def toggle_background(talk: Talk, session: LiveSession) -> None:
    session.recorder.in_background = on = not session.recorder.in_background
    talk.say(
        "I/O and tasks are "
        f"{'recorded also while hidden' if on else 'recorded only while they are shown'}"
    )


async def open_recording(talk: Talk, navigator: Navigator, session: Viewable) -> None:
    saved = sorted(
        (data_folder() / "recordings").glob("*.ctcrec"), key=lambda path: -path.stat().st_mtime
    )[:_NEWEST_OFFERED]
    index = (
        await talk.choose(
            "Replay which?", [(path.name, "") for path in saved] + [("Another file", "")]
        )
        if saved
        else 0
    )

    async def load(path: Path) -> ReplaySession:
        return ReplaySession(path)

    if index < len(saved):
        replay = await load(saved[index])
    else:
        replay = await talk.load_file("Replay a recording", "A .ctcrec file", load)
    await settle_up(talk, session)
    await navigator.open(replay)
