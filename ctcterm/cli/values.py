"""read, watch and write."""

import contextlib
import math
import sys
import threading
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping, Sequence

from ctcterm.cli.output import (
    emit,
    progress,
    refuse_hazards,
    say,
    say_columns,
    say_json,
    warn,
    warn_of,
)
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from, tell_news
from ctcterm.cli.target import add_json, add_target, positive, seconds
from ctcterm.engine.array_sizes import read_hints, read_with_hints
from ctcterm.engine.engine import Engine
from ctcterm.model.address import Address
from ctcterm.model.errors import LinkError, UsageError
from ctcterm.model.names import Names
from ctcterm.model.sample import Scan, iso_time
from ctcterm.model.text import clock_time
from ctcterm.model.values import plain, show

_UNCHECKED = "These values are unchecked: ASCII has no checksum"
_SLOWEST_DOWN_LINES = 0.5


def _add_addresses(parser: ArgumentParser) -> None:
    add_target(parser)
    parser.add_argument(
        "addresses", metavar="ADDRESS", nargs="+", help="an address, a range or a name"
    )


def _unread(addresses: Sequence[Address], reason: str) -> Scan:
    return Scan(time.time(), {}, dict.fromkeys(addresses, f"no link: {reason}"))


def _converted(scan: Scan, names: Names) -> dict[Address, str]:
    """The values that have a scale or a view, as they are shown."""
    displays = ((a, names.displays[a]) for a in scan.values if a in names.displays)
    return {a: d.shown(scan.values[a]) for a, d in displays if d.converts_value(scan.values[a])}


def _say_scan_as_json(
    scan: Scan, names: Names, hints: Mapping[Address, str], *, checked: bool
) -> None:
    fields = scan.as_json()
    if not checked:
        fields["unchecked"] = True
    if hinted := {str(address): hint for address, hint in hints.items() if address in scan.values}:
        fields["hints"] = hinted
    if displays := {address: names.display(address) for address in _converted(scan, names)}:
        fields["scaled"] = {
            str(address): {"value": each.for_json(scan.values[address]), "unit": each.shown_unit}
            for address, each in displays.items()
        }
    say_json(fields)


def read(parser: ArgumentParser) -> Runner:
    _add_addresses(parser)
    add_json(parser)
    return _read


def _read(args: Namespace) -> int:
    session = session_from(args)
    engine = session.engine
    names = engine.names
    addresses = names.resolve_all(args.addresses)
    warn_of(engine.family.read_cautions(addresses))
    try:
        with running(session, glance=True), progress("Reading") as bar:
            scan, hints = read_with_hints(engine, addresses, bar)
            checked = engine.state.checked
    except LinkError as error:
        if args.json:
            say_json(_unread(addresses, str(error)).as_json())
        raise
    if args.json:
        _say_scan_as_json(scan, names, hints, checked=checked)
    else:
        shown = _converted(scan, names)
        say_columns(
            [
                (a, names.of(a), show(v), hints.get(a) or _activity(names, a, v), shown.get(a, ""))
                for a, v in scan.values.items()
            ]
        )
        warn(*(f"{names.label(address)}: {reason}" for address, reason in scan.errors.items()))
        warn(*[_UNCHECKED] * (not checked and sys.stderr.isatty()))
    return 1 if scan.errors else 0


def _activity(names: Names, address: Address, value: object) -> str:
    """A script gets one word, as it splits the line into columns."""
    words = names.activity(address, value)
    return words if sys.stdout.isatty() else words.partition(" ")[0]


def watch(parser: ArgumentParser) -> Runner:
    _add_addresses(parser)
    parser.add_argument(
        "--interval",
        type=seconds,
        default=0.5,
        metavar="S",
        help="default 0.5; 0 is as fast as the line allows",
    )
    parser.add_argument("--count", type=positive, metavar="N", help="stop after N lines")
    parser.add_argument("--duration", type=seconds, metavar="S", help="stop after this long")
    add_json(parser)
    parser.add_argument(
        "--csv", action="store_true", help="print CSV; a value that was not read is empty"
    )
    return _watch


def _printer(
    args: Namespace, engine: Engine, addresses: Sequence[Address], hints: Mapping[Address, str]
) -> Callable[[Scan], None]:
    names = engine.names
    if args.json:
        return lambda scan: _say_scan_as_json(scan, names, hints, checked=engine.state.checked)
    reported: dict[Address, str] = {}
    scaled = [address for address in addresses if names.display(address).converts]

    def as_text(scan: Scan) -> None:
        raw = (f"{a}={show(scan.values.get(a))}" for a in addresses)
        shown = (f"[{a} {text}]" for a, text in _converted(scan, names).items())
        say("  ".join((clock_time(scan.time), *raw, *shown)))

    def as_csv(scan: Scan) -> None:
        from ctcterm.files.csv_rows import csv_line

        cells = (plain(scan.values[a]) if a in scan.values else "" for a in addresses)
        shown = (cell for a in scaled for cell in names.display(a).for_csv(scan.values.get(a)))
        added = (f"{a} {what}" for a in scaled for what in ("scaled", "unit"))
        heading = "" if begun else csv_line(("time", *map(str, addresses), *added))
        emit(heading + csv_line((iso_time(scan.time), *cells, *shown)))

    begun = False

    def print_scan(scan: Scan) -> None:
        nonlocal reported, begun
        news = {a: why for a, why in scan.errors.items() if reported.get(a) != why}
        warn(
            *dict.fromkeys(
                why if why.startswith("no link") else f"{a}: {why}" for a, why in news.items()
            )
        )
        (as_csv if args.csv else as_text)(scan)
        reported, begun = scan.errors, True

    return print_scan


def _watch(args: Namespace) -> int:
    if args.json and args.csv:
        raise UsageError("choose --json or --csv, not both")
    session = session_from(args, lasting=True, gentle=args.interval > 0)
    engine = session.engine
    addresses = engine.names.resolve_all(args.addresses)
    warn_of(engine.family.read_cautions(addresses))
    hints: dict[Address, str] = {}
    print_scan = _printer(args, engine, addresses, hints)
    lock, done = threading.Lock(), threading.Event()
    printed, code, printed_at = 0, 0, 0.0
    trouble: list[Exception] = []

    def on_scan(scan: Scan) -> None:
        nonlocal printed, code, printed_at
        with lock:
            if done.is_set():
                return
            if scan.values and (stranger := session.stranger):
                scan = _unread(addresses, stranger)
            try:
                print_scan(scan)
            except Exception as error:  # such as a closed pipe: it is raised on the main thread
                trouble.append(error)
            printed, printed_at = printed + 1, time.perf_counter()
            code = 3 if engine.state.phase != "up" else 1 if scan.errors else 0
            if trouble or printed == args.count:
                done.set()
                subscription.set(())

    subscription = engine.subscribe((), args.interval, on_scan=on_scan)
    try:
        with running(session):
            with contextlib.suppress(LinkError):  # the lines that follow say so
                hints.update(read_hints(engine, addresses))
            warn(*(f"{address}: {hint}" for address, hint in hints.items()))
            subscription.set(addresses)  # only now, so that any warning comes before the values
            warn(*[_UNCHECKED] * (not engine.state.checked and sys.stderr.isatty()))
            end = time.perf_counter() + (math.inf if args.duration is None else args.duration)
            while not done.wait(0.05) and (time.perf_counter() < end or not printed):
                session.tick()
                tell_news(session)
                due = time.perf_counter() - printed_at >= (args.interval or _SLOWEST_DOWN_LINES)
                if engine.state.phase == "down" and due:
                    on_scan(_unread(addresses, engine.state.detail))
    except KeyboardInterrupt:
        return 0
    if trouble:
        raise trouble[0]
    return code


def write(parser: ArgumentParser) -> Runner:
    add_target(parser)
    parser.add_argument(
        "assignments",
        metavar="ADDRESS=VALUE",
        nargs="+",
        help="written in this order. A bare number is raw; with its unit, as in 12.00 bar, scaled",
    )
    parser.add_argument("--force", action="store_true", help="allow hazardous writes")
    return _write


def _write(args: Namespace) -> int:
    from ctcterm.cli.assignments import read_assignments
    from ctcterm.cli.write_results import tell

    session = session_from(args, writes=True)
    engine = session.engine
    book = engine.family.book
    wanted = read_assignments(args.assignments, engine.names)
    refuse_hazards([engine.family.hazard(*pair) for pair in wanted], force=args.force)
    with running(session):
        changes = engine.gate.prepare(wanted)
        refuse_hazards([change.hazard for change in changes], force=args.force)
        warn_of(change.caution for change in changes)
        with progress("Writing") as bar:
            results = engine.gate.commit(changes, confirmed=args.force, progress=bar)
    code = tell(engine, results)
    if any(result.ok and book.area(result.change.address).is_output for result in results):
        warn("A running program may overwrite an output")
    return code
