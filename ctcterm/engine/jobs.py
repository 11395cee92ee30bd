"""Work handed to the engine's thread."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from ctcterm.devices.driver import Driver

T = TypeVar("T")
WAIT_SLICE = 0.1  # waits are sliced, as Ctrl+C cannot break an endless one on Windows


class Pending(Generic[T]):
    """A result that another thread will give."""

    _result: T

    def __init__(self) -> None:
        self.done = threading.Event()
        self._error: BaseException | None = None

    def give(self, result: T) -> None:
        self._result = result
        self.done.set()

    def fail(self, error: BaseException) -> None:
        self._error = error
        self.done.set()

    def wait(self, tick: Callable[[], None] = lambda: None) -> T:
        while not self.done.wait(WAIT_SLICE):
            tick()
        if self._error:
            raise self._error
        return self._result


class Job(Pending[T]):
    def __init__(self, work: Callable[[Driver], T]) -> None:
        super().__init__()
        self.work = work
