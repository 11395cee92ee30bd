"""The options that go with a TARGET, and those that many commands share."""

import contextlib
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from ctcterm.model.options import CHOICES, OPTION_NAMES

TARGET_HELP = (
    "COM3, /dev/ttyUSB0, socket://, rfc2217://, udp://, tcp://, modbus://, sim://, "
    "machine://NAME or a workspace"
)


def seconds(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 <= (number := float(text)) < 1e9:
            return number
    raise ArgumentTypeError(f"{text!r} is not a number of seconds, such as 0.5")


def positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def add_target(parser: ArgumentParser) -> None:
    parser.add_argument("target", metavar="TARGET", help=TARGET_HELP)
    add_options(parser)


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reaching the device").add_argument
    add("--device", type=str.lower, choices=CHOICES["device"], help="default: ctc")
    add(
        "--protocol",
        type=str.lower,
        choices=CHOICES["protocol"],
        help="default: binary, else ASCII",
    )
    add("--baud", type=int, metavar="N", help="default: try the device's usual rates")
    add("--framing", metavar="7E1", help="data bits, parity (N, E or O), stop bits; default: 8N1")
    add("--rts", metavar="on|off", help="hold RTS so; default: on")
    add("--dtr", metavar="on|off", help="hold DTR so; default: on")
    add("--rs485", action="store_const", const=True, help="raise RTS only while sending")
    add(
        "--timeout", type=float, metavar="SECONDS", help="allowed on top of wire time (default 0.5)"
    )
    add("--model", help="such as 2200, 2800iE or 5300; default: find out")
    add("--node", type=int, metavar="N", help="place on a ring")
    add("--unit", type=int, metavar="N", help="Modbus unit (default 2 on a serial line)")
    add("--station", type=int, metavar="N", help="DF1 station, in decimal (default 16)")
    add("--symbols", metavar="FILE", help="a symbol file, or an I/O list as .csv or .xlsx")
    add("--gap", type=float, metavar="SECONDS", help="pause between requests, for a slow device")
    add("--max-load", type=float, metavar="PERCENT", help="most of the time that polling may take")
    add(
        "--writes",
        choices=CHOICES["writes"],
        help="single: for a controller that ignores block writes",
    )
    add("--ascii-mode", choices=CHOICES["ascii_mode"], help="put the port in this mode until exit")
    add(
        "--table-base",
        metavar="0|1|ROW,COLUMN",
        help="first row and column on the wire, if unknown",
    )


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def add_yes(parser: ArgumentParser) -> None:
    parser.add_argument("--yes", "-y", action="store_true", help="go ahead without asking")


def is_file_not_target(path: Path, suffix: str) -> bool:
    """For an argument that may be either. A workspace is a target."""
    return path.suffix.lower() == suffix or (path.suffix.lower() != ".toml" and path.is_file())


def given_options(args: Namespace) -> dict[str, object]:
    return {name: getattr(args, name) for name in OPTION_NAMES}
