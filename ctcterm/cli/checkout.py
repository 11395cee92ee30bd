"""checkout."""

import contextlib
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ctcterm.cli.output import say, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from, tell_news, ticks
from ctcterm.cli.target import add_target, seconds
from ctcterm.commissioning.checkout import Checkout
from ctcterm.files.disk import check_writable
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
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
    add(
        "--tick",
        action="append",
        default=[],
        metavar="ADDRESS",
        help="tick off a point that you have seen to work",
    )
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
            sheet.points[_point(sheet, engine.names, text)].note = words
        for text in args.tick:
            sheet.tick_by_hand(_point(sheet, engine.names, text), checked=True)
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


def _point(sheet: Checkout, names: Names, text: str) -> Address:
    if (address := names.resolve_one(text, to_change=True)) not in sheet.points:
        raise UsageError(f"{address} is not an input or an output of this device")
    return address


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
