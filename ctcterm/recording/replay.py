"""A recording as one more source of samples. It has no gate, so it cannot write."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.findings import NOT_LOOKED, Diagnosis
from ctcterm.engine.source import LinkState, Source
from ctcterm.files.recording import Recording
from ctcterm.link.base import REAL_TIME
from ctcterm.machines.baselines import KeptBaseline
from ctcterm.machines.catalogue import find_machine
from ctcterm.machines.machine import Machine
from ctcterm.model.address import STATUS, TASKS, Address
from ctcterm.model.errors import UsageError
from ctcterm.model.events import Event
from ctcterm.model.sample import Sample
from ctcterm.model.tasks import Fault, Status, TaskTree, walk_tasks
from ctcterm.model.values import Value
from ctcterm.recording.history import (
    TREND_LENGTH,
    TREND_STEP,
    History,
    StepTime,
    Trend,
    stored_profile,
)
from ctcterm.recording.judging import Judge
from ctcterm.recording.lanes import columns_of, unlisted
from ctcterm.recording.origin import mismatch, names_of, reporting_damage
from ctcterm.recording.stored_diagnosis import STUCK, WHY, diagnosis_from_json

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 60.0, 600.0)


class Replay(Source, History):
    def __init__(self, recording: Recording, machine: Machine | None = None) -> None:
        """With `machine`, it is shown with its present names and judged by its baseline."""
        super().__init__()
        self.recording = recording
        about = recording.about
        self.names = names_of(recording, machine)
        with reporting_damage(recording):
            self.profile = stored_profile(about)
            self.watched = self.names.resolve_all(about.get("watch", ()))
            self.start, self.end = recording.span
        self.baseline: Baseline | None = None
        self.baseline_trouble = ""  # why the machine's is not used
        self._judge: Judge | None = None
        self.machine_name = machine.name if machine and not mismatch(recording, machine) else ""
        if machine:
            self._use_baseline_of(machine)
        self.state = LinkState("up", f"{about.get('target', recording.name)}")
        self.speed = 1.0
        self.playing = False
        self._time = self._ticked_at = 0.0
        self._held: dict[str, Event | None] = {}
        self._trends: dict[Address, Trend] = {}
        trigger = recording.at("trigger", self.end)
        self.seek(trigger.time if trigger else self.end)

    def _use_baseline_of(self, machine: Machine) -> None:
        try:
            baseline = KeptBaseline(machine).baseline
        except UsageError as error:
            self.baseline_trouble = str(error)
            return
        if baseline.is_usable and (other := mismatch(self.recording, machine)):
            self.baseline_trouble = f"its baseline is not used, as {other}"
        elif baseline.is_usable:
            self.use_baseline(baseline)

    def use_baseline(self, baseline: Baseline) -> None:
        """Judge by this, and no longer show what was recorded of the diagnosis."""
        self.baseline, self._judge = baseline, Judge(self.recording, self.names, baseline)

    def now(self) -> float:
        return self._time

    def seek(self, time: float) -> None:
        self._time = min(max(time, self.start), self.end)
        self._held, self._trends = {}, {}
        self.version += 1

    def toggle(self) -> None:
        self.playing, self._ticked_at = not self.playing, REAL_TIME.now()
        if self.playing and self._time >= self.end:
            self.seek(self.start)

    def tick(self) -> None:
        if self.playing:
            before, self._ticked_at = self._ticked_at, REAL_TIME.now()
            self.seek(self._time + (self._ticked_at - before) * self.speed)
            self.playing = self._time < self.end

    def change_speed(self, steps: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + steps, 0), len(SPEEDS) - 1)]

    def step(self, *, forwards: bool) -> None:
        self.playing = False
        left_out = unlisted(self.recording, self.names)
        time = change_beside(self.recording, self._time, left_out, forwards=forwards)
        self.seek(time or self._time)

    def jump_to_trigger(self) -> bool:
        """Go to the next trigger, or round to the first."""
        self.playing = False
        time = next_trigger(self.recording, self._time)
        self.seek(time or self._time)
        return time is not None

    def _event(self, channel: str) -> Event | None:
        if channel not in self._held:
            self._held[channel] = self.recording.at(channel, self._time)
        return self._held[channel]

    def _value(self, channel: str) -> int | float | str | None:
        event = self._event(channel)
        return event.value if event and isinstance(event.value, int | float | str) else None

    def sample(self, address: Address) -> Sample:
        value: Value | None
        if address in (STATUS, TASKS):
            value = self._status() if address == STATUS else self._tasks()
        else:
            value = self._value(str(address))
        if value is None:
            return Sample(None, self._time, "stale", "not recorded at this time")
        return Sample(value, self._time, "fresh")

    def _status(self) -> Status | None:
        word = self._value("run")
        if word is None:
            return None
        stopped = {"running": False, "no fault": None}.get(str(word), True)
        return Status(stopped, stored_fault(self._value("fault")))

    def _tasks(self) -> TaskTree | None:
        names = (name for name in self.recording.channels if re.fullmatch(r"task[1-9]\d?", name))
        steps = {
            int(name[4:]): step
            for name in names
            if isinstance(step := self._value(name), int) and step
        }
        parents = {task: self._value(f"task{task}.parent") for task in steps}
        reports = {
            task: (step, sum(1 << (child - 1) for child in steps if parents[child] == task))
            for task, step in steps.items()
        }
        return TaskTree(self._status() or Status(None), walk_tasks(reports)) if steps else None

    def trend(self, address: Address) -> Trend:
        """Here the extremes are those of the stretch that the trend shows."""
        if address not in self._trends:
            start = self._time - TREND_LENGTH * TREND_STEP
            columns = columns_of(self.recording, str(address), start, self._time, TREND_LENGTH)
            lows = [column.low for column in columns if column.low is not None]
            highs = [column.high for column in columns if column.high is not None]
            recent = [None if isinstance(column.last, str) else column.last for column in columns]
            self._trends[address] = Trend(
                min(lows, default=None), max(highs, default=None), recent, self.changed_at(address)
            )
        return self._trends[address]

    def changed_at(self, address: Address) -> float:
        event = self._event(str(address))
        return event.time if event and event.is_change else 0.0

    def step_time(self, task: int) -> StepTime | None:
        event = self._event(f"task{task}")
        if event is None:
            return None
        step = event.value
        usual = self._judge.usual(step) if self._judge and isinstance(step, int) else None
        return StepTime(event.time, event.is_change, usual)

    def diagnosis(self) -> Diagnosis:
        if self._judge:
            return self._judge.at(self._time)
        if stored := diagnosis_from_json(self._value(WHY)):
            return stored
        if not (sentences := self.stuck()):
            return NOT_LOOKED
        return Diagnosis("abnormal", sentences[0], notes=sentences[1:])

    def stuck(self) -> list[str]:
        """The words that were recorded, which are all that an older recording has."""
        return str(self._value(STUCK) or "").splitlines()


def open_replay(path: Path, machine: str | None = None) -> Replay:
    """Close its `recording` afterwards."""
    known = find_machine(machine) if machine else None
    recording = Recording.open(path)
    try:
        return Replay(recording, known)
    except BaseException:
        recording.close()
        raise


def stored_fault(stored: object) -> Fault | None:
    try:
        return Fault(**json.loads(str(stored))) if stored else None
    except (ValueError, TypeError):
        return Fault(0, "Unreadable fault")


def change_beside(
    recording: Recording, time: float, left_out: Sequence[str], *, forwards: bool
) -> float | None:
    if forwards:
        events = recording.changes_after(time, 1, left_out)
    else:
        events = recording.changes_until(time - 1e-6, 1, left_out)
    return events[0].time if events else None


def next_trigger(recording: Recording, time: float) -> float | None:
    end = recording.span[1]
    events = recording.between("trigger", time, end, 1) or recording.between("trigger", 0, end, 1)
    return events[0].time if events else None
