"""checkout, pulse, undo and journal."""

import contextlib
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ctcterm.cli.output import refuse_hazards, say, say_json, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import confirm_writes, running, session_from, tell_news, ticks
from ctcterm.cli.target import add_json, add_target, add_yes, positive, seconds
from ctcterm.cli.write_results import tell
from ctcterm.commissioning.checkout import Checkout
from ctcterm.commissioning.plans import change_line
from ctcterm.commissioning.pulse import Pulse
from ctcterm.commissioning.undo import prepare_undo
from ctcterm.engine.jobs import WAIT_SLICE
from ctcterm.files.disk import check_writable
from ctcterm.files.journal import journal_path, read_journal
from ctcterm.machines.catalogue import find_machine
from ctcterm.machines.transfer import journal_of
from ctcterm.model.errors import UsageError
from ctcterm.model.text import clock_time
from ctcterm.session.core import Session

_CHECKOUT_INTERVAL = 0.02  # a sensor may only be brushed


def checkout(parser: ArgumentParser) -> Runner:
    add_target(parser)
    add = parser.add_argument
    add(
        "--sheet",
        type=Path,
        metavar="FILE",
        help="where progress is kept; default: the machine's own, or else this port's",
    )
    add("--fresh", action="store_true", help="start over")
    add("--note", action="append", default=[], metavar="ADDRESS=TEXT", help="add a note to a point")
    add("--duration", type=seconds, metavar="S", help="default: until Ctrl+C")
    add("--export", type=Path, metavar="FILE", help="at the end, write the sheet as .csv or .html")
    return _checkout


def _checkout(args: Namespace) -> int:
    if args.export:
        check_writable(args.export)
    session = session_from(args, lasting=True, gentle=True, describes=True)
    with running(session) as engine:
        sheet = session.open_checkout(args.sheet, fresh=args.fresh)
        tell_news(session)
        for note in args.note:
            text, _, words = note.partition("=")
            if (address := engine.names.resolve_one(text)) not in sheet.points:
                raise UsageError(f"{address} is not an input or an output of this device")
            sheet.points[address].note = words
        engine.subscribe(sheet.points, _CHECKOUT_INTERVAL)
        warn("Trip each sensor in turn. Ctrl+C stops, and the sheet is kept")
        with contextlib.suppress(KeyboardInterrupt):
            _announce(session, sheet, args.duration)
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


def _announce(session: Session, sheet: Checkout, seconds: float | None) -> None:
    engine = session.engine
    for _ in ticks(session, seconds):
        if sheet.closed:
            warn("This sheet is closed, as it is another machine's")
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
    session = session_from(args, writes=True)
    with running(session) as engine:
        planned = Pulse(engine, engine.names.resolve_one(args.address), args.seconds)
        with contextlib.suppress(KeyboardInterrupt):
            session.pulses.start(planned)
            while not planned.over.wait(WAIT_SLICE):
                pass
    return tell(engine, [result for result in (planned.began, planned.ended) if result])


def undo(parser: ArgumentParser) -> Runner:
    add_target(parser)
    add_yes(parser)
    parser.add_argument(
        "--force",
        action="store_true",
        help="allow a hazardous write, a value that has moved, or an old entry",
    )
    return _undo


def _undo(args: Namespace) -> int:
    with running(session := session_from(args, writes=True)) as engine:
        change, entry = prepare_undo(engine, session.identity.visit())
        warn(f"To take back the write of {entry.when}: {change_line(change, engine.names)}")
        if entry.signs is None and not change.hazard:
            warn("Warning: its entry does not tell which machine it went to")
        refuse_hazards([change.hazard], force=args.force)
        confirm_writes(session, "Write it?", yes=args.yes)
        return tell(engine, engine.gate.commit([change], confirmed=True))


def journal(parser: ArgumentParser) -> Runner:
    parser.add_argument("--count", type=positive, default=20, metavar="N", help="default 20")
    add_json(parser)
    return _journal


def _journal(args: Namespace) -> int:
    entries = (journal_of(find_machine(args.machine)) if args.machine else read_journal())[
        -args.count :
    ]
    if args.json:
        say_json([entry.as_json() for entry in entries])
    else:
        say(*map(str, entries))
        warn(f"The journal is {journal_path()}" if entries else "Nothing has been written yet")
    return 0
