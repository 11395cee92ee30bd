"""listen."""

import contextlib
import math
import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ctcterm.cli.output import say, say_json, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.target import seconds
from ctcterm.cli.tui import add_looks, show
from ctcterm.link.base import REAL_TIME
from ctcterm.model.options import CHOICES, Options
from ctcterm.model.sample import Failure, Scan
from ctcterm.model.text import clock_time, to_hex

if TYPE_CHECKING:
    from ctcterm.service.listening.monitor import Told
    from ctcterm.session.listening import ListenSession

_TICK_SECONDS = 0.05
_ARROWS = {"request": ">", "reply": "<", "silence": "!", "damaged": "!", "handshake": " "}
_SHOWN_BYTES = 16
_OPTIONS = ("device", "protocol", "baud", "framing", "node", "unit", "station")


def listen(parser: ArgumentParser) -> Runner:
    add = parser.add_argument
    add("target", metavar="PORT", help="the tap: a serial port, rfc2217:// or socket://")
    add("second", metavar="PORT", nargs="?", help="the other direction, where it has its own wire")
    add("--lines", action="store_true", help="print a line a frame, and not the TUI")
    add("--json", action="store_true", help="print a JSON object a frame, and then the summary")
    add("--quiet", action="store_true", help="print only the summary")
    add("--duration", type=seconds, metavar="S", help="print lines for so long; default: Ctrl+C")
    add("--record", type=Path, metavar="FILE", help="record the values that pass by (.ctcrec)")
    add("--pcap", type=Path, metavar="FILE", help="save the frames for Wireshark (.pcapng)")
    add("--force", action="store_true", help="replace those files if they exist")
    add("--symbols", metavar="FILE", help="a symbol file, or an I/O list")
    add_looks(parser)
    add = parser.add_argument_group("the line, where it is not to be found out").add_argument
    add("--device", type=str.lower, choices=CHOICES["device"])
    add("--protocol", type=str.lower, choices=CHOICES["protocol"])
    add("--baud", type=int, metavar="N")
    add("--framing", metavar="7E1", help="data bits, parity (N, E or O), stop bits")
    party = parser.add_argument_group("whose values to keep (default: the first to answer)")
    add = party.add_mutually_exclusive_group().add_argument
    add("--node", type=int, metavar="N", help="place on a ring")
    add("--unit", type=int, metavar="N", help="Modbus unit")
    add("--station", type=int, metavar="N", help="DF1 station, in decimal")
    return _listen


def _listen(args: Namespace) -> int:
    from ctcterm.session.listening import Keeping, ListenSession

    session = ListenSession(
        [args.target, *([] if args.second is None else [args.second])],
        Options(args.target, **{name: getattr(args, name) for name in _OPTIONS}),
        Keeping(args.record, args.pcap, args.force),
        Path(args.symbols) if args.symbols else None,
        args.machine,
    )
    wants_text = args.lines or args.json or args.quiet or args.duration is not None
    if wants_text or not sys.stdout.isatty():
        if not args.quiet:
            session.on_told = _print_json if args.json else _print_line
        _follow(session, args.duration)
    else:
        from ctcterm.session.live import Launch

        show(args, Launch(), session)
    if args.json:
        say_json({"summary": _summary(session)})
    else:
        say(*session.monitor.summary())
    if session.lost:
        raise session.lost
    return int(bool(session.monitor.problems()) or session.has_lost_files)


def _follow(session: "ListenSession", duration: float | None) -> None:
    end = time.perf_counter() + (math.inf if duration is None else duration)
    try:
        with contextlib.suppress(KeyboardInterrupt):
            session.start()
            warn(f"Listening on {session.title}, and sending nothing. Ctrl+C stops")
            while (left := end - time.perf_counter()) > 0 and not session.lost:
                time.sleep(min(left, _TICK_SECONDS))
                session.tick()
                _tell_news(session)
    finally:
        session.close()
        _tell_news(session)


def _tell_news(session: "ListenSession") -> None:
    while session.notices:
        text, alarm, _ = session.notices.popleft()
        warn(text, bell=alarm)


def _print_line(told: "Told") -> None:
    heard = told.heard
    shown = to_hex(heard.data[:_SHOWN_BYTES]) + " ..." * (len(heard.data) > _SHOWN_BYTES)
    arrow = "?" if heard.doubt else _ARROWS.get(heard.kind, "?")
    when = clock_time(heard.time + REAL_TIME.wall_lead())
    say(f"{when} {arrow} " + f"{shown}  {told.words}".lstrip())


def _print_json(told: "Told") -> None:
    heard, readings = told.heard, told.readings
    scan = Scan(
        heard.time + REAL_TIME.wall_lead(),
        {address: value for address, value in readings.items() if not isinstance(value, Failure)},
        {address: each.reason for address, each in readings.items() if isinstance(each, Failure)},
    )
    is_sure = heard.latency is not None and not heard.doubt
    say_json(
        {
            "kind": heard.kind,
            "port": heard.port + 1,
            "bytes": to_hex(heard.data),
            "meaning": told.words,
            "party": heard.asked.party or None,
            "writes": heard.kind == "request" and heard.asked.writes,
            "latency": round(heard.latency or 0, 4) if is_sure else None,
            "doubt": heard.doubt or None,
            **scan.as_json(),
        }
    )


def _summary(session: "ListenSession") -> dict[str, Any]:
    monitor, found = session.monitor, session.monitor.found
    return {
        "device": found.speech.family.name if found else None,
        "protocols": monitor.protocols,
        "baud": found.tuning.baud if found else None,
        "framing": monitor.framing if found and monitor.framing else None,
        **monitor.health.counts(),
        "problems": monitor.problems(),
    }
