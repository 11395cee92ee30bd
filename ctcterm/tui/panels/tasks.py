"""The tasks panel: the hierarchy, the fault, and why a task is stuck."""

from functools import partial

from ctcterm.model.address import RUN, TASKS
from ctcterm.model.profile import Profile
from ctcterm.model.task_words import fault_lines, waiting
from ctcterm.model.tasks import Task, TaskTree
from ctcterm.model.text import duration, sentence
from ctcterm.tui.actions import Action
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.widgets.canvas import Line, fit, wrap

_MOST_STUCK = 3  # sentences; more would push the tree off a small screen
_TENTHS_BELOW = 10  # seconds; in a longer step, tenths only flicker


class TasksPanel(Panel):
    about = (
        "The program's tasks and their steps. When one stays in a step far longer than usual, "
        "the input that usually ends the step is named."
    )
    counts_seconds = True

    def actions(self) -> list[Action]:
        """Start and stop work also where the tree cannot be read."""
        if not self.source.profile or "control" not in self.source.profile.features:
            return []
        return [
            Action(
                "S",
                "Start",
                "Start the program. It needs arming, and asks twice.",
                partial(self._control, "start"),
            ),
            Action(
                "X",
                "Stop",
                "Stop the program. It needs arming, and asks twice.",
                partial(self._control, "stop"),
            ),
            Action(
                "R",
                "Reset",
                "Reset the program and leave it stopped. It needs arming, and asks twice.",
                partial(self._control, "reset"),
            ),
        ]

    async def _control(self, action: str) -> None:
        from ctcterm.tui.flows.writing import write

        await write(self.talk, self.session, RUN, action)

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        self.want([TASKS])
        sample, names = self.source.sample(TASKS), self.source.names
        tree, fresh = sample.value, sample.quality == "fresh"
        if not isinstance(tree, TaskTree):
            return self.empty(f"{sentence(sample.reason)}.", width)
        lines = (
            []
            if fresh
            else wrap(f"STALE ({sample.reason}): this is how it last stood.", width, "warn bold")
        )
        if tree.status.fault:
            what, advice = fault_lines(tree.status.fault, names)
            lines += [*wrap(what, width, "bad bold"), *wrap(advice, width)]
        elif tree.status.stopped:
            lines += wrap("The program is stopped.", width, "warn bold")
        for sentence_on_stuck in self.session.history.stuck()[:_MOST_STUCK] if fresh else ():
            lines += wrap(f"{sentence_on_stuck}.", width, "warn bold")
        if lines:
            lines.append([])
        first = min(max(3 * task.depth for task in tree.tasks) + 8, width // 3)
        second = min(max(width - first - 48, 18), 30)
        lines.append(
            [(f" {fit('Task', first)} {fit('Step', second)}{'In step':>9}{'Usually':>9}", "head")]
        )
        for index in self.cursor.page_window(len(tree.tasks), max(height - len(lines), 1)):
            task = tree.tasks[index]
            taken, usual = self._times(task) if fresh else ("?", "")
            step = names.step(task.step).removeprefix("step ")
            label = f"{_branch(tree, task)}Task {task.number}"
            lines.append([
                (f" {fit(label, first)} ", "" if fresh else "quiet"),
                (fit(step, second), "bold" if fresh else "quiet"),
                (f"{taken:>9}", ""),
                (f"{usual:>9}  {waiting(task)}", "quiet"),
            ])  # fmt: skip
        return lines

    def _times(self, task: Task) -> tuple[str, str]:
        time = self.session.history.step_time(task.number)
        if time is None:
            return "", ""
        seconds = max(self.source.now() - time.since, 0)
        taken = f"{seconds:.1f} s" if seconds < _TENTHS_BELOW else duration(seconds)
        return ("" if time.whole else ">") + taken, duration(time.usual) if time.usual else ""


def _branch(tree: TaskTree, task: Task) -> str:
    tasks = {other.number: other for other in tree.tasks}
    drawn = ""
    while task.parent is not None:
        last = tasks[task.parent].children[-1] == task.number
        own, above = ("└─ ", "   ") if last else ("├─ ", "│  ")
        drawn = above + drawn if drawn else own
        task = tasks[task.parent]
    return drawn
