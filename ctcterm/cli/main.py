"""The entry point: finds the command, and turns every error into a message and an exit code."""

import atexit
import gc
import io
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from ctcterm.cli.commands import COMMANDS, parser_for
from ctcterm.cli.output import discard_output, outlast_reader, warn
from ctcterm.model.errors import CtctermError, UsageError
from ctcterm.model.home import expand_home

INTERRUPTED = 130
_MAY_BE_PATHS = ("target", "symbols", "files", "sources")  # arguments that are kept as text
_signalled: list[int] = []


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a cp1252 or cp437 console lacks many characters
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:
        _end_gently_on_signals()
        gc.set_threshold(20_000)  # importing makes many objects and no garbage
        atexit.register(gc.freeze)  # nor is there any use in collecting on the way out
    outlast_reader(wanted=False)
    try:
        name, rest = split_command(list(sys.argv[1:] if arguments is None else arguments))
        parser, run = parser_for(name)
        code = run(_with_home_expanded(parser.parse_intermixed_args(rest)))
        sys.stdout.flush()
    except CtctermError as error:
        warn(f"ctcterm: {error}")
        return error.exit_code
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        discard_output()
        return 0
    except Exception as error:
        if _signalled:  # a terminal that has been closed fails in many ways
            return INTERRUPTED
        from ctcterm.files.crash_log import log_crash

        warn(log_crash(error))
        return 1
    return code


def _with_home_expanded(args: Namespace) -> Namespace:
    """No shell expands a `~` in quotes or after `--symbols=`, and cmd.exe expands none."""
    for name, value in vars(args).items():
        if isinstance(value, Path):
            setattr(args, name, Path(expand_home(value)))
        elif name in _MAY_BE_PATHS and isinstance(value, str):
            setattr(args, name, expand_home(value))
        elif name in _MAY_BE_PATHS and isinstance(value, list):
            setattr(args, name, list(map(expand_home, value)))
    return args


def split_command(arguments: list[str]) -> tuple[str, list[str]]:
    first, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if first in COMMANDS:
        return first, rest
    if group := [name.split()[1] for name in COMMANDS if name.startswith(f"{first} ")]:
        if second := next((word for word in rest if word in group), None):
            rest.remove(second)
            return f"{first} {second}", rest
        if {"-h", "--help"} & set(rest):
            return "", ["--help"]
        if first == "machines" and (not rest or rest[0].startswith("-")):
            return "machines list", rest
        raise UsageError(f"{first} is followed by one of {', '.join(group)}")
    if first == "help":
        return "", ["--help"]
    if first.isalpha() and not os.path.exists(first):
        from difflib import get_close_matches

        close = get_close_matches(first.lower(), {name.split()[0] for name in COMMANDS}, 1)
        cure = f"Did you mean {close[0]}?" if close else "See ctcterm --help"
        raise UsageError(f"{first!r} is neither a command nor a port. {cure}")
    return "", arguments


def _interrupt(number: int, _: object) -> None:
    _signalled.append(number)
    if len(_signalled) == 1:  # SIGHUP often follows SIGTERM, and must not cut the ending short
        raise KeyboardInterrupt


def _end_gently_on_signals() -> None:
    """Being terminated is like Ctrl+C: a pulse is switched back, and a recording is closed."""
    for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _interrupt)
