"""Telling at a glance that readings say nothing new, as most do."""

from ctcterm.model.sample import Readings


class Repeats:
    """Only whole numbers count, as a variant's 1.0 equals its 1 and yet is news."""

    def __init__(self) -> None:
        self._last: Readings = {}

    def is_news(self, readings: Readings) -> bool:
        if set(map(type, readings.values())) != {int}:
            for address in readings:
                self._last.pop(address, None)
            return True
        if readings.items() <= self._last.items():
            return False
        self._last.update(readings)
        return True

    def forget(self) -> None:
        self._last = {}
