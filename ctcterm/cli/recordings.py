"""record, export and report."""

import contextlib
import math
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

from ctcterm.cli.commands import Runner
from ctcterm.cli.output import progress, say, warn
from ctcterm.cli.target import (
    add_options,
    add_target,
    is_file_not_target,
    running,
    seconds,
    settings_from,
)
from ctcterm.engine.engine import Engine
from ctcterm.files.disk import check_writable
from ctcterm.files.recording import Recording
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.text import clock_time
from ctcterm.recording.exports import export as export_recording
from ctcterm.recording.recorder import Recorder
from ctcterm.recording.replay import Replay
from ctcterm.recording.report import write_report
from ctcterm.recording.storage import AFTER_SECONDS, Notice, Storage
from ctcterm.recording.triggers import DEFAULT_TRIGGERS, EXAMPLES, parse_trigger


def _tell(notice: Notice) -> None:
    warn(f"{clock_time(time.time())}  {notice.text}", bell=notice.alarm)


@contextlib.contextmanager
def _recording(
    recorder: Recorder, engine: Engine, addresses: Sequence[Address], interval: float
) -> Iterator[None]:
    recorder.watch(addresses)
    engine.subscribe(addresses, interval)
    recorder.start()
    try:
        yield
    finally:
        recorder.close()


def _wait(engine: Engine, limit: float) -> None:
    end, phase = time.perf_counter() + limit, "up"
    with contextlib.suppress(KeyboardInterrupt):
        while (left := end - time.perf_counter()) > 0:
            time.sleep(min(left, 0.2))
            if engine.crash:
                raise engine.crash
            if (state := engine.state).phase != phase:
                phase = state.phase
                _tell(
                    Notice(
                        "The link is back" if phase == "up" else f"The link is lost: {state.detail}"
                    )
                )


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
    settings = settings_from(args)
    interval = settings.interval(args.interval)
    engine = settings.engine(lasting=True, gentle=interval > 0)
    engine.describes = True
    addresses = engine.names.resolve_all(args.addresses) or settings.watched(engine.names)
    triggers = settings.triggers(engine.names, DEFAULT_TRIGGERS) + [
        parse_trigger(t, engine.names) for t in args.trigger
    ]
    check_writable(args.file, args.force)
    with running(engine), contextlib.closing(Recording.create(args.file, args.force)) as recording:
        recorder = Recorder(
            engine, Storage(recording, args.file.with_suffix(""), _tell, keeps_all=True)
        )
        recorder.storage.after_seconds, recorder.in_background = args.after, not args.no_background
        recorder.set_triggers(triggers)
        with _recording(recorder, engine, addresses, interval):
            warn(f"Recording {engine.state.detail} to {args.file}. Ctrl+C stops")
            _wait(engine, math.inf if args.duration is None else args.duration)
    return 1 if recorder.storage.trouble else 0


def export(parser: ArgumentParser) -> Runner:
    parser.add_argument("file", metavar="FILE", type=Path, help="a recording")
    parser.add_argument(
        "out", metavar="OUT.csv|OUT.vcd", type=Path, help="the suffix picks the format"
    )
    return _export


def _export(args: Namespace) -> int:
    check_writable(args.out)
    with contextlib.closing(Recording.open(args.file)) as recording, progress("Exporting") as bar:
        export_recording(Replay(recording), args.out, bar)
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
        default=3.0,
        metavar="S",
        help="how long to watch a live device (default 3)",
    )
    add_options(parser)
    return _report


def _report(args: Namespace) -> int:
    if args.out.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{args.out} must end in .html")
    check_writable(args.out)
    source = Path(args.target)
    if is_file_not_target(source, ".ctcrec"):
        with contextlib.closing(Recording.open(source)) as recording:
            write_report(Replay(recording), args.out)
    else:
        _report_live(args)
    say(f"Saved {args.out}")
    return 0


def _report_live(args: Namespace) -> None:
    settings = settings_from(args)
    engine = settings.engine(gentle=True)
    engine.describes = True
    addresses = engine.names.resolve_all(args.addresses) or settings.watched(engine.names)
    with running(engine), contextlib.closing(Recording.scratch()) as recording:
        recorder = Recorder(engine, Storage(recording, args.out, _tell))
        with _recording(recorder, engine, addresses or engine.describe().first_look, 0.5):
            _wait(engine, args.duration)
            engine.read(list(engine.scheduler.lane_of))  # a slow line may not have got round yet
        write_report(Replay(recording), args.out)
