"""pulse."""

import contextlib
import sys
import time
from argparse import ArgumentParser, Namespace

from ctcterm.cli.output import confirm, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from
from ctcterm.cli.target import add_target, seconds
from ctcterm.cli.write_results import tell
from ctcterm.engine.jobs import WAIT_SLICE
from ctcterm.model.changes import Result
from ctcterm.model.errors import CtctermError
from ctcterm.session.core import Session
from ctcterm.session.pulse import Pulse

_RETURN_SECONDS = 30.0  # time to push a plug back in


def pulse(parser: ArgumentParser) -> Runner:
    add_target(parser)
    parser.add_argument("address", metavar="OUTPUT", nargs="+", help="an output or a flag")
    parser.add_argument("--seconds", type=seconds, default=0.5, metavar="S", help="default 0.5")
    parser.add_argument(
        "--yes",
        "-y",
        action="store_true",
        help="if a lost link returns to the same machine, switch it back without asking",
    )
    return _pulse


def _pulse(args: Namespace) -> int:
    session = session_from(args, writes=True, lasting=True)
    results: list[Result] = []
    with running(session) as engine:
        address = engine.names.resolve_one(" ".join(args.address), to_change=True)
        planned = session.pulses.plan(address, args.seconds)
        with contextlib.suppress(KeyboardInterrupt):
            session.pulses.start(planned)
            while session.pulses.running:
                planned.over.wait(WAIT_SLICE)
                session.tick()
            if planned.alarm and (args.yes or (sys.stdin and sys.stdin.isatty())):
                results = _try_again(session, planned, yes=args.yes)
    code = tell(engine, [*filter(None, (planned.began, planned.ended)), *results])
    return 1 if planned.alarm else code


def _try_again(session: Session, stranded: Pulse, *, yes: bool) -> list[Result]:
    guard, give_up = session.pulses, time.perf_counter() + _RETURN_SECONDS
    warn(stranded.alarm, bell=True)
    if not guard.can_switch_back(stranded):
        warn(f"Waiting {_RETURN_SECONDS:.0f} s for the link to that machine. Ctrl+C leaves")
    while guard.stranded and not guard.can_switch_back(stranded):
        if time.perf_counter() > give_up:
            return []
        time.sleep(WAIT_SLICE)
        session.tick()
    try:
        if guard.stranded:
            confirm(f"Switch {stranded.change.address} back now?", yes=yes)
            session.identity.settle(thoroughly=True)
            if result := guard.switch_back(stranded):
                return [result]
        warn(f"{stranded.change.address} is back as it was")
    except CtctermError as error:
        warn(f"ctcterm: {error}")
    return []
