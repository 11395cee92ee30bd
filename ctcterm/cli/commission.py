"""checkout, pulse, undo and journal."""

import contextlib
import math
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ctcterm.cli.commands import Runner
from ctcterm.cli.output import confirm, refuse_hazards, say, say_json, warn
from ctcterm.cli.target import (
    add_json,
    add_target,
    add_yes,
    positive,
    running,
    seconds,
    settings_from,
    writing,
)
from ctcterm.cli.write_results import tell
from ctcterm.commissioning.checkout import Checkout, open_checkout
from ctcterm.commissioning.plans import change_line
from ctcterm.commissioning.pulse import Pulse
from ctcterm.commissioning.undo import prepare_undo
from ctcterm.engine.engine import Engine
from ctcterm.files.disk import check_writable
from ctcterm.files.journal import journal_path, read_journal
from ctcterm.model.errors import UsageError
from ctcterm.model.text import clock_time
from ctcterm.model.values import to_stored


def checkout(parser: ArgumentParser) -> Runner:
    add_target(parser)
    add = parser.add_argument
    add(
        "--sheet",
        type=Path,
        metavar="FILE",
        help="where progress is kept; default: the one the TUI uses for this target",
    )
    add("--fresh", action="store_true", help="start over")
    add("--note", action="append", default=[], metavar="ADDRESS=TEXT", help="add a note to a point")
    add("--duration", type=seconds, metavar="S", help="default: until Ctrl+C")
    add("--export", type=Path, metavar="FILE", help="at the end, write the sheet as .csv or .html")
    return _checkout


def _checkout(args: Namespace) -> int:
    if args.export:
        check_writable(args.export)
    with running(settings_from(args).engine(lasting=True, gentle=True)) as engine:
        sheet = open_checkout(engine, args.sheet, args.fresh)
        for note in args.note:
            text, _, words = note.partition("=")
            if (address := engine.names.resolve_one(text)) not in sheet.points:
                raise UsageError(f"{address} is not an input or an output of this device")
            sheet.points[address].note = words
        engine.subscribe(sheet.points, 0.02)
        warn("Trip each sensor in turn. Ctrl+C stops, and the sheet is kept")
        with contextlib.suppress(KeyboardInterrupt):
            _announce(engine, sheet, math.inf if args.duration is None else args.duration)
    sheet.save()
    say(
        *(
            f"{engine.names.label(a)}: {warning}"
            for a in sheet.points
            for warning in sheet.warnings(a)
        ),
        sheet.tally(),
    )
    if args.export:
        sheet.export(args.export, engine.names)
    return 0


def _announce(engine: Engine, sheet: Checkout, limit: float) -> None:
    end, phase = time.perf_counter() + limit, "up"
    while time.perf_counter() < end:
        time.sleep(0.05)
        if engine.state.phase != phase:
            phase = engine.state.phase
            warn(
                "The link is back" if phase == "up" else f"The link is lost: {engine.state.detail}",
                bell=True,
            )
        if phase == "up" and not sheet.is_its_device():
            warn("Another device answers now, so this sheet is closed", bell=True)
            return
        while sheet.announcements:
            _, address, level, others = sheet.announcements.popleft()
            also = f" (with {', '.join(map(str, others))})" if others else ""
            say(
                f"{clock_time(time.time())}  {engine.names.label(address)} "
                f"{'ON' if level else 'OFF'}{also}"
            )
            warn(bell=True)
        if sheet.unsaved:
            sheet.save()


def pulse(parser: ArgumentParser) -> Runner:
    add_target(parser)
    parser.add_argument("address", metavar="OUTPUT", help="an output or a flag")
    parser.add_argument("--seconds", type=seconds, default=0.5, metavar="S", help="default 0.5")
    return _pulse


def _pulse(args: Namespace) -> int:
    with writing(settings_from(args)) as engine:
        running_pulse = Pulse(engine, engine.names.resolve_one(args.address), args.seconds)
        with contextlib.suppress(KeyboardInterrupt):
            running_pulse.start()
            while not running_pulse.over.wait(0.1):
                pass
        running_pulse.finish()
    code = tell(engine, [result for result in (running_pulse.began, running_pulse.ended) if result])
    if running_pulse.alarm:
        warn(f"!!! {running_pulse.alarm}", bell=True)
    return code


def undo(parser: ArgumentParser) -> Runner:
    add_target(parser)
    add_yes(parser)
    parser.add_argument(
        "--force", action="store_true", help="allow a hazardous write, or a value that has moved"
    )
    return _undo


def _undo(args: Namespace) -> int:
    with writing(settings_from(args)) as engine:
        change, entry = prepare_undo(engine)
        warn(f"To take back the write of {entry.when}: {change_line(change, engine.names)}")
        refuse_hazards([change.hazard], args.force)
        confirm("Write it?", args.yes)
        return tell(engine, engine.gate.commit([change], confirmed=True))


def journal(parser: ArgumentParser) -> Runner:
    parser.add_argument("--count", type=positive, default=20, metavar="N", help="default 20")
    add_json(parser)
    return _journal


def _journal(args: Namespace) -> int:
    entries = read_journal()[-args.count :]
    if args.json:
        say_json(
            [e._asdict() | {"old": to_stored(e.old), "new": to_stored(e.new)} for e in entries]
        )
    else:
        say(*map(str, entries))
        warn(f"The journal is {journal_path()}" if entries else "Nothing has been written yet")
    return 0
