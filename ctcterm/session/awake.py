"""Keeping the computer from going to sleep while it records."""

import threading
from collections.abc import Callable

from ctcterm.model.notice import Notice

_CANNOT = "Cannot keep this computer awake. Turn off its sleep, or the recording will have gaps"
_RELEASE_SECONDS = 1.0  # the system lets go anyway when the process ends


class KeepAwake:
    """On a thread of its own, as wakepy is slow to import and a desktop can be slow to answer."""

    def __init__(self, notify: Callable[[Notice], None], delay: float = 0.0) -> None:
        self._notify = notify
        self._delay = delay
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="ctcterm awake", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(_RELEASE_SECONDS)

    def _run(self) -> None:
        if self._stopping.wait(self._delay):
            return
        try:
            from wakepy import keep

            with keep.running(on_fail="error"):
                self._stopping.wait()
        except Exception:  # whatever a desktop's services do, the recording goes on
            if not self._stopping.is_set():
                self._notify(Notice(_CANNOT))
