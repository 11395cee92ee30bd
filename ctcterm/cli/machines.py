"""machines: what is remembered, and carrying it to another laptop."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path

from ctcterm.cli.output import say, say_columns, say_json, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, settings_from
from ctcterm.cli.target import TARGET_HELP, add_json, add_options, add_yes
from ctcterm.cli.versions import add_login, hint_at_owner, login_step, say_sections
from ctcterm.devices.registry import family_named
from ctcterm.files.disk import check_writable
from ctcterm.files.symbols import save_symbols, typed_description, typed_symbol
from ctcterm.link.target import MACHINE_SCHEME
from ctcterm.machines import catalogue, transfer
from ctcterm.machines.machine import Machine, names_in
from ctcterm.machines.summary import brief, details, in_words
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.text import count
from ctcterm.session.core import Session
from ctcterm.session.versions import sections


def _add_name(parser: ArgumentParser, *, optional: bool = False) -> None:
    nargs = "?" if optional else None
    parser.add_argument("name", metavar="NAME", nargs=nargs, help="the machine")


def _name(args: Namespace) -> str:
    if not (name := args.name or args.machine):
        raise UsageError("name a machine. `ctcterm machines` lists them")
    if args.machine and name.casefold() != args.machine.casefold():
        raise UsageError(f"{name} and --machine {args.machine} differ. Leave one out")
    return str(name)


def _machine(args: Namespace) -> Machine:
    return catalogue.find_machine(_name(args))


def machines_list(parser: ArgumentParser) -> Runner:
    add_json(parser)
    return _list


def _list(args: Namespace) -> int:
    machines, problems = catalogue.all_machines()
    listed = [brief(machine) for machine in machines]
    if args.json:
        say_json(listed)
    elif listed:
        seen = (
            f"last seen {m['last_seen'][:16].replace('T', ' ')}" if m["last_seen"] else ""
            for m in listed
        )
        say_columns([(m["name"], m["model"], m["target"] or "", next(seen)) for m in listed])
    elif not problems:
        warn("No machine is remembered yet. The TUI, or `ctcterm machines add`, adds one")
    warn(*(f"Warning: {problem}" for problem in problems))
    return 1 if problems else 0


def machines_show(parser: ArgumentParser) -> Runner:
    _add_name(parser, optional=True)
    add_json(parser)
    return _show


def _show(args: Namespace) -> int:
    found = details(_machine(args))
    if args.json:
        say_json(found)
    else:
        say_columns(in_words(found))
    if problem := (found["baseline"] or {}).get("problem"):
        warn(f"Warning: {problem}")
    return 1 if problem else 0


def machines_add(parser: ArgumentParser) -> Runner:
    _add_name(parser)
    parser.add_argument("target", metavar="TARGET", help=TARGET_HELP)
    add_options(parser)
    add_login(parser)
    return _add


def _add(args: Namespace) -> int:
    name, args.machine = catalogue.checked_name(_name(args)), None
    catalogue.check_free(name)
    settings = settings_from(args)
    settings.machine, settings.new_machine = None, name
    session = Session(settings)
    with running(session, first=login_step(session, args)) as engine:
        if not session.identity.machine:  # the reason has been told
            return 1
        session.learn_subnet()
        model = brief(session.identity.machine)["model"]
        say(f"The {model} on {engine.state.detail} is remembered as {name}")
        say_sections(sections(session.identity))
        hint_at_owner(session)
    return 0


def machines_accept(parser: ArgumentParser) -> Runner:
    _add_name(parser)
    parser.add_argument("target", metavar="TARGET", nargs="?", help="default: as last reached")
    add_options(parser)
    add_yes(parser)
    add_login(parser)
    return _accept


def _accept(args: Namespace) -> int:
    args.machine = _name(args)
    args.target = args.target or MACHINE_SCHEME + args.machine
    session = Session(settings_from(args))
    machine = session.identity.machine
    assert machine
    try:
        session.open(first=login_step(session, args))
        differences = machine.likeness(session.identity.signs).differences
        session.identity.confirm(machine, replaced=True)
        session.learn_subnet()
        told = sections(session.identity)
        hint_at_owner(session)
    finally:
        session.close()
    change = f", with {'; '.join(differences)}" if differences else ""
    say(f"{machine.name} is now the controller on {session.settings.options.identity}{change}")
    say_sections(told)
    registers = session.engine.family.setup_map()
    signs = [setting.sign for setting in registers.network] if registers else []
    if had := [f"{s} {machine.memory.former[s]}" for s in signs if s in machine.memory.former]:
        from ctcterm.commissioning.setup.advice import command_for

        command = command_for(session.settings.options, machine.name, "setup")
        warn(f"The former one had {' and '.join(had)}. To give this one the same:")
        warn(f"  {command} --as-before --save")
    return 0


def machines_name(parser: ArgumentParser) -> Runner:
    _add_name(parser)
    parser.add_argument(
        "names",
        metavar="ADDRESS=TEXT",
        nargs="+",
        help='also "step 12=WaitClamp" and "column 3=force". No text takes the name away',
    )
    parser.add_argument("--description", metavar="TEXT", help="what it is, or where")
    parser.add_argument(
        "--normally-closed", action=BooleanOptionalAction, help="of inputs: off when tripped"
    )
    return _type_names


def _type_names(args: Namespace) -> int:
    machine, symbols = _machine(args), []
    book = family_named(machine.memory.device).book
    described = {symbol.subject: symbol.description for symbol in machine.memory.typed}
    for pair in Names(book).rejoined(args.names):
        place, equals, text = pair.partition("=")
        if not equals:
            raise UsageError(f"{pair!r} has no name. Write ADDRESS=TEXT, as in I5=clampClosed")
        symbol = typed_symbol(place, text, book)
        if args.normally_closed is not None and symbol.kind != "input":
            raise UsageError(f"{symbol.subject} is no input, so it has no contact to state")
        words = described.get(symbol.subject, "") if args.description is None else args.description
        symbols.append(symbol._replace(description=typed_description(words)))
    stated = [] if args.normally_closed is None else symbols
    machine.type_names(symbols, {symbol.subject: args.normally_closed for symbol in stated})
    say(f"{machine.name} has {count(len(machine.memory.typed), 'typed name')}")
    return 0


def machines_symbols(parser: ArgumentParser) -> Runner:
    _add_name(parser, optional=True)
    parser.add_argument("file", metavar="FILE", type=Path, help="the symbol file (.csv)")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    return _save_symbols


def _save_symbols(args: Namespace) -> int:
    machine = _machine(args)
    check_writable(args.file, overwrite=args.force)
    saved = save_symbols(args.file, machine.with_typed_names(machine.memory.symbols))
    say(f"Saved {count(saved, 'name')} in {args.file}. --symbols takes it")
    return 0


def machines_rename(parser: ArgumentParser) -> Runner:
    _add_name(parser)
    parser.add_argument("new", metavar="NEW", help="its new name; the old one keeps working")
    return _rename


def _rename(args: Namespace) -> int:
    catalogue.rename_machine(machine := _machine(args), args.new)
    say(f"{args.name} is now {machine.name}")
    return 0


def machines_export(parser: ArgumentParser) -> Runner:
    _add_name(parser, optional=True)
    parser.add_argument("file", metavar="FILE", type=Path, help="the export (.json)")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    return _export


def _export(args: Namespace) -> int:
    machine = _machine(args)
    check_writable(args.file, overwrite=args.force)
    transfer.export_machine(machine, args.file)
    say(f"Saved {machine.name} in {args.file}. `ctcterm machines import` takes it in")
    return 0


def machines_import(parser: ArgumentParser) -> Runner:
    parser.add_argument("file", metavar="FILE", type=Path, help="from `machines export`")
    parser.add_argument("--name", help="remember it under this name instead")
    parser.add_argument("--force", action="store_true", help="replace a machine of that name")
    return _import


def _import(args: Namespace) -> int:
    name = args.machine if args.name is None else args.name
    machine = transfer.import_machine(args.file, name, replace=args.force)
    if args.force:
        warn("A machine that it replaces is kept in forgotten/ in the data folder")
    say(f"Imported {machine.name}. No device was touched")
    return 0


def machines_forget(parser: ArgumentParser) -> Runner:
    _add_name(parser, optional=True)
    add_yes(parser)
    return _forget


def _forget(args: Namespace) -> int:
    folder = catalogue.existing_folder(_name(args))
    name = names_in(folder)[0]
    say(f"{name} is forgotten. Its files are now in {catalogue.forget_machine(folder)}")
    return 0
