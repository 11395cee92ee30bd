"""Since when each task has been in its step."""

from typing import NamedTuple

from ctcterm.model.tasks import TaskTree


class Visit(NamedTuple):
    step: int
    since: float
    whole: bool  # whether its beginning was seen, and the program has run ever since
    waits_for_tasks: bool


class StepTimes:
    """Fed on one thread; `visits` is replaced whole, so others may read it."""

    def __init__(self) -> None:
        self.visits: dict[int, Visit] = {}

    def lose_track(self) -> None:
        self.visits = {}

    def take(self, time: float, tree: TaskTree) -> None:
        watched = bool(self.visits) and not tree.status.stopped and not tree.status.fault
        visits = {}
        for task in tree.tasks:
            last, waits = self.visits.get(task.number), bool(task.children)
            if last and last.step == task.step:
                visits[task.number] = Visit(task.step, last.since, last.whole and watched, waits)
            else:
                visits[task.number] = Visit(task.step, time, watched, waits)
        self.visits = visits
