"""A typed value, which may have a unit, as the raw number that a device holds."""

import math
import re
import struct
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from ctcterm.model.address import Address, Area
from ctcterm.model.display import VIEWS, Display
from ctcterm.model.errors import UsageError
from ctcterm.model.values import INT32, Wanted, check_value, parse_decimal, parse_integer

RAW = "raw"  # stands in place of a unit
NUMERIC = ("int", "float", "variant")
_LARGEST_FLOAT = 3.4028234e38
_NUMBER_AND_REST = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?(.*)", re.ASCII)


class Ambiguous(UsageError):
    """A bare number that is written like a shown value, but would be taken as a raw one."""


class Typed(NamedTuple):
    number: str
    is_shown: bool  # rather than raw


def is_unit(word: str, display: Display) -> bool:
    """In any case, but for a leading m, which tells milli from mega."""
    typed = _tidy(word)
    return display.converts and any(
        typed.casefold() == unit.casefold() and (typed[0] == unit[0] or unit[0] not in "mM")
        for unit in filter(None, (_tidy(display.suffix), display.format))
    )


def _tidy(text: str) -> str:
    """One spelling for spaces and for signs such as micro. A raised digit stays what it is."""
    return " ".join(unicodedata.normalize("NFC", text).replace("\u00b5", "\u03bc").split())


def _is_bare(text: str) -> bool:
    return parse_integer(text) is not None or parse_decimal(text) is not None


def with_unit(text: str, display: Display) -> str | None:
    """The number in `text`, if the display's unit follows it."""
    text = _tidy(text)
    match = _NUMBER_AND_REST.fullmatch(text)
    if match and not _is_bare(text) and is_unit(match[2], display):
        return match[1] if parse_decimal(match[1]) is not None else None
    return None


def read_typed(address: Address, area: Area, display: Display, text: str) -> Typed | None:
    """None for what is no number at all, such as `on` or a variant's string."""
    text = _tidy(text)
    if area.kind not in NUMERIC or (area.kind == "variant" and not display.converts):
        return None
    if (number := with_unit(text, display)) is not None:
        return Typed(number, is_shown=True)
    if text.lower().endswith(RAW) and _is_bare(bare := text[: -len(RAW)].strip()):
        return Typed(bare, is_shown=False)
    if _is_bare(text):
        _refuse_if_ambiguous(address, area, display, text)
        return Typed(text, is_shown=False)
    match = _NUMBER_AND_REST.fullmatch(text)
    if not match or not match[2]:
        return None
    if not display.converts:
        if not re.match(r"(?i)(?!0[xb])[-+.\d]+ ?(?:[%°]|[^\W\d_])", text):
            return None
        raise UsageError(
            f"{address} takes a bare number, not {text[:40]!r}, as it has no scale here. "
            "A workspace or --machine can give it one"
        )
    if re.match(r",\d", match[2]):
        raise UsageError(
            f"{address} takes a point for decimals and no commas, as in 12.5 {display.suffix}"
        )
    raise UsageError(
        f"{address} takes a number and then {display.suffix!r}, or a raw number; not {text[:40]!r}"
    )


def _refuse_if_ambiguous(address: Address, area: Area, display: Display, text: str) -> None:
    if not display.converts:
        return
    unit = display.suffix
    if text.endswith(unit) and parse_decimal(text.removesuffix(unit)) is not None:
        raise Ambiguous(
            f"{text} may be a raw number or end in the unit of {address}. "
            f"Put a space before {unit}, or end it with {RAW}"
        )
    # Where fractions can be held, a point is no sign that the shown value is meant.
    looks_shown = area.kind == "int" or (area.kind == "variant" and parse_integer(text) is not None)
    if "." in text and looks_shown and display.changes_numbers:
        whole = parse_integer(text)
        raw = f", or {whole} for the raw count, which is {display.shown(whole)}" if whole else ""
        raise Ambiguous(
            f"{text} has a point but no unit, and {address} is shown converted. "
            f"Type '{text} {unit}'{raw}"
        )


def _exact(number: float) -> Fraction:
    """The decimal that was meant: 0.01 is a hundredth, which no float is."""
    return Fraction(repr(number))


def counts_for(display: Display, number: str) -> Fraction:
    """The raw number that a scaled one stands for. What is shown for a count means that count."""
    counts = (_exact(float(number)) - _exact(display.offset)) / _exact(display.scale)
    if abs(counts) > _LARGEST_FLOAT:
        raise UsageError(f"{number[:40]} {display.suffix} is out of range")
    nearest = round(counts)
    is_as_shown = float(display.text(nearest, with_unit=False)) == float(number)
    return Fraction(nearest) if is_as_shown else counts


def spelled(counts: Fraction) -> str:
    return str(counts) if counts.denominator == 1 else repr(float(counts))


def check_whole(address: Address, display: Display, number: str, counts: Fraction) -> None:
    if counts.denominator != 1:
        nearest = sorted((math.floor(counts), math.ceil(counts)), key=display.scaled)
        raise UsageError(
            f"{address} cannot hold {number} {display.suffix}, which falls between two counts. "
            f"The nearest are {' and '.join(map(display.shown, nearest))}"
        )


def bits_for(view: str, typed: str) -> int:
    """The register that reads as `typed` in a view."""
    if (number := parse_decimal(typed)) is None:
        raise UsageError("type a number, with a point for decimals and no commas")
    if view == "float":
        if abs(number) > _LARGEST_FLOAT:
            raise UsageError(f"a float holds at most {_LARGEST_FLOAT:.3g}")
        return int(struct.unpack("<i", struct.pack("<f", number))[0])
    if not (number.is_integer() and 0 <= number < 2**32):
        raise UsageError(f"unsigned, it is a whole number from 0 to {2**32 - 1}")
    return int(struct.unpack("<i", struct.pack("<I", int(number)))[0])


def typed_value(address: Address, area: Area, display: Display, text: str) -> Wanted:
    """What to write for `text`. A bare number is raw."""
    typed = read_typed(address, area, display, text) if area.writable else None
    if typed is None:
        return check_value(address, area, text)
    number = typed.number
    if display.format in VIEWS:
        only_unsigned = display.format == "unsigned" and number.isdecimal() and area.kind == "int"
        if (typed.is_shown and area.kind != "float") or only_unsigned:
            if area.kind == "variant":
                raise UsageError(f"{address} has a type of its own. State it, as in float:1.5")
            number = str(bits_for(display.format, number))
    elif typed.is_shown:
        counts = counts_for(display, number)
        if area.kind == "int":
            _check_range(address, area, display, number, counts)
            check_whole(address, display, number, counts)
        number = spelled(counts)
    return check_value(address, area, number)


def _check_range(
    address: Address, area: Area, display: Display, number: str, counts: Fraction
) -> None:
    low, high = limits = area.limits or INT32
    if not low <= counts <= high:
        ends = " to ".join(map(display.shown, sorted(limits, key=display.scaled)))
        raise UsageError(f"{address} takes {ends}, not {number[:40]} {display.suffix}")
