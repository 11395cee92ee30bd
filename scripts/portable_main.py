"""What the portable zip's ctcterm.exe runs."""

import contextlib
import ctypes
import os
import sys
from pathlib import Path

from ctcterm.cli.main import INTERRUPTED, main

_OUR_PROCESSES = 2  # the launcher and Python


def _window_ends_with_us() -> bool:
    """After a double click, no shell shares the console."""
    room = _OUR_PROCESSES + 1
    sharing = ctypes.windll.kernel32.GetConsoleProcessList((ctypes.c_uint * room)(), room)
    return sharing == _OUR_PROCESSES and sys.stdin.isatty() and sys.stderr.isatty()


def _came_from_explorer() -> bool:
    """It passes at most a file that was dropped. A scheduled command must never wait for a key."""
    return len(sys.argv) <= 2 and all(map(os.path.isfile, sys.argv[1:])) and _window_ends_with_us()


if (data := Path(sys.executable).parent.parent / "data").is_dir():
    os.environ.setdefault("CTCTERM_HOME", str(data))
code = main()
if code not in (0, INTERRUPTED) and _came_from_explorer():
    with contextlib.suppress(EOFError, KeyboardInterrupt):
        input("Press Enter to close this window")
sys.exit(code)
