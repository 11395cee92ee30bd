"""When each address was last read, and how often it really is."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ctcterm.engine.lane import Lane
from ctcterm.model.address import Address

_FADING = 0.8  # what an earlier wait still counts for, with each new one
_ENDED_SECONDS = 10.0  # with three periods more, the silence after which a request is forgotten


@dataclass(slots=True)
class _Beat:
    """One request that is made again and again."""

    at: float
    waits: float = 0.0
    squares: float = 0.0

    @property
    def period(self) -> float:
        """Each wait counts by its length, as a change is that much likelier to fall in it."""
        return self.squares / self.waits if self.waits else 0.0


class Rhythm:
    """Kept for each request, not each address, as one reply may hold hundreds."""

    def __init__(self) -> None:
        self.seen: dict[Address, float] = {}
        self.has_news = False  # something was read for the first or second time
        self._beats: dict[tuple[Address, ...], _Beat] = {}

    def note(self, time: float, read: Iterable[Address]) -> None:
        addresses = tuple(read)
        self.seen.update(dict.fromkeys(addresses, time))
        beat = self._beats.get(addresses)
        self.has_news = self.has_news or beat is None or not beat.waits
        if beat is None:
            self._beats[addresses] = _Beat(time)
        else:
            wait, beat.at = time - beat.at, time
            beat.waits = _FADING * beat.waits + wait
            beat.squares = _FADING * beat.squares + wait * wait

    @property
    def quickest(self) -> float:
        """The shortest period that has been measured since the last interruption."""
        return min((beat.period for beat in self._beats.values() if beat.period), default=math.inf)

    def interrupt(self) -> None:
        """After a lost link or a sleep, which is a gap and no period."""
        self._beats.clear()

    def periods(self, now: float, lanes: Mapping[Address, Lane]) -> dict[Address, float]:
        """What was read only once has the period that its lane expects."""
        periods: dict[Address, float] = {}
        self.has_news = False
        for addresses, beat in list(self._beats.items()):
            age, period = now - beat.at, beat.period
            if age > _ENDED_SECONDS + 3 * period and all(
                a not in lanes or self.seen.get(a) != beat.at for a in addresses
            ):
                del self._beats[addresses]
                for address in addresses:
                    if self.seen.get(address) == beat.at:
                        del self.seen[address]
                continue
            if not period:
                period = max((lanes[a].expected_period for a in addresses if a in lanes), default=0)
            if period:
                period = max(period, age)
                slower = (a for a in addresses if periods.get(a, period) >= period)
                periods.update(dict.fromkeys(slower, period))
        return periods
