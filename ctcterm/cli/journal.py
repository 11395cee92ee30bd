"""undo and journal."""

from argparse import ArgumentParser, Namespace

from ctcterm.cli.output import refuse_hazards, say, say_json, warn, warn_of
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import confirm_writes, running, session_from
from ctcterm.cli.target import add_json, add_target, add_yes, positive
from ctcterm.cli.write_results import tell
from ctcterm.commissioning.plans import change_line
from ctcterm.commissioning.undo import prepare_undo
from ctcterm.files.journal import journal_path, read_journal
from ctcterm.machines.catalogue import find_machine
from ctcterm.machines.transfer import journal_of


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
        warn_of([change.caution])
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
