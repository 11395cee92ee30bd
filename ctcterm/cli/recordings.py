"""record, export and report."""

import contextlib
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ctcterm.cli.findings import diagnosis_lines
from ctcterm.cli.output import progress, say, warn, warn_of
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from, settings_from, ticks
from ctcterm.cli.sources import (
    LONGEST_LOOK,
    look_until_clear,
    recorder_with_past,
    scratch_recorder,
    start_recording,
)
from ctcterm.cli.target import add_options, add_target, is_file_not_target, seconds
from ctcterm.cli.versions import add_login, login_step, wants_login
from ctcterm.files.disk import check_writable
from ctcterm.files.recording import Recording
from ctcterm.machines.baselines import KeptBaseline
from ctcterm.model.errors import UsageError
from ctcterm.model.text import duration
from ctcterm.recording.exports import export as export_recording
from ctcterm.recording.recorder import Recorder
from ctcterm.recording.replay import Replay, open_replay
from ctcterm.recording.report import write_report
from ctcterm.recording.storage import AFTER_SECONDS, Storage
from ctcterm.recording.triggers import DEFAULT_TRIGGERS, EXAMPLES, parse_trigger
from ctcterm.session.awake import KeepAwake
from ctcterm.session.core import Session
from ctcterm.session.versions import sections

_REPORT_INTERVAL, _REPORT_SECONDS = 0.5, 3.0


def _wait(session: Session, seconds: float | None) -> None:
    with contextlib.suppress(KeyboardInterrupt):
        for _ in ticks(session, seconds):
            pass


def record(parser: ArgumentParser) -> Runner:
    add_target(parser)
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        type=Path,
        help="the recording (.ctcrec); triggers save their own files beside it",
    )
    add(
        "addresses",
        metavar="ADDRESS",
        nargs="*",
        help="recorded as well as run state, tasks and I/O",
    )
    add("--interval", type=seconds, metavar="S", help="for the addresses (default 0.2)")
    add(
        "--trigger",
        action="append",
        default=[],
        help=f"besides fault, stop and stuck. Like: {EXAMPLES}",
    )
    add(
        "--after",
        type=seconds,
        default=AFTER_SECONDS,
        metavar="S",
        help="kept after a trigger (default 5)",
    )
    add("--duration", type=seconds, metavar="S", help="default: until Ctrl+C")
    add("--no-background", action="store_true", help="leave out tasks and I/O")
    add("--force", action="store_true", help="replace FILE if it exists")
    return _record


def _record(args: Namespace) -> int:
    settings = settings_from(args, adds_machine=args.machine is not None)
    interval = settings.interval(args.interval)
    session = Session(settings, lasting=True, gentle=interval > 0, describes=True)
    engine = session.engine
    addresses = engine.names.resolve_all(args.addresses) or settings.watched(engine.names)
    warn_of(engine.family.read_cautions(addresses))
    triggers = settings.triggers(engine.names, DEFAULT_TRIGGERS) + [
        parse_trigger(t, engine.names) for t in args.trigger
    ]
    check_writable(args.file, overwrite=args.force)
    with running(session), contextlib.closing(KeepAwake(session.notices.append)) as awake:
        recording = Recording.create(args.file, overwrite=args.force)
        recorder = session.add_recorder(
            Storage(recording, args.file.with_suffix(""), session.notices.append, keeps_all=True)
        )
        recorder.storage.after_seconds, recorder.in_background = args.after, not args.no_background
        recorder.set_triggers(triggers)
        start_recording(session, recorder, addresses, interval)
        awake.start()
        learning = "" if args.no_background else f"{_baseline_words(session)}. "
        with contextlib.suppress(KeyboardInterrupt):
            warn(f"Recording {engine.state.detail} to {args.file}. {learning}Ctrl+C stops")
            _tell_of_stops(session, recorder, args.duration)
    return 1 if recorder.storage.trouble else 0


def _baseline_words(session: Session) -> str:
    identity, settings = session.identity, session.settings
    if not (machine := identity.machine) or identity.mismatch:
        is_named = machine or settings.new_machine
        cure = "" if is_named else ". With --machine it is kept"
        return f"No baseline: it learns one for this run only{cure}"
    try:
        baseline = KeptBaseline(machine).baseline
    except UsageError:  # the session tells why
        return f"The baseline of {machine.name} cannot be used, and nothing learned is kept"
    held = f"{machine.name} has no baseline yet"
    if baseline.is_usable:
        held = f"{machine.name} has a baseline of {duration(baseline.seconds)}"
    if identity.doubt:
        return f"{held}, and learns nothing while it may be another machine"
    return f"{held}, and learns from healthy running"


def _tell_of_stops(session: Session, recorder: Recorder, seconds: float | None) -> None:
    wanted, told = any(trigger.kind == "stuck" for trigger in recorder.triggers), None
    for _ in ticks(session, seconds):
        diagnosis = recorder.diagnosis()
        stop = diagnosis.since, bool(diagnosis.suspects)  # told again once there is a suspect
        if wanted and diagnosis.verdict == "abnormal" and stop != told:
            told = stop
            warn(*diagnosis_lines(diagnosis, indent="  "))


def export(parser: ArgumentParser) -> Runner:
    parser.add_argument("file", metavar="FILE", type=Path, help="a recording")
    parser.add_argument(
        "out", metavar="OUT.csv|OUT.vcd", type=Path, help="the suffix picks the format"
    )
    return _export


def _export(args: Namespace) -> int:
    check_writable(args.out)
    replay = open_replay(args.file, args.machine)
    with contextlib.closing(replay.recording), progress("Exporting") as bar:
        export_recording(replay, args.out, bar)
    say(f"Saved {args.out}")
    return 0


def report(parser: ArgumentParser) -> Runner:
    parser.add_argument(
        "target",
        metavar="FILE|TARGET",
        help="a recording, reported at its last trigger; or a live device",
    )
    parser.add_argument("out", metavar="OUT.html", type=Path)
    parser.add_argument(
        "addresses", metavar="ADDRESS", nargs="*", help="values to include, of a live device"
    )
    parser.add_argument(
        "--duration",
        type=seconds,
        metavar="S",
        help="how long to watch a live device (default 3; up to 10 with a baseline)",
    )
    add_options(parser)
    add_login(parser)
    return _report


def _report(args: Namespace) -> int:
    if args.out.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{args.out} must end in .html")
    check_writable(args.out)
    source = Path(args.target)
    if is_file_not_target(source, ".ctcrec"):
        if wants_login(args):
            raise UsageError("a recording has no login. Leave out --login and --user")
        replay = open_replay(source, args.machine)
        warn_of([replay.baseline_trouble])
        with contextlib.closing(replay.recording):
            write_report(replay, args.out)
    else:
        _report_live(args)
    say(f"Saved {args.out}")
    return 0


def _report_live(args: Namespace) -> None:
    session = session_from(args, gentle=True, describes=True)
    engine = session.engine
    addresses = engine.names.resolve_all(args.addresses) or session.settings.watched(engine.names)
    warn_of(engine.family.read_cautions(addresses))
    demo_recorder = recorder_with_past(session)
    with running(session, first=login_step(session, args)):
        recorder, kept = demo_recorder or scratch_recorder(session), _baseline_of(session)
        baseline = kept.baseline if kept and kept.baseline.is_usable else None
        if baseline:
            recorder.use_baseline(baseline, learns=False)
        elif demo_recorder:
            baseline = demo_recorder.lookout.baseline_copy()
        addresses = addresses or list(engine.describe().first_look)
        start_recording(session, recorder, addresses, _REPORT_INTERVAL)
        if baseline and args.duration is None:
            with contextlib.suppress(KeyboardInterrupt):
                look_until_clear(session, recorder, LONGEST_LOOK)
        else:
            _wait(session, _REPORT_SECONDS if args.duration is None else args.duration)
        engine.read(list(engine.scheduler.lane_of))  # a slow line may not have got round yet
        recorder.close()
        replay = Replay(recorder.recording)
        replay.machine_name = session.recorded_machine
        if baseline and not session.stranger:
            replay.use_baseline(baseline)
        write_report(replay, args.out, sections(session.identity))


def _baseline_of(session: Session) -> KeptBaseline | None:
    """A damaged one must not cost the report."""
    machine = session.identity.machine
    try:
        return KeptBaseline(machine) if machine and not session.identity.mismatch else None
    except UsageError as error:
        warn_of([str(error)])
        return None
