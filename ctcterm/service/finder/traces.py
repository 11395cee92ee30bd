"""What values did while they were looked at, and the questions that can be asked of that."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.typed import counts_for, spelled, with_unit
from ctcterm.model.values import Value, parse_decimal, parse_integer, same

_LONGEST_SOUGHT = 223  # a variant's longest string


@dataclass(slots=True)
class Trace:
    """One address over the looks of one round."""

    first: Value | None = None
    last: Value | None = None
    changes: int = 0
    rises: int = 0
    falls: int = 0
    failure: str = ""  # why a look was missed, if any was

    def add(self, value: Value) -> None:
        last, self.last = self.last, value
        if last is None:
            self.first = value
        elif not same(last, value):
            self.changes += 1
            if isinstance(last, int | float) and isinstance(value, int | float):
                self.rises += value > last
                self.falls += value < last


class Question(NamedTuple):
    """`answer` gives None where a missed look could have turned it."""

    words: str
    answer: Callable[[Trace], bool | None]


def moved(trace: Trace) -> bool | None:
    if trace.changes:
        return True
    return None if trace.failure else False


def stood_still(trace: Trace) -> bool | None:
    has_moved = moved(trace)
    return None if has_moved is None else not has_moved


def only_rose(trace: Trace) -> bool | None:
    return _one_way(trace, trace.rises)


def only_fell(trace: Trace) -> bool | None:
    return _one_way(trace, trace.falls)


def _one_way(trace: Trace, steps: int) -> bool | None:
    if steps < trace.changes:
        return False
    return None if trace.failure else steps > 0


def equals(typed: str, displays: Iterable[Display] = ()) -> Question:
    """For a number, a range like `1190..1200`, or part of a text.

    With the unit of one of `displays`, it seeks the raw numbers that would be shown so.
    """
    text = typed.strip()
    if not 0 < len(text) <= _LONGEST_SOUGHT:
        raise UsageError("type a number, a range like 1190..1200, or text in quotes")
    in_raw = sorted({raw for display in set(displays) if (raw := _in_raw(text, display))})
    matchers = [_matcher(each) for each in in_raw or [text]]

    def answer(trace: Trace) -> bool | None:
        return None if trace.last is None else any(matches(trace.last) for matches in matchers)

    return Question(f"equals {text}" + f" (raw {' or '.join(in_raw)})" * bool(in_raw), answer)


def _in_raw(text: str, display: Display) -> str:
    """Empty unless `text` ends in the display's unit. A range needs it only once."""
    *first, last = text.split("..", 1)
    if display.format != "scaled" or (number := with_unit(last, display)) is None:
        return ""
    ends = [with_unit(end, display) or str(_number(end)) for end in first] + [number]
    return "..".join(map(spelled, sorted(counts_for(display, end) for end in ends)))


def _matcher(text: str) -> Callable[[Value], bool]:
    if len(text) > 2 and text[0] == text[-1] == '"':
        return lambda value: isinstance(value, str) and text[1:-1].casefold() in value.casefold()
    if ".." in text:
        low, high = (_number(end) for end in text.split("..", 1))
        if low > high:
            raise UsageError("put the lower number first")
        return lambda value: isinstance(value, int | float) and low <= value <= high
    number = _number(text)
    # A display rounds, so a float matches to the digits that were typed.
    last_digit = 0 if re.search("[xXbB]", text) else int(Decimal(text).as_tuple().exponent)
    slack = 10.0 ** min(last_digit, 0) / 2

    def matches(value: Value) -> bool:
        if isinstance(value, int):
            return number in (value, value % 2**32)  # a display may show it unsigned
        if isinstance(value, float):
            return value == number or abs(value - number) < slack
        return isinstance(value, str) and parse_decimal(value) == number

    return matches


def _number(text: str) -> float:
    number = parse_integer(text)
    if number is not None:
        return number
    decimal = None if re.search(r"[eE][-+]?\d{4}", text) else parse_decimal(text)
    if decimal is None:
        raise UsageError(
            f"{text.strip()[:40]!r} is not a number like 1194, 11.94 or 0x4AA. Put text in quotes"
        )
    return decimal
