"""What can end or freeze the process while an output is switched over."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

_HELD = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK", "SIGUSR1", "SIGUSR2", "SIGTSTP")
_CONSOLE_GOES = (2, 5, 6)  # Windows: it is closed, the user logs off, or the computer shuts down


class SignalHold:
    """Keeps signals waiting while something must be finished, and tells that to hurry."""

    def __init__(self, is_busy: Callable[[], bool], hurry: Callable[[], None]) -> None:
        self._is_busy, self._hurry = is_busy, hurry
        self._handlers: dict[int, Any] = {}
        self._waiting: list[int] = []

    def hold(self) -> None:
        for name in _HELD if _on_main_thread() and not self._handlers else ():
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) not in (signal.SIG_IGN, None):
                self._handlers[number] = signal.signal(number, self._take)

    def _take(self, number: int, _: object) -> None:
        self._waiting.append(number)
        self._hurry()
        self.release()

    def release(self) -> None:
        """Once nothing is busy, let through what has waited."""
        if not self._handlers or self._is_busy() or not _on_main_thread():
            return
        handlers, self._handlers = self._handlers, {}
        for number, handler in handlers.items():
            signal.signal(number, handler)
        waiting, self._waiting = self._waiting, []
        for number in dict.fromkeys(waiting):
            signal.raise_signal(number)


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


_last_acts: list[Callable[[], object]] = []
_console_handlers: list[object] = []  # Windows keeps only a pointer, so this keeps it alive


def before_console_closes(act: Callable[[], object]) -> Callable[[], None]:
    """Windows ends a process as soon as its handlers return, so `act` runs inside one.

    This gives a function that takes `act` off again.
    """
    if sys.platform == "win32" and not _console_handlers:
        import ctypes

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_console_event)
        _console_handlers.append(handler)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, 1)
    _last_acts.append(act)

    def withdraw() -> None:
        with contextlib.suppress(ValueError):
            _last_acts.remove(act)

    return withdraw


def on_console_event(event: int) -> bool:
    """On a thread that Windows starts, and gives about five seconds."""
    if event not in _CONSOLE_GOES:
        return False  # Ctrl+C and Ctrl+Break arrive as signals
    for act in list(_last_acts):
        with contextlib.suppress(Exception):  # nobody is left to tell, and the next must run
            act()
    return True
