"""How often each channel is read, and where it is not, so that no gap passes for a steady value."""

import math
from collections.abc import Mapping

from ctcterm.engine.engine import Engine
from ctcterm.engine.repeats import Repeats
from ctcterm.files.recording import Recording
from ctcterm.model.address import STATUS, TASKS, Address
from ctcterm.model.sample import Readings
from ctcterm.recording.channel import Channel
from ctcterm.recording.program_channels import OF_STATUS, ProgramChannels
from ctcterm.recording.rhythm import Rhythm

REVIEW_SECONDS = 2.0  # between looks at gaps, periods and what is worth reading
_SILENCE_SECONDS = 3.6  # with nothing read for longer, the computer may have slept
# Through a stall of the line a running machine would seem to have stood still.
STALL_SECONDS = 1.0  # over one timeout and the reads that follow it
_STALL_PERIODS = 5  # so that a slow line's usual pace is no stall
_PERIOD_STEP = 0.1  # a period is stored anew once it is off by this part


class Gaps:
    """It works on the recorder's own channels, and under its lock."""

    def __init__(
        self,
        engine: Engine,
        recording: Recording,
        channels: Mapping[Address, Channel],
        program: ProgramChannels,
        rhythm: Rhythm,
        repeats: Repeats,
    ) -> None:
        self._engine, self._recording = engine, recording
        self._channels, self._program = channels, program
        self._rhythm, self._repeats = rhythm, repeats
        self._held_up: frozenset[Address] = frozenset()

    def after_stall(self, now: float, read_at: float, *, is_moving: bool) -> None:
        """A machine that was standing already is taken to have gone on standing."""
        quickest = min(self._recording.periods.values(), default=math.inf)
        if is_moving and now - read_at > _STALL_PERIODS * quickest:
            self.lose_all()
        elif now - read_at > _SILENCE_SECONDS:
            self.find(now, read_at)
        # Taken for a period, a stall would make the whole recording seem too coarse to judge.
        if now - read_at > _STALL_PERIODS * self._rhythm.quickest:
            self._rhythm.interrupt()

    def unless_held_up(self, readings: Readings, *, is_moving: bool) -> Readings:
        """Without points and tasks, while a long single scan leaves them too seldom read.

        Whole steps and strokes would be missed, and a healthy machine seem to have skipped them.
        """
        profile = self._engine.profile
        if not self._engine.scheduler.holds_up_rounds:
            self._held_up = frozenset()
        elif is_moving and profile and not self._held_up:
            self._held_up = frozenset((TASKS, *profile.addresses_of("inputs", "outputs", "flags")))
            self.lose_all()
        if not self._held_up:
            return readings
        return {a: value for a, value in readings.items() if a not in self._held_up}

    def lose_all(self) -> None:
        for address, channel in self._channels.items():
            channel.lose(self._rhythm.seen.get(address, 0.0))
        self._program.lose_all()
        self._repeats.forget()
        self._rhythm.interrupt()

    def find(self, now: float, read_at: float) -> None:
        """Mark what is no longer being read."""
        lanes, seen_at = self._engine.scheduler.lane_of, self._rhythm.seen
        longest = max((lane.interval for lane in self._engine.scheduler.lanes), default=0.0)
        if now - read_at > _SILENCE_SECONDS + longest:
            self._rhythm.interrupt()
        groups = (
            (STATUS, self._program.channels.get("run")),
            (TASKS, self._program.channels.get("task1")),
        )
        for address, channel in (*self._channels.items(), *groups):
            if not channel or not channel.known:
                continue
            seen = max(channel.seen, seen_at.get(address, 0.0))
            lane = lanes.get(address)
            if now - seen <= (lane.patience if lane else REVIEW_SECONDS):
                continue
            if address in (STATUS, TASKS):
                self._program.lose(address)
            else:
                channel.lose(seen)
                self._repeats.forget()

    def new_periods(self, read_at: float) -> dict[str, float]:
        """Those that differ from what is stored."""
        measured = self._rhythm.periods(read_at, self._engine.scheduler.lane_of)
        periods = {
            channel.name: measured[address]
            for address, channel in self._channels.items()
            if channel.known and address in measured
        }
        for name in self._program.channels:
            sources = (STATUS, TASKS) if name in OF_STATUS else (TASKS,)
            if known := [measured[source] for source in sources if source in measured]:
                periods[name] = min(known)
        stored = self._recording.periods
        return {
            name: period
            for name, period in periods.items()
            if abs(period - stored.get(name, 0)) > _PERIOD_STEP * period
        }
