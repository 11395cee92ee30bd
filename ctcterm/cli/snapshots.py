"""snapshot save, diff and restore."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from ctcterm.cli.output import progress, refuse_hazards, say, say_json, warn, warn_of
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from
from ctcterm.cli.target import (
    add_json,
    add_options,
    add_target,
    add_yes,
    is_file_not_target,
    seconds,
)
from ctcterm.cli.write_results import follow_plan
from ctcterm.commissioning import snapshots
from ctcterm.commissioning.restore import GROUPS, Choice, plan_restore
from ctcterm.devices.registry import family_named
from ctcterm.files.disk import check_writable
from ctcterm.files.snapshots import Snapshot, load_snapshot
from ctcterm.machines.catalogue import find_machine
from ctcterm.model.address import RUN, summarize
from ctcterm.model.display import PLAIN, Display
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol
from ctcterm.model.text import count
from ctcterm.model.values import plain


def snapshot_save(parser: ArgumentParser) -> Runner:
    add_target(parser)
    parser.add_argument("file", metavar="FILE", type=Path, help="the snapshot (.json)")
    parser.add_argument("addresses", metavar="ADDRESS", nargs="*", help="more to include")
    parser.add_argument(
        "--no-variants",
        action="store_true",
        help="leave out a 5300's variants, which take minutes on a serial line",
    )
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    return _save


def _save(args: Namespace) -> int:
    session = session_from(args)
    extra = session.engine.names.resolve_all(args.addresses)
    warn_of(session.engine.family.read_cautions(extra))
    check_writable(args.file, overwrite=args.force)
    with running(session) as engine, progress("Reading") as bar:
        snapshot = snapshots.take_snapshot(engine, extra, bar, variants=not args.no_variants)
    session.save_snapshot(args.file, snapshot)
    say(f"Saved {count(len(snapshot.values), 'value')} of the {snapshot.model} in {args.file}")
    warn(*snapshot.left_out_lines())
    if snapshot.unread:
        warn(f"Could not be read, and are marked so: {summarize(snapshot.unread)}")
    return 1 if snapshot.unread else 0


def _as_its_device(args: Namespace, snapshot: Snapshot) -> None:
    told = args.target.lower().endswith(".toml") or args.target.startswith(("sim://", "machine://"))
    if not told and not args.machine:
        args.device = args.device or snapshot.device


def _add_watch_seconds(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--watch-seconds",
        type=seconds,
        metavar="S",
        help="how long to watch for values that move by themselves "
        f"(default {snapshots.MOVING_SECONDS:g}; 0 for no watch)",
    )


def snapshot_diff(parser: ArgumentParser) -> Runner:
    parser.add_argument("file", metavar="FILE", type=Path, help="the earlier snapshot")
    parser.add_argument("target", metavar="FILE|TARGET", help="a later one, or a live device")
    parser.add_argument(
        "--ignore-moving",
        action="store_true",
        help="leave out I/O, flags and run state; and, live, whatever changes while watched",
    )
    _add_watch_seconds(parser)
    parser.add_argument(
        "--ignore", action="append", default=[], metavar="ADDRESS", help="leave this out too"
    )
    add_json(parser)
    add_options(parser)
    return _diff


def _load(path: Path) -> Snapshot:
    snapshot = load_snapshot(path)
    warn(*(f"Warning: {warning}" for warning in snapshot.code_page_warnings))
    return snapshot


def _diff(args: Namespace) -> int:
    first, other = _load(args.file), Path(args.target)
    known = family_named(first.device).names(Symbol(name, "", a) for a, name in first.names.items())
    ignored = set(known.resolve_all(args.ignore))
    is_file = is_file_not_target(other, ".json")
    if args.watch_seconds and (is_file or not args.ignore_moving):
        raise UsageError("--watch-seconds needs --ignore-moving, and a live device to watch")
    if is_file:
        second = _load(other)
        displays = find_machine(args.machine).memory.show if args.machine else {}
        differences = snapshots.compare(first, second, without_moving=args.ignore_moving)
    else:
        _as_its_device(args, first)
        with running(session_from(args)) as engine, progress("Reading") as bar:
            second, displays = snapshots.take_like(engine, first, bar), engine.names.displays
            differences = snapshots.compare(first, second, without_moving=args.ignore_moving)
            if args.ignore_moving:
                differences = snapshots.without_restless(
                    engine, differences, args.watch_seconds, bar
                )
    differences = [difference for difference in differences if difference.address not in ignored]
    warn(*snapshots.not_compared(first, second))
    if args.json:
        say_json([_as_json(d, displays.get(d.address, PLAIN)) for d in differences])
    else:
        say(*(difference.line(displays) for difference in differences))
        warn(count(len(differences), "difference") if differences else "No differences")
    return 1 if differences else 0


def _as_json(difference: snapshots.Difference, display: Display) -> dict[str, object]:
    values = {"first": difference.first, "second": difference.second}
    fields: dict[str, object] = {"address": str(difference.address), "name": difference.name}
    fields |= {key: None if value is None else plain(value) for key, value in values.items()}
    if display.converts:
        scaled = {key: display.for_json(value) for key, value in values.items()}
        fields["scaled"] = scaled | {"unit": display.shown_unit}
    return fields


def snapshot_restore(parser: ArgumentParser) -> Runner:
    add_target(parser)
    what = f"an address, a range, a name, or one of {', '.join(GROUPS)}"
    parser.add_argument("file", metavar="FILE", type=Path, help="the snapshot")
    parser.add_argument("only", metavar="WHAT", nargs="*", help=f"restore only this: {what}")
    parser.add_argument(
        "--also",
        action="append",
        default=[],
        metavar="WHAT",
        help="restore this as well as general registers, the table and variants",
    )
    parser.add_argument(
        "--resize", action="store_true", help="give the data table the snapshot's size"
    )
    parser.add_argument(
        "--ignore-moving",
        action="store_true",
        help="leave out whatever changes while watched, and a 5300's strings",
    )
    _add_watch_seconds(parser)
    parser.add_argument(
        "--force",
        action="store_true",
        help="allow hazardous addresses that are named, or another machine's snapshot",
    )
    add_yes(parser)
    return _restore


def _restore(args: Namespace) -> int:
    snapshot = _load(args.file)
    _as_its_device(args, snapshot)
    with running(session := session_from(args, writes=True)) as engine:
        machine = session.identity.machine
        with progress("Reading the present state") as bar:
            choice = Choice(
                args.only, args.also, args.resize, args.ignore_moving, args.watch_seconds
            )
            plan, present = plan_restore(engine, snapshot, choice, bar, machine)
        hazards = (engine.family.hazard(c.address, c.new) for c in plan.changes if c.address != RUN)
        refuse_hazards([plan.hazard, *hazards], force=args.force)
        # With no question to wait at, all but what is replaced was read moments ago.
        back_up = partial(
            snapshots.back_up_anew, engine, machine, present, plan, whole=not args.yes
        )
        return follow_plan(session, plan, back_up, yes=args.yes, ignore_moving=args.ignore_moving)
