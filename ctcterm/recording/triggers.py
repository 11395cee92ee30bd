"""Triggers. Conditions are parsed, never evaluated."""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.text import duration
from ctcterm.model.values import Value, parse_decimal, parse_integer
from ctcterm.recording.step_times import Visit

DEFAULT_TRIGGERS = ("fault", "stop", "stuck")
EXAMPLES = "fault, stop, stuck, I5 rises, R10 changes, AI2 > 3500, step 12 > 10s, task 3 > 10s"

_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    ">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le,
    "=": operator.eq, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
_EDGES: dict[str, Callable[[float, float], bool]] = {
    "rises": operator.lt, "falls": operator.gt, "changes": operator.ne,
}  # fmt: skip
_OVERSTAY = re.compile(
    r"(?:task ?(?P<task>\d{1,2})|any task|any step)? ?(?:(?:in )?step (?P<step>[^ >]+))? ?"
    r"(?:>|for) ?(?P<time>\d{1,9}(?:\.\d+)?) ?(?P<unit>ms|s|min)",
    re.I | re.A,
)


class Trigger(NamedTuple):
    text: str
    kind: Literal["fault", "stop", "stuck", "value", "overstay"]
    address: Address | None = None
    # From the value before (None at first) and the value now.
    fires: Callable[[Value | None, Value], bool] = lambda old, new: False
    task: int | None = None
    step: int | None = None
    seconds: float = 0.0


def parse_trigger(text: str, names: Names) -> Trigger:
    text = " ".join(text[:200].split())
    for word in ("fault", "stop", "stuck"):
        if text.lower() == word:
            return Trigger(word, word)
    if (match := _OVERSTAY.fullmatch(text)) and text[0].isalpha() and not text.startswith("for"):
        seconds = float(match["time"]) * {"ms": 0.001, "s": 1, "min": 60}[match["unit"].lower()]
        task = int(match["task"]) if match["task"] else None
        return Trigger(
            text, "overstay", task=task, step=_step(match["step"], names), seconds=seconds
        )
    if match := re.fullmatch(r"(.+) (rises|falls|changes)", text, re.I):
        edge = _EDGES[match[2].lower()]

        def on_edge(old: Value | None, new: Value) -> bool:
            if isinstance(old, int | float) and isinstance(new, int | float):
                return edge(old, new)
            return edge is operator.ne and old is not None and old != new

        return Trigger(text, "value", _address(match[1], names), on_edge)
    if match := re.fullmatch(r"([^<>=!]+?) ?([<>=!]=|[<>=]) ?([^ ]+)", text):
        compare, typed = _COMPARISONS[match[2]], match[3].lower()
        limit = {"on": 1, "off": 0}.get(typed, parse_integer(typed))
        if (number := parse_decimal(typed) if limit is None else limit) is not None:

            def holds(value: Value | None) -> bool:
                return isinstance(value, int | float) and compare(value, number)

            return Trigger(
                text,
                "value",
                _address(match[1], names),
                lambda old, new: holds(new) and not holds(old),
            )
    raise UsageError(f"{text[:60]!r} is not a trigger. Write one like: {EXAMPLES}")


def _address(text: str, names: Names) -> Address:
    address = names.resolve_one(text)
    if names.book.area(address).kind in ("other", "command"):
        raise UsageError(f"{address} cannot be compared. Use the trigger fault or stop")
    return address


def _step(text: str | None, names: Names) -> int | None:
    if text is None or text.isdecimal():
        return int(text) if text else None
    for symbol in names.symbols:
        if symbol.kind == "step" and symbol.name.casefold() == text.casefold():
            return symbol.number
    raise UsageError(f"no step is named {text}. Use its number, or load the symbol file")


def overdue(
    triggers: Iterable[Trigger], visits: Mapping[int, Visit], names: Names, now: float
) -> Iterator[tuple[str, int, str]]:
    """The trigger's text, the task and the reason, for each task that stays too long."""
    for trigger in triggers:
        for task, visit in visits.items() if trigger.kind == "overstay" else ():
            any_step = trigger.step is None and (trigger.task or not visit.waits_for_tasks)
            meant = trigger.task in (None, task) and (any_step or trigger.step == visit.step)
            if meant and (stay := now - visit.since) > trigger.seconds:
                where = names.step(visit.step)
                yield trigger.text, task, f"task {task} has been in {where} for {duration(stay)}"
