"""What an address can hold, and how that is typed, shown and stored."""

import math
import re
import struct
from typing import Any, NamedTuple, TypeAlias

from ctcterm.model.address import Address, Area
from ctcterm.model.errors import UsageError
from ctcterm.model.tasks import Status, TaskTree

INT32 = (-(2**31), 2**31 - 1)
VARIANTS = range(36001, 36801)


class Unsigned(int):
    """A variant that holds an unsigned integer."""


class Single(float):
    """A variant that holds a 32-bit float, kept as the shortest decimal that means it."""

    def __new__(cls, number: float) -> "Single":
        packed = struct.pack("<f", number)
        (exact,) = struct.unpack("<f", packed)
        for digits in range(1, 9):
            short = float(f"{exact:.{digits}g}")
            if abs(short) < 3.4e38 and struct.pack("<f", short) == packed:
                return super().__new__(cls, short)
        return super().__new__(cls, exact)


class Size(NamedTuple):
    """A table's rows and columns, or the sizes of a device's memories."""

    numbers: tuple[int, ...]

    def __str__(self) -> str:
        return "x".join(map(str, self.numbers))


class Setpoints(NamedTuple):
    """A cam channel's (on, off) pairs. A pair with off < on wraps through zero."""

    pairs: tuple[tuple[int, int], ...] = ()

    def __str__(self) -> str:
        return " ".join(f"{on}-{off}" for on, off in self.pairs) or "none"

    def is_on(self, position: int) -> bool:
        return any(
            on <= position < off if on <= off else position >= on or position < off
            for on, off in self.pairs
        )

    def merged(self, counts: int) -> "Setpoints":
        """The same positions as the fewest pairs, so that equal programs compare equal."""
        lit = [self.is_on(position) for position in range(counts)]
        if all(lit):
            return Setpoints(tuple(sorted(self.pairs)))
        ons = [p for p in range(counts) if lit[p] and not lit[p - 1]]
        offs = [p for p in range(counts) if lit[p - 1] and not lit[p]]
        if offs and offs[0] < ons[0]:
            offs.append(offs.pop(0))
        return Setpoints(tuple(zip(ons, offs, strict=True)))


Value: TypeAlias = int | float | str | Size | Setpoints | Status | TaskTree


class Exactly(NamedTuple):
    """A value to be written with its own type, whatever the cell holds now."""

    value: Value


Wanted: TypeAlias = Value | Exactly

_BITS = {"0": 0, "off": 0, "false": 0, "clear": 0, "1": 1, "on": 1, "true": 1, "set": 1}
_INTEGER = r"(?ai)[-+]?(?:0x[0-9a-f]{1,16}|0b[01]{1,64}|\d{1,20}(?:\.0{0,2})?)"
_DECIMAL = r"(?ai)[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"


def parse_integer(text: str) -> int | None:
    text = text.strip()
    if not re.fullmatch(_INTEGER, text):
        return None
    return int(text, 0) if re.search("0[xXbB]", text) else int(text.partition(".")[0])


def parse_decimal(text: str) -> float | None:
    if re.fullmatch(_DECIMAL, text.strip()) and math.isfinite(number := float(text)):
        return number
    return None


def is_variant_register(address: Address) -> bool:
    """Whether it is a 5300's variant under its register number, which reads as a whole number."""
    return address.area == "R" and not address.part and address.number in VARIANTS


def check_value(address: Address, area: Area, wanted: Wanted) -> Wanted:
    """`wanted`, as text or as a value, in the form that `address` holds; or a UsageError."""
    if not area.writable:
        raise UsageError(f"{address} cannot be written: {area.title} are read-only")
    if area.kind == "variant":
        return wanted
    if isinstance(wanted, Exactly) and is_variant_register(address):
        return wanted  # what was there before, which may be of any type
    value = wanted.value if isinstance(wanted, Exactly) else wanted
    text = str(value).strip().lower()
    match area.kind:
        case "bit" if text in _BITS:
            return _BITS[text]
        case "int":
            return check_integer(address, text, area.limits or INT32)
        case "float" if (number := parse_decimal(text)) is not None:
            return number
        case "size" if re.fullmatch(r"\d{1,9}( ?x ?\d{1,9})+", text):
            return Size(tuple(int(number) for number in text.split("x")))
        case "setpoints" if (setpoints := parse_setpoints(text)) is not None:
            return setpoints
        case "command" if text in ("start", "stop", "reset"):
            return text
    takes = {
        "bit": "0 or 1 (or off or on)",
        "float": "a number like 12.5",
        "size": "sizes like 20x8",
        "setpoints": "on-off pairs like '0-45 90-180', or none",
        "command": "start, stop or reset",
    }
    raise UsageError(f"{address} takes {takes[area.kind]}, not {str(value)[:40]!r}")


def check_integer(address: Address, text: str, limits: tuple[int, int]) -> int:
    low, high = limits
    number = parse_integer(text)
    if number is not None and limits == INT32 and text[:2] in ("0x", "0b") and number >> 31 == 1:
        return number - 2**32  # a bit pattern, as the hex and binary formats show it
    if number is None or not low <= number <= high:
        raise UsageError(f"{address} takes a whole number from {low} to {high}, not {text[:40]!r}")
    return number


def parse_setpoints(text: str) -> Setpoints | None:
    if text == "none":
        return Setpoints()
    if not re.fullmatch(r"(?:\d{1,4} ?- ?\d{1,4}(?:[ ,;]+|$))+", text, re.ASCII):
        return None
    return Setpoints(tuple((int(a), int(b)) for a, b in re.findall(r"(\d+) ?- ?(\d+)", text)))


def same(first: Value | None, second: Value | None) -> bool:
    """Equality in which a NaN equals itself."""
    return first == second or (first != first and second != second)


def identical(first: Value | None, second: Value | None) -> bool:
    """Equal, and of one type: a variant's 5 is not its 5.0."""
    return type(first) is type(second) and same(first, second)


def show(value: Value | None) -> str:
    if value is None:
        return "?"
    return f'"{value}"' if isinstance(value, str) else str(value)


def plain(value: Value) -> int | float | str:
    """A value for scripts. JSON has no NaN or infinity, so those become text."""
    if isinstance(value, int):
        return int(value)
    return float(value) if isinstance(value, float) and math.isfinite(value) else str(value)


def to_stored(value: Value | None) -> Any:
    """A value as JSON that keeps its type."""
    match value:
        case Single():
            return {"float": plain(value)}
        case Unsigned():
            return {"uint": int(value)}
        case float() if not math.isfinite(value):
            return {"double": str(value)}
        case Size():
            return {"size": list(value.numbers)}
        case Setpoints():
            return {"setpoints": [list(pair) for pair in value.pairs]}
        case Status() | TaskTree():
            return str(value)
    return value


def from_stored(stored: Any) -> Value:
    """The reverse of `to_stored`; a ValueError for anything else."""
    try:
        match stored:
            case int() | float() | str() if not isinstance(stored, bool):
                return stored
            case {"float": number}:
                return Single(float(number))
            case {"uint": int(number)}:
                return Unsigned(number)
            case {"double": number}:
                return float(number)
            case {"size": [*numbers]}:
                return Size(tuple(int(number) for number in numbers))
            case {"setpoints": [*pairs]}:
                return Setpoints(tuple((int(on), int(off)) for on, off in pairs))
    except (TypeError, OverflowError) as error:
        raise ValueError(str(error)) from None
    raise ValueError(f"{str(stored)[:40]} is not a value")
