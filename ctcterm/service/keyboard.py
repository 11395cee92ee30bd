"""Keys as they are pressed, without echo, so that a password never shows."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator

if sys.platform == "win32":
    import msvcrt

    @contextlib.contextmanager
    def raw_keys() -> Iterator[Callable[[], bytes]]:
        yield lambda: msvcrt.getch() if msvcrt.kbhit() else b""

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
