"""Drawing the task tree, with each task's step and times."""

from collections.abc import Sequence

from ctcterm.model.task_words import waiting
from ctcterm.model.tasks import Task, TaskTree
from ctcterm.model.text import duration
from ctcterm.session.viewable import Viewable
from ctcterm.tui.widgets.canvas import Line, fit

_TENTHS_BELOW = 10  # seconds; in a longer step, tenths only flicker


def draw_tasks(
    session: Viewable, tree: TaskTree, shown: Sequence[Task], width: int, *, fresh: bool
) -> list[Line]:
    first = min(max((3 * task.depth for task in tree.tasks), default=0) + 8, width // 3)
    second = min(max(width - first - 48, 18), 30)
    lines = [[(f" {fit('Task', first)} {fit('Step', second)}{'In step':>9}{'Usually':>9}", "head")]]
    for task in shown:
        taken, usual = _times(session, task) if fresh else ("?", "")
        step = session.source.names.step(task.step).removeprefix("step ")
        label = f"{_branch(tree, task)}Task {task.number}"
        lines.append([
            (f" {fit(label, first)} ", "" if fresh else "quiet"),
            (fit(step, second), "bold" if fresh else "quiet"),
            (f"{taken:>9}", ""),
            (f"{usual:>9}  {waiting(task)}", "quiet"),
        ])  # fmt: skip
    return lines


def _times(session: Viewable, task: Task) -> tuple[str, str]:
    time = session.history.step_time(task.number)
    if time is None:
        return "", ""
    seconds = max(session.source.now() - time.since, 0)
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
