"""Tasks and faults in words."""

from ctcterm.model.names import Names
from ctcterm.model.tasks import Fault, Task


def task_line(task: Task, names: Names) -> str:
    return (
        f"{'  ' * task.depth}Task {task.number}  {names.step(task.step)}  {waiting(task)}".rstrip()
    )


def waiting(task: Task) -> str:
    return f"waits for {', '.join(map(str, task.children))}" if task.children else ""


def fault_lines(fault: Fault, names: Names) -> list[str]:
    details = [f"task {fault.task}"] if fault.task else []
    details += [f"data {fault.data}"] if fault.data is not None else []
    details += ["step and data are unconfirmed"] if fault.unconfirmed else []
    return [", ".join((f"FAULT {names.fault(fault)}", *details)), fault.advice]
