"""Keys as they are pressed, without echo, so that a password never shows."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator

_SPECIAL = (b"\x00", b"\xe0")  # Windows: the next byte is the number of a key with no character
_AS_A_TERMINAL_SENDS = {
    b"H": b"\x1b[A",  # up
    b"P": b"\x1b[B",  # down
    b"M": b"\x1b[C",  # right
    b"K": b"\x1b[D",  # left
    b"G": b"\x1b[H",  # Home
    b"O": b"\x1b[F",  # End
    b"R": b"\x1b[2~",  # Insert
    b"S": b"\x1b[3~",  # Delete
    b"I": b"\x1b[5~",  # Page Up
    b"Q": b"\x1b[6~",  # Page Down
}


def console_keys(is_waiting: Callable[[], object], take: Callable[[], bytes]) -> bytes:
    """All that waits in a Windows console. Other special keys, such as F1, are dropped."""
    keys = b""
    while is_waiting():
        key = take()
        # E0 is also a letter in most code pages, and then no second byte comes with it.
        keys += _AS_A_TERMINAL_SENDS.get(take(), b"") if key in _SPECIAL and is_waiting() else key
    return keys


if sys.platform == "win32":
    import msvcrt

    @contextlib.contextmanager
    def raw_keys() -> Iterator[Callable[[], bytes]]:
        yield lambda: console_keys(msvcrt.kbhit, msvcrt.getch)

else:
    import select
    import termios
    import tty

    @contextlib.contextmanager
    def raw_keys() -> Iterator[Callable[[], bytes]]:
        keyboard = 0
        before = termios.tcgetattr(keyboard)
        try:
            tty.setcbreak(keyboard)
            yield (
                lambda: (
                    os.read(keyboard, 256) or b"\x04"
                    if select.select([keyboard], [], [], 0)[0]
                    else b""
                )
            )
        finally:
            termios.tcsetattr(keyboard, termios.TCSADRAIN, before)
