"""pulse."""

import contextlib
from argparse import ArgumentParser, Namespace

from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from
from ctcterm.cli.target import add_target, seconds
from ctcterm.cli.write_results import tell
from ctcterm.engine.jobs import WAIT_SLICE
from ctcterm.session.pulse import Pulse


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
