"""send, decode and shell."""

import os
import re
import sys
from argparse import ArgumentParser, Namespace
from functools import partial

from ctcterm.cli.boot_monitor import add_monitor_options, visit_monitor, wants_monitor
from ctcterm.cli.output import emit, say, warn, warn_of
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from, settings_from
from ctcterm.cli.target import add_options, add_target
from ctcterm.model.errors import DeviceError, Garbled, NoAnswer, UsageError
from ctcterm.model.text import is_bad_news, to_hex

_FIRST_BYTES = {
    b"\x02\x01": "deltamax",
    b"\x06\x02": "deltamax",
    b"\x10\x02": "m1450",
    b"\x10\x06\x10": "m1450",
}
_ARROWS = {"request": ">", "reply": "<", "handshake": " ", "damaged": "?"}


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
    parser.add_argument(
        "words",
        metavar="HEX|FILE",
        nargs="+",
        help="one frame or several; a file that holds them in hex; or - for standard input",
    )
    parser.add_argument("--request", metavar="HEX", help="the request that this reply answers")
    add_options(parser)
    return _decode


def _given_bytes(words: list[str]) -> bytes:
    from ctcterm.files.disk import home_expanded
    from ctcterm.files.dumps import LIMIT, load_dump, parse_dump

    text = " ".join(words)
    if text == "-":
        if len(piped := sys.stdin.read(LIMIT + 1)) > LIMIT:
            raise UsageError(f"that is over {LIMIT:,} characters. Decode a part of it")
        return parse_dump(piped.removeprefix("\ufeff"))
    try:
        return parse_dump(text)
    except UsageError:
        paths = [home_expanded(word) for word in words]
        looks_like_files = all(re.search(r"\.[A-Za-z]\w*$", word) for word in words)
        if looks_like_files or all(map(os.path.exists, paths)):
            return b"".join(map(load_dump, paths))
        raise


def _decode(args: Namespace) -> int:
    from ctcterm.devices.captures import frames_in, is_one_frame

    data, request = _given_bytes(args.words), args.request and _given_bytes([args.request])
    args.device = args.device or next(
        (device for start, device in _FIRST_BYTES.items() if data.startswith(start)), None
    )
    args.target = "offline"
    engine, protocol = session_from(args).engine, args.protocol or ""
    family = engine.family
    frames = frames_in(data, partial(family.cut_frame, protocol=protocol), request)
    if is_one_frame(frames):
        meaning = family.decode(data, request, protocol, engine.names)
        say(meaning)
        if meaning.startswith("damaged"):
            raise DeviceError("these bytes are not a sound frame")
        return 0
    damaged = 0
    for frame in frames:
        meaning = family.decode(frame.data, frame.request, protocol, engine.names)
        if frame.role == "damaged" and not meaning.startswith("damaged"):
            meaning = "damaged: not a whole frame"
        damaged += bool(re.match(r"(?:#\d+ )?damaged", meaning))
        say(f"{_ARROWS[frame.role]} {to_hex(frame.data)}  {meaning}")
    if damaged:
        raise DeviceError(f"not every frame is sound: {damaged} of {len(frames)} damaged")
    return 0


def shell(parser: ArgumentParser) -> Runner:
    add_target(parser)
    add_monitor_options(parser)
    return lambda args: visit_monitor(args) if wants_monitor(args) else _shell(args)


def _shell(args: Namespace) -> int:
    from ctcterm.service.shell import run_shell

    opener, at_keyboard = settings_from(args).opener, sys.stdin.isatty()
    warn(*["Commands typed here act at once, and are not journalled. Ctrl+] leaves."] * at_keyboard)
    run_shell(opener, emit, None if at_keyboard else sys.stdin)
    say("")
    return 0
