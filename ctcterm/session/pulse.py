"""Switching an output over for a set time, and back."""

import contextlib
import threading

from ctcterm.engine.engine import Engine
from ctcterm.model.address import Address
from ctcterm.model.changes import Change, Result
from ctcterm.model.errors import UsageError

LONGEST_SECONDS = 60.0
_LEAD_SECONDS = 0.4  # the line is taken this early, so that no long read makes the end late
_SWITCH_BACK_TRIES = 3  # only a refusal proves that nothing was done, and allows another try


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
        self._end_now = threading.Event()
        self._started = False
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
        self._end_now.set()

    def finish(self) -> None:
        """End it now, and wait until that is done."""
        self.cut_short()
        while self._started and not self.over.is_set():
            with contextlib.suppress(KeyboardInterrupt):  # a second Ctrl+C must not leave it on
                self.over.wait(0.1)

    def _run(self) -> None:
        engine, change = self._engine, self.change
        try:
            (self.began,) = engine.gate.commit([change], promised=True)
            if self.began.outcome in ("refused", "not sent"):
                return
            due = self.began.sent_at + self._seconds
            cut_short = not self.began.ok or self._end_now.wait(
                due - _LEAD_SECONDS - engine.clock.now()
            )
            assert change.old is not None
            for _ in range(_SWITCH_BACK_TRIES):
                back = Change(change.address, change.new, change.old, connection=change.connection)
                back.undoes = change.id  # or an undo would switch it on again
                (self.ended,) = engine.gate.commit(
                    [back], promised=True, not_before=0 if cut_short else due
                )
                if self.ended.outcome != "refused":
                    return
        finally:
            self.ended_at = engine.now()
            self.over.set()

    @property
    def alarm(self) -> str:
        """What the user must be told loudly: that the output was not switched back."""
        ended, state = self.ended, "ON" if self.change.new else "OFF"
        if ended is None or ended.ok or ended.now == self.change.old:
            return ""
        label = self._engine.names.label(self.change.address)
        why = "the link was lost" if ended.link_lost else ended.detail
        return (
            f"{label} MAY STILL BE {state}: it was not switched back ({why}). Make the machine safe"
        )
