"""Triggers. Conditions are parsed, never evaluated."""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.display import PLAIN, VIEWS
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.text import duration
from ctcterm.model.typed import (
    RAW,
    Ambiguous,
    Typed,
    bits_for,
    check_whole,
    counts_for,
    read_typed,
    spelled,
)
from ctcterm.model.values import INT32, Value, parse_decimal, parse_integer
from ctcterm.recording.step_times import Visit

DEFAULT_TRIGGERS = ("fault", "stop", "stuck")
EXAMPLES = (
    "fault, stop, stuck, I5 rises, R10 changes, AI2 > 3500, AI2 > 35 bar, "
    "step 12 > 10s, task 3 > 10s"
)

_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    ">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le,
    "=": operator.eq, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
_TURNED = {">": "<", ">=": "<=", "<": ">", "<=": ">="}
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
    in_raw: str = ""  # the same comparison, spelled so that it needs no format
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
        address, word = _address(match[1], names), match[2].lower()
        display = names.display(address)
        edge, view = _EDGES[word], display if display.converts and word != "changes" else PLAIN

        def on_edge(old: Value | None, new: Value) -> bool:
            if isinstance(old, int | float) and isinstance(new, int | float):
                return edge(view.scaled(old), view.scaled(new))
            return edge is operator.ne and old is not None and old != new

        return Trigger(text, "value", address, on_edge)
    if (match := re.fullmatch(r"([^<>=!]+?) ?([<>=!]=|[<>=]) ?(.+)", text)) and (
        trigger := _comparison(text, _address(match[1], names), match[2], match[3], names)
    ):
        return trigger
    raise UsageError(f"{text[:60]!r} is not a trigger. Write one like: {EXAMPLES}")


def _comparison(
    text: str, address: Address, sign: str, limit_text: str, names: Names
) -> Trigger | None:
    area, display = names.book.area(address), names.display(address)
    limit_text = {"on": "1", "off": "0"}.get(limit_text.lower(), limit_text)
    typed = read_typed(address, area, display, limit_text) or Typed(limit_text, is_shown=False)
    whole = parse_integer(typed.number)
    if (number := parse_decimal(typed.number) if whole is None else whole) is None:
        return None
    limit, view, raw = number, PLAIN, typed.number
    # No raw number is that large, so only the unsigned one can be meant.
    is_unsigned = display.format == "unsigned" and number > INT32[1]
    if display.format in VIEWS and (typed.is_shown or is_unsigned):
        limit, view, raw = display.scaled(bits_for(display.format, str(number))), display, ""
    elif typed.is_shown:
        counts = counts_for(display, typed.number)
        if area.kind == "int" and sign not in _TURNED:
            check_whole(address, display, typed.number, counts)
        limit, raw = float(counts), spelled(counts)
        sign = _TURNED.get(sign, sign) if display.scale < 0 else sign
    compare = _COMPARISONS[sign]

    def holds(value: Value | None) -> bool:
        return isinstance(value, int | float) and compare(view.scaled(value), limit)

    in_raw = raw and f"{address} {sign} {raw} {RAW}"
    return Trigger(text, "value", address, lambda old, new: holds(new) and not holds(old), in_raw)


def parse_stored_trigger(text: str, names: Names) -> tuple[Trigger, str]:
    """With a warning. A file may hold `R10 > 12.5`, which has always meant the raw number."""
    try:
        return parse_trigger(text, names), ""
    except Ambiguous as error:
        trigger = parse_trigger(f"{text} {RAW}", names)
        return trigger, f"Warning: the trigger {text!r} compares the raw number. {error}"


def reread(trigger: Trigger, names: Names) -> tuple[Trigger | None, str]:
    """After a change of format, with what the user must be told."""
    if trigger.kind != "value":
        return trigger, ""
    try:
        anew = parse_trigger(trigger.text, names)
    except UsageError as error:
        if not trigger.in_raw:
            return None, f"The trigger {trigger.text!r} is no longer in force: {error}"
        anew = parse_trigger(trigger.in_raw, names)
    if (anew.text, anew.in_raw) == (trigger.text, trigger.in_raw):
        return anew, ""
    return anew, f"The trigger {trigger.text!r} now means {anew.in_raw or anew.text}"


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
