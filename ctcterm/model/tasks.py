"""Run state, faults and the task tree."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Fault(NamedTuple):
    code: int
    name: str
    step: int | None = None
    data: int | None = None
    advice: str = ""
    task: int | None = None
    unconfirmed: bool = False  # of step and data: the reply's layout leaves them in doubt

    def as_json(self) -> dict[str, Any]:
        fields = {"code": self.code, "name": self.name, "step": self.step, "data": self.data}
        if self.task is not None:
            fields["task"] = self.task
        if self.unconfirmed:
            fields["unconfirmed"] = True
        return fields


class Status(NamedTuple):
    stopped: bool | None  # None where the protocol does not tell
    fault: Fault | None = None
    notes: tuple[str, ...] = ()

    @property
    def word(self) -> str:
        if self.fault:
            return "fault"
        return {None: "no fault", True: "stopped", False: "running"}[self.stopped]

    def __str__(self) -> str:
        state = f"fault {self.fault.code} {self.fault.name}" if self.fault else self.word
        return ", ".join((state, *self.notes))


class Task(NamedTuple):
    number: int
    step: int
    parent: int | None
    depth: int
    children: tuple[int, ...]


class TaskTree(NamedTuple):
    status: Status
    tasks: tuple[Task, ...]

    def __str__(self) -> str:
        return ", ".join(f"task {task.number} step {task.step}" for task in self.tasks)

    def as_json(self) -> dict[str, Any]:
        return {
            "stopped": self.status.stopped,
            "fault": self.status.fault and self.status.fault.as_json(),
            "tasks": [{"task": t.number, "step": t.step, "parent": t.parent} for t in self.tasks],
        }


def walk_tasks(reports: Mapping[int, tuple[int, int]]) -> tuple[Task, ...]:
    """The tasks reachable from task 1, depth first, from each task's (step, mask of children).

    Masks are read at different moments, so they can loop or name a child twice.
    """
    tasks: list[Task] = []
    seen = {1}

    def visit(number: int, parent: int | None, depth: int) -> None:
        step, mask = reports[number]
        children = tuple(n for n in sorted(reports) if mask >> (n - 1) & 1 and n not in seen)
        seen.update(children)
        tasks.append(Task(number, step, parent, depth, children))
        for child in children:
            visit(child, number, depth + 1)

    if 1 in reports:
        visit(1, None, 0)
    return tuple(tasks)
