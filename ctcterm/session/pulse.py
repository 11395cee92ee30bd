"""Switching an output over for a set time, and back."""

import contextlib
import threading
from queue import Empty, SimpleQueue

from ctcterm.engine.engine import Engine
from ctcterm.engine.jobs import WAIT_SLICE
from ctcterm.model.address import Address
from ctcterm.model.changes import Change, Result
from ctcterm.model.errors import UsageError
from ctcterm.model.values import Value

LONGEST_SECONDS = 60.0
_LEAD_SECONDS = 0.4  # the line is taken this early, so that no long read makes the end late
_SWITCH_BACK_TRIES = 3  # only a refusal proves that nothing was done, and allows another try
_BUSY_SECONDS = 0.1  # before such a try, for a device that was busy


class Pulse:
    """Creating one checks it and sends nothing."""

    def __init__(self, engine: Engine, address: Address, seconds: float) -> None:
        area = engine.family.book.area(address)
        if area.kind != "bit" or not area.writable:
            raise UsageError(f"{address} is not an output or a flag, so it cannot be pulsed")
        if not 0 < seconds <= LONGEST_SECONDS:
            raise UsageError(f"a pulse lasts more than 0 and at most {LONGEST_SECONDS:.0f} seconds")
        self._engine = engine
        self._seconds = seconds
        self._end_now: SimpleQueue[None] = (
            SimpleQueue()
        )  # unlike an Event, safe in a signal handler
        self._label = engine.names.label(address)  # now, as another machine has other names
        self._started = self._is_owed = False
        (self.change,) = engine.gate.prepare([(address, 1)])
        self.change.new = 1 if self.change.old == 0 else 0
        self.over = threading.Event()
        self.began: Result | None = None
        self.ended: Result | None = None
        self.ended_at = 0.0

    def start(self) -> None:
        """On a thread that is no daemon, so that not even an exit can cut the pulse's end off."""
        if not self._engine.gate.armed:
            raise UsageError("read-only: nothing was sent")
        threading.Thread(target=self._run, name="ctcterm pulse").start()
        self._started = True

    def cut_short(self) -> None:
        self._end_now.put(None)

    def finish(self) -> None:
        """End it now, and wait until that is done."""
        self.cut_short()
        while self._started and not self.over.is_set():
            with contextlib.suppress(KeyboardInterrupt):  # a second Ctrl+C must not leave it on
                self.over.wait(WAIT_SLICE)

    def way_back(self, change: Change) -> Change:
        change.undoes = self.change.id  # or an undo would switch it on again
        return change

    def _run(self) -> None:
        try:
            (self.began,) = self._engine.gate.commit([self.change], promised=True)
        finally:  # whatever went wrong, the output may have moved
            try:
                if not self.began or self.began.outcome not in ("refused", "not sent"):
                    self._switch_back(self._wait())
            finally:
                self.ended_at = self._engine.now()
                self.over.set()

    def _wait(self) -> float:
        """Until shortly before the end. It gives when that is due, or 0 for at once."""
        if not self.began or not self.began.ok:
            return 0.0
        due = self.began.sent_at + self._seconds
        try:
            self._end_now.get(timeout=max(due - _LEAD_SECONDS - self._engine.clock.now(), 0))
        except Empty:
            return due
        return 0.0

    def _left_at(self) -> Value | None:
        """What the first write left the output at, if that is known."""
        if not self.began:
            return None
        return self.change.new if self.began.ok else self.began.now

    def _switch_back(self, due: float) -> None:
        change, commit = self.change, self._engine.gate.commit
        assert change.old is not None
        self._is_owed = True
        for _ in range(_SWITCH_BACK_TRIES):
            back = Change(change.address, self._left_at(), change.old, connection=change.connection)
            (self.ended,) = commit([self.way_back(back)], promised=True, not_before=due)
            if self.ended.outcome != "refused":
                break
            self._engine.clock.sleep(_BUSY_SECONDS)
        if self.ended:
            self._is_owed = not (self.ended.ok or self.ended.now == change.old)

    @property
    def alarm(self) -> str:
        """What the user must be told loudly: that the output was not switched back."""
        if not self._is_owed or not self.over.is_set():
            return ""
        state, why = "ON" if self.change.new else "OFF", "ctcterm failed"
        if self.ended:
            why = "the link was lost" if self.ended.link_lost else self.ended.detail
        return (
            f"{self._label} MAY STILL BE {state}: it was not switched back ({why}). "
            "Make the machine safe"
        )
