"""shell --monitor."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ctcterm.cli.output import emit, outlast_reader, say
from ctcterm.cli.sessions import settings_from
from ctcterm.cli.target import seconds
from ctcterm.model.errors import UsageError


def add_monitor_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the boot monitor of a 5300").add_argument
    add("--monitor", action="store_true", help="catch the boot on the controller's COM4")
    add("--send", type=Path, metavar="FILE", help="for when you type an xmodem command")
    add("--wait", type=seconds, metavar="SECONDS", help="for the power cycle (default 120)")


def wants_monitor(args: Namespace) -> bool:
    if not args.monitor and (args.send or args.wait is not None):
        raise UsageError("--send and --wait are for the boot monitor. Add --monitor")
    return bool(args.monitor)


def visit_monitor(args: Namespace) -> int:
    from ctcterm.service.boot_monitor.console import CATCH_SECONDS, Image, monitor_of, run_monitor

    opener = settings_from(args).opener
    monitor = monitor_of(opener)
    if args.baud not in (None, monitor.baud) or (args.framing or "8N1").upper() != "8N1":
        raise UsageError(f"the monitor talks at {monitor.baud} 8N1. Leave out --baud and --framing")
    image = Image.load(args.send) if args.send else None
    wait = CATCH_SECONDS if args.wait is None else args.wait
    outlast_reader(wanted=True)  # a closed pipe must not cut a transfer short
    run_monitor(opener, emit, None if sys.stdin.isatty() else sys.stdin, image, wait)
    say("")
    return 0
