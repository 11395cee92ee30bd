"""send, decode and shell."""

import sys
from argparse import ArgumentParser, Namespace

from ctcterm.cli.output import emit, say, warn, warn_of
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from, settings_from
from ctcterm.cli.target import add_options, add_target
from ctcterm.model.errors import DeviceError, Garbled, NoAnswer, UsageError
from ctcterm.model.text import from_hex, is_bad_news, to_hex


def send(parser: ArgumentParser) -> Runner:
    add_target(parser)
    parser.add_argument(
        "words",
        metavar="TEXT|HEX",
        nargs="+",
        help=(
            "an ASCII command, a binary body, or a whole frame; "
            "begin with text, hex or raw to say which"
        ),
    )
    parser.add_argument(
        "--force", action="store_true", help="allow hazardous writes, and bytes of unknown effect"
    )
    return _send


def _send(args: Namespace) -> int:
    session = session_from(args, writes=True)
    settings, engine = session.settings, session.engine
    family, options = engine.family, settings.options
    protocol = "modbus-tcp" if settings.opener.target.scheme == "modbus" else options.protocol or ""
    raw = family.parse_raw(" ".join(args.words), options, protocol, engine.names)
    if raw.hazard and not args.force:
        raise UsageError(
            f"{raw.meaning}: {raw.hazard}. Nothing was sent: pass --force if you mean it"
        )
    warn_of([raw.caution])
    with running(session, arms=raw.writes):
        say(f"> {to_hex(raw.frame)}  {raw.meaning}")
        try:
            reply = engine.gate.send_raw(raw, confirmed=True)
        except Garbled:
            raise NoAnswer("no valid reply came. It was sent once, and not again") from None
    meaning = family.decode(reply, raw.frame, engine.protocol, engine.names)
    say(f"< {to_hex(reply)}  {meaning}")
    return int(is_bad_news(meaning))


def decode(parser: ArgumentParser) -> Runner:
    parser.add_argument("words", metavar="HEX", nargs="+", help="a request or a reply")
    parser.add_argument("--request", metavar="HEX", help="the request that this reply answers")
    add_options(parser)
    return _decode


def _decode(args: Namespace) -> int:
    data, request = from_hex(" ".join(args.words)), args.request and from_hex(args.request)
    if data is None or (args.request and not request):
        raise UsageError("that is not hex. Type two digits for each byte, as in 01 03 0D F2 FF")
    args.device = args.device or {
        b"\x02\x01": "deltamax",
        b"\x06\x02": "deltamax",
        b"\x10\x02": "m1450",
    }.get(data[:2])
    args.target = "offline"
    engine = session_from(args).engine
    meaning = engine.family.decode(data, request, args.protocol or "", engine.names)
    say(meaning)
    if meaning.startswith("damaged"):
        raise DeviceError("these bytes are not a sound frame")
    return 0


def shell(parser: ArgumentParser) -> Runner:
    add_target(parser)
    return _shell


def _shell(args: Namespace) -> int:
    from ctcterm.service.shell import run_shell

    opener, at_keyboard = settings_from(args).opener, sys.stdin.isatty()
    warn(*["Commands typed here act at once, and are not journalled. Ctrl+] leaves."] * at_keyboard)
    run_shell(opener, emit, None if at_keyboard else sys.stdin)
    say("")
    return 0
