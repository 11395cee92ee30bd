"""ports, scan and doctor."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ctcterm import __version__
from ctcterm.cli.output import progress, say, say_columns, say_json, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import settings_from
from ctcterm.cli.target import add_json, add_target, positive
from ctcterm.files.disk import check_writable, dated_path, write_text
from ctcterm.link.ports import list_ports
from ctcterm.model.text import sentence
from ctcterm.service.doctor import conformance, examine
from ctcterm.service.survey import survey


def ports(parser: ArgumentParser) -> Runner:
    add_json(parser)
    return _ports


def _ports(args: Namespace) -> int:
    found = list_ports()
    if args.json:
        say_json([port._asdict() for port in found])
    elif found:
        say_columns([port[:4] for port in found])
    else:
        warn("No serial ports. Plug the adapter in; on Windows it may need its driver")
    return 0


def scan(parser: ArgumentParser) -> Runner:
    add_target(parser)
    add_json(parser)
    return _scan


def _scan(args: Namespace) -> int:
    with progress("Scanning") as bar:
        found = survey(settings_from(args).opener, bar.report)
    if args.json:
        say_json(
            found.options.given()
            | {"model": found.model, "protocol": found.protocol, "ring": found.ring}
        )
    else:
        say(f"Found: {found}", f"Open it with: ctcterm {found.flags()}")
    if found.warning:
        warn(sentence(found.warning))
    return 0


def doctor(parser: ArgumentParser) -> Runner:
    add_target(parser)
    parser.add_argument(
        "--count", type=positive, default=100, metavar="N", help="reads to measure (default 100)"
    )
    parser.add_argument(
        "--conformance",
        action="store_true",
        help="save what the device answers on each open point of its protocol",
    )
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        type=Path,
        help="for --conformance; default: a dated name here",
    )
    add_json(parser)
    return _doctor


def _doctor(args: Namespace) -> int:
    if args.conformance and args.file and args.target.lower().endswith(".json"):
        args.target, args.file = str(args.file), Path(args.target)
    opener = settings_from(args).opener
    if args.conformance:
        path = args.file or dated_path(Path(), "conformance", ".json")
        check_writable(path)
        with progress("Asking") as bar:
            document = conformance(opener, __version__, bar.report)
        write_text(path, json.dumps(document, indent=1) + "\n")
        if args.json:
            say_json(document)
        else:
            say_columns([(point["point"], point["answer"]) for point in document["points"]])
        warn(f"Saved, with the bytes, in {path}")
        return 0
    with progress("Connecting") as bar:
        verdict = examine(opener, args.count, bar.report)
    say_json(verdict.as_json()) if args.json else say(*verdict.lines())
    return 3 if not verdict.answered else 0 if verdict.healthy else 1
