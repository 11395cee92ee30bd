"""How the visible scan is going, in figures that keep calm."""

from typing import NamedTuple

from ctcterm.engine.engine import Engine

_RENEW_SECONDS = 1.0
# A figure moves only by more than this, as a flickering one is unreadable and costs a repaint.
_LOAD_STEP, _SCAN_STEP = 0.08, 0.03


class Pace(NamedTuple):
    scan: float = 0.0
    period: float = 0.0
    interval: float = 0.0
    load: float = 0.0


class PaceMeter:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._pace = Pace()
        self._read_at = self._busy = 0.0

    def read(self) -> Pace:
        engine, now, last = self._engine, self._engine.clock.now(), self._pace
        if now - self._read_at < _RENEW_SECONDS:
            return last
        busy = engine.scheduler.busy_seconds
        load = min((busy - self._busy) / (now - self._read_at), 1.0)
        if abs(load - last.load) < _LOAD_STEP:
            load = last.load
        visible = [s for s in engine.subscriptions if s.addresses and s.priority == "visible"]
        self._pace, self._read_at, self._busy = Pace(load=load), now, busy
        if first := min(visible, key=lambda subscription: subscription.interval, default=None):
            steady = abs(first.scan_seconds - last.scan) < _SCAN_STEP * first.scan_seconds
            scan = last.scan if steady else first.scan_seconds
            self._pace = Pace(scan, first.period, first.interval, load)
        return self._pace
