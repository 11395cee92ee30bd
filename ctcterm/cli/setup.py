"""setup and recover."""

import contextlib
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial

from ctcterm.cli.output import confirm, progress, say, say_columns, say_json, warn, warn_of
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import confirm_writes, running, session_from
from ctcterm.cli.target import add_json, add_target, add_yes
from ctcterm.cli.write_results import exit_code
from ctcterm.commissioning import recovery
from ctcterm.commissioning.setup.advice import closing_lines
from ctcterm.commissioning.setup.draft import Draft
from ctcterm.commissioning.setup.present import (
    ports_out_of_reach,
    selection_words,
    selector_hazard,
)
from ctcterm.commissioning.setup.writing import SetupRun
from ctcterm.devices.service_points import Numbers, Setting, SetupMap
from ctcterm.model.errors import UsageError
from ctcterm.model.task_words import fault_lines
from ctcterm.model.text import sentence, visible
from ctcterm.session.core import Session

_FLAGS = {  # the link's own options have taken --node, --baud and --framing
    "ip": "ip",
    "mask": "mask",
    "gateway": "gateway",
    "node": "ctnet_node",
    "baud": "port_baud",
    "framing": "port_framing",
}


def setup(parser: ArgumentParser) -> Runner:
    add_target(parser)
    add = parser.add_argument_group("what to set; with none of these, it asks").add_argument
    add("--ip", metavar="ADDRESS[/BITS]", help="such as 192.0.2.10, or 192.0.2.10/24")
    add("--dhcp", action="store_true", help="get address, mask and gateway from a server")
    add("--mask", help="such as 255.255.255.0")
    add("--gateway", metavar="ADDRESS|none")
    add("--ctnet-node", metavar="N|off")
    add("--as-before", action="store_true", help="the replaced controller's network settings")
    add("--port", type=int, metavar="1|2", help="the controller's serial port to show or set")
    add("--port-baud", metavar="N")
    add("--port-framing", metavar="8N1")
    add("--save", action="store_true", help="keep the settings through a power cycle")
    parser.add_argument(
        "--force", action="store_true", help="select a port beside a running program"
    )
    add_yes(parser)
    add_json(parser)
    return _setup


def _wanted(args: Namespace, registers: SetupMap) -> dict[str, Numbers]:
    typed = {key: text for key, flag in _FLAGS.items() if (text := getattr(args, flag)) is not None}
    if args.dhcp and "ip" in typed:
        raise UsageError("--dhcp and --ip exclude each other. Leave one out")
    if args.dhcp:
        typed["ip"] = "dhcp"
    if "/" in typed.get("ip", ""):
        if "mask" in typed:
            raise UsageError("--ip states the mask already. Leave out --mask")
        typed["ip"], _, typed["mask"] = typed["ip"].partition("/")
    if args.port not in (None, *registers.ports) or (
        args.port is None and typed.keys() & {setting.key for setting in registers.serial}
    ):
        raise UsageError(f"say which port: --port {' or '.join(map(str, registers.ports))}")
    return {s.key: s.parse(typed[s.key]) for s in registers.settings if s.key in typed}


def _at_terminal() -> bool:
    return bool(sys.stdin and sys.stdin.isatty())


def _setup(args: Namespace) -> int:
    session = session_from(args, writes=True)
    family = session.engine.family
    if not (registers := family.setup_map()):
        raise UsageError(f"a {family.title} cannot be set up through its serial port")
    wanted = _wanted(args, registers)
    is_told = bool(wanted or args.as_before or args.port or args.save)
    is_guided = not (is_told or args.yes or args.json) and _at_terminal()
    with running(session, arms=is_told or is_guided) as engine:
        if is_told or is_guided:
            session.identity.visit()  # whoever answers now is who the questions are about
        draft = Draft(engine, session.identity.machine)
        if is_guided:
            _interview(session, draft, args)
        else:
            _take_flags(session, draft, wanted, args)
        if not args.json:
            say_columns([(label, old, new and f"-> {new}") for label, old, new in draft.rows()])
        if is_guided:
            with session.waiting_for_user():
                args.save = _agrees("Save the settings, so that they outlast a power cycle?")
        run = None
        if draft.changed() or args.save:
            run = _write(session, draft, args)
        elif not args.json:
            say(*["Nothing differs, so no setting was written"] * bool(draft.wanted))
            warn(*_hints(draft))
        if args.json:
            say_json(_as_json(draft, run))
    return run.trouble.exit_code if run and run.trouble else 0


def _hints(draft: Draft) -> list[str]:
    hints = []
    if draft.half_made:
        hints.append("Warning: an earlier set-up left this address half-written")
    if draft.former and not draft.wanted:
        settings = (setting for setting in draft.registers.network if setting.key in draft.former)
        had = " and ".join(f"{s.label} {s.words(draft.former[s.key])}" for s in settings)
        hints.append(f"The former controller had {had}: --as-before sets that")
    return hints


def _take_flags(
    session: Session, draft: Draft, wanted: dict[str, Numbers], args: Namespace
) -> None:
    if args.as_before and not (draft.machine and (draft.former or draft.machine.memory.former)):
        raise UsageError(
            "no other address or node is remembered. --as-before is for a --machine whose "
            "controller was replaced"
        )
    draft.wanted = draft.as_before(wanted) if args.as_before else wanted
    draft.check(saves=args.save)
    if args.port_framing:
        draft.check_carried(args.port_framing.strip().upper())
    if args.port:
        _open_port(session, draft, args.port, args)


def _open_port(session: Session, draft: Draft, port: int, args: Namespace) -> None:
    if why := ports_out_of_reach(draft.engine):
        raise UsageError(why)
    hazard = selector_hazard(draft.engine)
    if hazard and not args.force and (args.yes or not _at_terminal()):
        raise UsageError(
            f"{hazard}. Nothing was written: stop it with `ctcterm control`, or pass --force"
        )
    warn(selection_words(draft.registers, port))
    warn_of([hazard])
    confirm_writes(session, f"Select port {port}?", yes=args.yes)
    args.force = args.force or bool(hazard)  # the answer has accepted it
    draft.open_port(port)


def _write(session: Session, draft: Draft, args: Namespace) -> SetupRun:
    run = SetupRun(draft, saves=args.save, beside_program=args.force)
    warn_of(draft.warnings(saves=args.save))
    confirm_writes(session, "Write and save?" if args.save else "Write?", yes=args.yes)
    with progress("Checking") as bar:
        run.carry_out(bar.report)
    (warn if run.trouble or args.json else say)(*closing_lines(run))
    return run


def _as_json(draft: Draft, run: SetupRun | None) -> dict[str, object]:
    settings = [setting for setting in draft.registers.settings if setting.key in draft.old]
    return {
        "port": draft.port,
        "old": {s.key: s.words(draft.old[s.key]) for s in settings},
        "new": {s.key: s.words(draft.new[s.key]) for s in settings},
        "ok": not (run and run.trouble),
        "saved": run.saved if run else "no",
    }


def _ask(question: str, default: str, take: Callable[[str], object]) -> str:
    """Until `take` accepts the answer."""
    while True:
        sys.stderr.write(visible(f"{question} [{default}] " if default else f"{question} "))
        sys.stderr.flush()
        if not (line := sys.stdin.readline()):
            raise UsageError("the questions were left, and no setting was written")
        try:
            take(answer := line.strip() or default)
            return answer
        except UsageError as error:
            warn(f"  {sentence(str(error))}")


def _choose(question: str, choices: list[str], default: str = "") -> str:
    def take(text: str) -> None:
        if text.lower() not in choices:
            raise UsageError(f"type one of {', '.join(choices)}")

    return _ask(question, default, take).lower()


def _agrees(question: str) -> bool:
    return _choose(question, ["y", "n", "yes", "no"], "n").startswith("y")


def _ask_setting(draft: Draft, setting: Setting) -> None:
    default, why = draft.suggestion(setting)
    if why:
        now = setting.words(draft.old[setting.key])
        warn(f"{setting.label} is {now}. Enter takes {default}, {why}")
    _ask(f"{setting.label} ({setting.hint})", default, partial(draft.answer, setting))


def _interview(session: Session, draft: Draft, args: Namespace) -> None:
    warn("Enter takes what stands in brackets. Nothing is written before you agree; Ctrl+C leaves.")
    ports = list(map(str, draft.registers.ports))
    with session.waiting_for_user():
        for setting in draft.network_questions():
            _ask_setting(draft, setting)
        if why := ports_out_of_reach(draft.engine):
            warn(sentence(why))
            return
        port = _choose(f"Serial port to set ({', '.join(ports)} or none)", [*ports, "none"], "none")
    if port in ports:
        _open_port(session, draft, int(port), args)
        with session.waiting_for_user():
            for setting in draft.registers.serial:
                _ask_setting(draft, setting)


def recover(parser: ArgumentParser) -> Runner:
    add_target(parser)
    parser.add_argument(
        "way",
        metavar="WAY",
        nargs="?",
        type=str.lower,
        help="stop, reset, restart, continue, shutdown or fault; with none, it says what each does",
    )
    add_yes(parser)
    return _recover


def _recover(args: Namespace) -> int:
    session = session_from(args, writes=True)
    ways = {way.name: way for way in session.engine.family.recoveries()}
    if ways and args.way not in (None, *ways):
        raise UsageError(f"the way is one of {', '.join(ways)}; not {args.way!r}")
    asks = not args.way and not args.yes and _at_terminal()
    with running(session, arms=bool(args.way or asks)) as engine:
        recovery.recoveries(engine)
        status = recovery.faulted_state(engine)
        assert status.fault
        say(*filter(None, fault_lines(status.fault, engine.names)))
        if not args.way:
            say("", *(f"{way.name:10}{sentence(way.effect)}" for way in ways.values()))
            if not asks:
                raise UsageError("nothing was written. Name one of these ways after the target")
        session.identity.visit()
        with session.waiting_for_user() if not args.yes else contextlib.nullcontext():
            way = ways[args.way or _choose("Which?", list(ways))]
            warn_of(recovery.hazards_of(way, status))
            confirm(f"{sentence(way.name)}?", yes=args.yes)
        with progress("Watching the state") as bar:
            outcome = recovery.recover(engine, way, status, bar)
    (say if outcome.succeeded else warn)(outcome.words)
    return 0 if outcome.succeeded else exit_code([outcome.result]) or 1
