"""table, cam and symbols."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path

from ctcterm.cli.output import progress, say, say_columns, say_json, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from
from ctcterm.cli.target import add_json, add_target, add_yes
from ctcterm.cli.write_results import follow_plan
from ctcterm.commissioning import tables
from ctcterm.devices.registry import family_named
from ctcterm.files.disk import check_writable, keep_copy
from ctcterm.files.symbols import read_symbols
from ctcterm.files.tables import load_table
from ctcterm.model.errors import UsageError
from ctcterm.model.options import DEVICES
from ctcterm.model.values import Size, show


def _add_table_file(parser: ArgumentParser, kinds: str) -> None:
    add_target(parser)
    parser.add_argument("file", metavar="FILE", type=Path, help=kinds)
    parser.add_argument(
        "--table",
        "--variant",
        metavar="NAME",
        help="a variant array such as V36201, or a DeltaMax's IV or FV",
    )


def _add_header(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--header",
        action=BooleanOptionalAction,
        help="whether the first row is a heading; default: if it is text",
    )


def _add_sheet(parser: ArgumentParser, default: str = "the only one that fits") -> None:
    parser.add_argument("--sheet", metavar="NAME", help=f"of a workbook; default: {default}")


def table_export(parser: ArgumentParser) -> Runner:
    _add_table_file(parser, ".csv or .tab")
    return _table_export


def _make_room(path: Path, *suffixes: str) -> None:
    check_writable(path)
    if path.suffix.lower() not in suffixes:
        raise UsageError(f"{path} must end in {' or '.join(suffixes)}")
    if copy := keep_copy(path):
        warn(f"{path} exists: a copy is kept as {copy}")


def _table_export(args: Namespace) -> int:
    _make_room(args.file, ".csv", ".tab")
    with running(session_from(args)) as engine, progress("Reading") as bar:
        size = tables.export_table(engine, tables.choose_grid(engine, args.table), args.file, bar)
    say(f"Saved {Size(size)} cells in {args.file}")
    return 0


def table_import(parser: ArgumentParser) -> Runner:
    _add_table_file(parser, ".csv, .xlsx or .tab")
    _add_sheet(parser)
    parser.add_argument("--resize", action="store_true", help="give the table the file's size")
    parser.add_argument(
        "--partial", action="store_true", help="let a smaller file fill the top left corner"
    )
    _add_header(parser)
    add_yes(parser)
    return _table_import


def _table_import(args: Namespace) -> int:
    # A bad file needs no link to be found out.
    load_table(
        args.file, variants=True if args.table else None, header=args.header, sheet=args.sheet
    )
    with running(session := session_from(args, writes=True)) as engine:
        choice = tables.TableChoice(args.resize, args.partial, args.header, args.sheet)
        with progress("Reading the table") as bar:
            plan = tables.plan_table_import(
                engine,
                tables.choose_grid(engine, args.table, to_change=True),
                args.file,
                choice,
                bar,
            )
        return follow_plan(session, plan, yes=args.yes)


def table_show(parser: ArgumentParser) -> Runner:
    parser.add_argument("file", metavar="FILE", type=Path, help=".csv, .xlsx or .tab")
    _add_sheet(parser)
    parser.add_argument(
        "--text", action="store_true", help="allow cells of unquoted text, as a variant array does"
    )
    _add_header(parser)
    add_json(parser)
    return _table_show


def _table_show(args: Namespace) -> int:
    file = load_table(args.file, variants=args.text or None, header=args.header, sheet=args.sheet)
    warn(*file.warnings)
    rows = [
        [
            int(v)
            if isinstance(v := cell.value, float) and v.is_integer() and abs(v) < 2**31
            else v
            for cell in row
        ]
        for row in file.cells
    ]
    say_json(rows) if args.json else say_columns([list(map(show, row)) for row in rows], right=True)
    return 0


def _add_cam_file(parser: ArgumentParser) -> None:
    add_target(parser)
    parser.add_argument("file", metavar="FILE", type=Path, help="with rows of channel, on and off")
    parser.set_defaults(device="m1450")


def cam_export(parser: ArgumentParser) -> Runner:
    _add_cam_file(parser)
    return _cam_export


def _cam_export(args: Namespace) -> int:
    _make_room(args.file, ".csv")
    with running(session_from(args)) as engine, progress("Reading") as bar:
        tables.export_cams(engine, args.file, bar)
    say(f"Saved the cam program in {args.file}")
    return 0


def cam_import(parser: ArgumentParser) -> Runner:
    _add_cam_file(parser)
    _add_sheet(parser)
    add_yes(parser)
    return _cam_import


def _cam_import(args: Namespace) -> int:
    with running(session := session_from(args, writes=True)) as engine:
        with progress("Reading the cam program") as bar:
            plan = tables.plan_cam_import(engine, args.file, bar, args.sheet)
        return follow_plan(
            session,
            plan,
            lambda bar: tables.back_up_cams(engine, session.identity.machine, bar),
            yes=args.yes,
        )


def symbols(parser: ArgumentParser) -> Runner:
    parser.add_argument(
        "file", metavar="FILE", type=Path, help="Quickstep 2, QuickBuilder, .csv or .xlsx"
    )
    _add_sheet(parser, "all")
    parser.add_argument(
        "--device", choices=DEVICES, help="whose addresses a list holds; default: any"
    )
    add_json(parser)
    return _symbols


def _symbols(args: Namespace) -> int:
    books = [family_named(name).book for name in ([args.device] if args.device else DEVICES)]
    reading = read_symbols(args.file, books, args.sheet)
    found = reading.symbols
    warn(*reading.taken, *reading.warnings)
    if args.json:
        listed = []
        for symbol in found:
            entry: dict[str, object] = {"name": symbol.name, "kind": symbol.kind}
            entry["address"] = symbol.address and str(symbol.address)
            listed.append(entry | ({"normally_closed": True} if symbol.normally_closed else {}))
            listed[-1] |= {} if symbol.number is None else {"number": symbol.number}
            listed[-1] |= symbol.details
        say_json(listed)
    else:
        say_columns(
            [
                (
                    s.address or ("" if s.number is None else s.number),
                    s.kind,
                    s.name,
                    "normally closed" if s.normally_closed else "",
                    s.in_detail,
                )
                for s in found
            ]
        )
    return 0
