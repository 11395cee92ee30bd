"""The program's run state, fault and tasks as channels, and the triggers that they fire."""

import json
from collections.abc import Callable, Sequence

from ctcterm.engine.source import Source
from ctcterm.model.address import STATUS, TASKS, Address
from ctcterm.model.events import Event
from ctcterm.model.tasks import Status, TaskTree
from ctcterm.recording.channel import Channel
from ctcterm.recording.step_times import StepTimes
from ctcterm.recording.triggers import Trigger, overdue

OF_STATUS = ("run", "fault")  # the other channels come from the task tree


class ProgramChannels:
    """The recorder holds its lock around every call."""

    def __init__(
        self, source: Source, note: Callable[[Event], None], fire: Callable[[str, float], None]
    ) -> None:
        self._source, self._note, self._fire = source, note, fire
        self.channels: dict[str, Channel] = {}
        self.steps = StepTimes()
        self._fired: set[tuple[str, int, float]] = set()

    def take(
        self, time: float, address: Address, value: object, triggers: Sequence[Trigger]
    ) -> None:
        if isinstance(value, TaskTree):
            self._take_status(time, value.status, triggers)
            self._take_tasks(time, value, triggers)
        elif isinstance(value, Status):
            self._take_status(time, value, triggers)
        elif address in (STATUS, TASKS):
            self.lose(address)

    def lose(self, address: Address) -> None:
        """Those that STATUS gives, or those that TASKS does."""
        for name, channel in self.channels.items():
            if (name in OF_STATUS) == (address == STATUS):
                channel.lose()
        if address == TASKS:
            self.steps.lose_track()

    def lose_all(self) -> None:
        for channel in self.channels.values():
            channel.lose()
        self.steps.lose_track()

    def _channel(self, name: str) -> Channel:
        if name not in self.channels:
            self.channels[name] = Channel(name, self._note)
        return self.channels[name]

    def _take_status(self, time: float, status: Status, triggers: Sequence[Trigger]) -> None:
        run, kinds = self._channel("run"), {trigger.kind for trigger in triggers}
        before = run.value
        fault = json.dumps(status.fault._asdict()) if status.fault else ""
        self._channel("fault").take(time, fault)
        if run.take(time, status.word) and before not in (None, status.word):
            if status.fault and "fault" in kinds:
                self._fire(f"fault {self._source.names.fault(status.fault)}", time)
            elif status.stopped and before == "running" and "stop" in kinds:
                self._fire("the machine stopped", time)

    def _take_tasks(self, time: float, tree: TaskTree, triggers: Sequence[Trigger]) -> None:
        active = {f"task{task.number}": task.step for task in tree.tasks}
        for task in tree.tasks:
            self._channel(f"task{task.number}.parent").take(time, task.parent or 0)
        for name in active.keys() | {n for n in self.channels if n.removeprefix("task").isdigit()}:
            self._channel(name).take(time, active.get(name, 0))
        self.steps.take(time, tree)
        visits, names = self.steps.visits, self._source.names
        due = [] if tree.status.stopped else list(overdue(triggers, visits, names, time))
        for text, task_number, reason in due:
            if (text, task_number, visits[task_number].since) not in self._fired:
                self._fire(reason, time)
        self._fired = {(text, task, visits[task].since) for text, task, _ in due}
