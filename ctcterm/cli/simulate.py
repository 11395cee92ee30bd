"""sim."""

import contextlib
import os
import sys
import threading
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ctcterm.cli.output import say, warn
from ctcterm.cli.runner import Runner
from ctcterm.sim.bench import MODEL_NAMES, SWITCHES, build, parse_switches
from ctcterm.sim.jams import JAMS
from ctcterm.sim.server import SCHEMES, Server
from ctcterm.sim.shell import PASSWORD, USER

_SHORTCUTS = ("baud", "ring", "unit", "station", "protocol", "faults", "seed")


def sim(parser: ArgumentParser) -> Runner:
    add = parser.add_argument
    add("model", metavar="MODEL", help=", ".join(MODEL_NAMES))
    add("--pty", action="store_true", help="on a pseudo-terminal (the default; not on Windows)")
    add("--link", type=Path, metavar="PATH", help="a symlink to the pty, which survives an unplug")
    add(
        "--strict-baud",
        action="store_true",
        help="stay silent unless the pty is set to the right rate",
    )
    for scheme in SCHEMES:
        add(f"--{scheme}", type=int, metavar="PORT", help=f"for {scheme}://; 0 picks a free port")
    add("--host", default="127.0.0.1", help="the address to listen on (default: loopback)")
    for name in _SHORTCUTS:
        add(f"--{name}", help=f"the same as --set {name}=...")
    add("--jam", metavar="KIND", help=f"stop the demo press: {', '.join(JAMS)}")
    add("--jam-after", metavar="S", help="from the first request (default: it has stopped by then)")
    add("--power-key", action="store_true", help="cycle its power whenever Enter is pressed")
    add("--set", action="append", default=[], metavar="SWITCH=VALUE", help=", ".join(SWITCHES))
    return _sim


def _sim(args: Namespace) -> int:
    switches = parse_switches(args.set) | {
        name: v for name in (*_SHORTCUTS, "jam", "jam_after") if (v := getattr(args, name))
    }
    bench = build(args.model, switches)
    server = Server(bench)
    ports = {scheme: port for scheme in SCHEMES if (port := getattr(args, scheme)) is not None}
    if not ports and not args.pty and sys.platform == "win32":
        ports = {"socket": 0}
    targets = [server.add_socket(scheme, args.host, port) for scheme, port in ports.items()]
    if args.pty or args.link or not ports:
        targets.insert(0, server.add_pty(args.link, strict_baud=args.strict_baud))
    with contextlib.suppress(KeyboardInterrupt):
        say(*targets)
        warn(*[f"The login is {USER}, {PASSWORD}"] * bool({"telnet", "ftp"} & ports.keys()))
        warn(f"Serving a simulated {args.model}. Ctrl+C stops")
        if args.power_key:
            threading.Thread(target=_cycle_on_enter, args=(server,), daemon=True).start()
        server.run()
    return 0


def _cycle_on_enter(server: Server) -> None:
    while os.read(0, 256):  # not through sys.stdin, whose lock would hold up the exit
        server.power_cycle()
        warn("The power was off and is on again")
