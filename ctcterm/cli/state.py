"""info, tasks and control."""

from argparse import ArgumentParser, Namespace

from ctcterm.cli.output import confirm, say, say_columns, say_json, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from
from ctcterm.cli.target import add_json, add_target, add_yes
from ctcterm.cli.versions import add_login, hint_at_owner, login_step, say_sections
from ctcterm.cli.write_results import tell
from ctcterm.model.address import RUN
from ctcterm.model.errors import DeviceError
from ctcterm.model.task_words import fault_lines, task_line
from ctcterm.model.text import sentence
from ctcterm.service.info import gather_info, read_tasks
from ctcterm.session import versions


def info(parser: ArgumentParser) -> Runner:
    add_target(parser)
    add_json(parser)
    add_login(parser)
    return _info


def _info(args: Namespace) -> int:
    session = session_from(args)
    with running(session, first=login_step(session, args)) as engine:
        found, link = gather_info(engine), engine.state.detail
        if session.identity.versions:
            found["versions"] = versions.as_json(session.identity)
        told = versions.sections(session.identity)
        hint_at_owner(session)
    if args.json:
        say_json(found)
        return 0
    inferred = " (inferred)" if found["device"] == "ctc" and not engine.options.model else ""
    rows = [
        ("Link", link + ("" if found["checked"] else ", unchecked")),
        ("Model", found["model"] + inferred),
    ]
    rows += [("State", found["status"]["words"])] if found["status"] else []
    rows += [
        (sentence(key.replace("_", " ")), n)
        for key, n in (found["counts"] | found["settings"]).items()
    ]
    rows += (
        [("Data table", "{rows} rows, {columns} columns".format(**found["table"]))]
        if found["table"]
        else []
    )
    rows += [("Has", ", ".join(found["features"]))]
    rows += [("Lacks", why) for why in dict.fromkeys(found["missing"].values())]
    rows += [
        ("Reads" if works else "Cannot read", what) for what, works in found["supports"].items()
    ]
    say_columns(rows)
    for section, lines in found["system"].items():
        say("", section)
        say_columns(
            [(f"  {label}", words or "could not be read") for label, words in lines.items()]
        )
    say_sections(told)
    return 0


def tasks(parser: ArgumentParser) -> Runner:
    add_target(parser)
    add_json(parser)
    return _tasks


def _tasks(args: Namespace) -> int:
    with running(session_from(args)) as engine:
        tree = read_tasks(engine)
    if args.json:
        say_json(tree.as_json())
    else:
        fault = fault_lines(tree.status.fault, engine.names) if tree.status.fault else []
        say("Stopped" if tree.status.stopped else "Running", *fault)
        say(*(task_line(task, engine.names) for task in tree.tasks))
    return 0


def control(parser: ArgumentParser) -> Runner:
    add_target(parser)
    parser.add_argument(
        "action",
        metavar="start|stop|reset",
        type=str.lower,
        choices=("start", "stop", "reset"),
        help="reset leaves it stopped",
    )
    add_yes(parser)
    return _control


def _control(args: Namespace) -> int:
    session = session_from(args, writes=True)
    settings, family = session.settings, session.engine.family
    if not family.book.knows(RUN):
        raise DeviceError(f"a {family.title} cannot be started or stopped through its serial port")
    warn(f"{settings.options.identity}: {family.hazard(RUN, args.action)}")
    confirm(f"{sentence(args.action)} it?", yes=args.yes)
    with running(session) as engine:
        return tell(
            engine, engine.gate.commit(engine.gate.prepare([(RUN, args.action)]), confirmed=True)
        )
