"""The commands that open the TUI: no command at all, demo and replay."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ctcterm import __version__
from ctcterm.cli.output import is_plain_console, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.target import TARGET_HELP, add_options, given_options, seconds
from ctcterm.link.target import MACHINE_SCHEME
from ctcterm.model.errors import UsageError
from ctcterm.model.notice import Notice

if TYPE_CHECKING:
    from ctcterm.session.live import Launch
    from ctcterm.session.viewable import Viewable


def add_looks(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--theme", help="dark, light, high-contrast, colour-blind, or one of your own"
    )
    parser.add_argument(
        "--ascii", action="store_true", help="draw with ASCII only, for old consoles"
    )


def _add_live(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--watch", action="append", default=[], metavar="ADDRESS", help="start with this watch list"
    )
    add(
        "--interval",
        type=seconds,
        metavar="S",
        help="between scans (default 0.2); 0 is as fast as the line allows",
    )
    add(
        "--trigger",
        action="append",
        default=[],
        help='save a recording on this too, as in "AI2 > 3500"',
    )
    add(
        "--no-background",
        action="store_true",
        help="do not record I/O and tasks while they are hidden",
    )
    add_looks(parser)
    add_options(parser)


def tui(parser: ArgumentParser) -> Runner:
    parser.add_argument(
        "target", metavar="TARGET", nargs="?", help=f"{TARGET_HELP}. None: the connect screen"
    )
    parser.add_argument("--version", action="version", version=f"ctcterm {__version__}")
    _add_live(parser)
    return _live


def demo(parser: ArgumentParser) -> Runner:
    parser.add_argument(
        "--jam",
        nargs="?",
        const="sensor",
        metavar="KIND",
        help="arrive at a jammed machine: sensor (the default), stuck, guard, pressure or part",
    )
    _add_live(parser)

    def run(args: Namespace) -> int:
        model = args.device if args.device not in (None, "ctc") else args.model
        args.target = f"sim://{model}?demo=1" if model else "sim://demo"
        if args.jam is not None:
            args.target += f"{'&' if model else '?'}jam={args.jam}"
        return _live(args)

    return run


def _live(args: Namespace) -> int:
    from ctcterm.session.live import Launch

    launch = Launch(
        given_options(args),
        args.symbols,
        args.watch,
        args.interval,
        args.trigger,
        background=not args.no_background,
        machine=args.machine,
    )
    target = args.target
    if not target and args.machine:
        from ctcterm.machines.catalogue import folder_named

        target = MACHINE_SCHEME + args.machine if folder_named(args.machine) else None
    return show(args, launch, launch.open(target) if target else None)


def replay(parser: ArgumentParser) -> Runner:
    parser.add_argument("file", metavar="FILE", type=Path, help="a recording")
    add_looks(parser)
    return _replay


def _replay(args: Namespace) -> int:
    from ctcterm.session.live import Launch
    from ctcterm.session.viewable import ReplaySession

    session = ReplaySession(args.file, args.machine)
    if trouble := session.replay.baseline_trouble:
        session.notices.append(Notice(f"Warning: {trouble}"))
    return show(args, Launch(), session)


def show(args: Namespace, launch: "Launch", session: "Viewable | None") -> int:
    from ctcterm.tui.app import CtcApp

    if not sys.stdout.isatty():
        raise UsageError(
            "the TUI needs a terminal. In a script use `ctcterm read` or `ctcterm watch`"
        )
    app = CtcApp(session, launch, args.theme, ascii_only=args.ascii or is_plain_console())
    try:
        app.run()
    finally:
        last_words = app.close_session(abandoned=not app.has_quit)
        warn(*last_words, bell=bool(last_words))
    if app.crash:
        raise app.crash
    return 0
