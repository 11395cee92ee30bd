"""The symbol files that Quickstep 2 and QuickBuilder write, a line at a time."""

import csv
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.names import Symbol
from ctcterm.model.values import VARIANTS

# A type's kind, and the area that its resource number lies in.
_QUICKSTEP = {
    1: ("constant", ""), 2: ("analog input", "AI"), 4: ("analog output", "AO"),
    8: ("counter", "R"), 16: ("column", ""), 32: ("display", ""), 64: ("flag", "F"),
    128: ("input", "I"), 256: ("stepper", ""), 1024: ("register", "R"), 2048: ("servo", "S"),
    8192: ("step", ""), 65536: ("unknown step", ""), 131072: ("output", "O"),
    524288: ("thumbwheel", ""),
}  # fmt: skip
_QUICKBUILDER = {
    "din": ("input", "I"), "dout": ("output", "O"), "ain": ("analog input", "AI"),
    "aout": ("analog output", "AO"), "var": ("register", "R"), "nvar": ("register", "R"),
    "pid": ("pid", "R"), "axis": ("axis", ""),
}  # fmt: skip
KINDS = {area: kind for kind, area in reversed(_QUICKSTEP.values()) if area} | {"R": "register"}
KINDS |= {"D": "cell", "V": "variant"}
# Point n is register base + n, for n up to the second number.
_POINT_REGISTERS = {"O": (1000, 999), "I": (2000, 1024), "AO": (8000, 256), "AI": (8500, 256)}
_GAP = r"\s*[\s,;|]\s*"
_NUMBER = r"(-?\d{1,10})(?:\.0+)?"
_QUICKSTEP_LINE = re.compile(_GAP.join((_NUMBER, _NUMBER, _NUMBER)) + f"({_GAP})(\\S.*)")
_QUICKBUILDER_LINE = re.compile(
    _GAP.join(
        (
            r"(\S.*?)",
            r"(?:(?:double|boolean|int|string|float)" + _GAP + f")?({'|'.join(_QUICKBUILDER)})",
            _NUMBER,
            _NUMBER,
        )
    )
    + r"(?:[\s,;|].*)?",
    re.I,
)
ADDRESSED_KINDS = {kind for kind, area in (*_QUICKSTEP.values(), *_QUICKBUILDER.values()) if area}


class Parsed(NamedTuple):
    symbol: Symbol
    left_over: Sequence[str] = ()  # fields after the name


Parser = Callable[[str], Parsed]  # a ValueError says what is wrong with a line


def _bare(line: str) -> str:
    return line[:400].replace('"', "").strip(" \t,;|\xa0")


def quickstep(line: str) -> Parsed:
    match = _QUICKSTEP_LINE.fullmatch(_bare(line))
    if match is None:
        raise ValueError("expected a type, a number, a state and a name")
    if int(match[1]) not in _QUICKSTEP:
        raise ValueError(f"{match[1]} is not a Quickstep type")
    (kind, area), number = _QUICKSTEP[int(match[1])], int(match[2])
    if area and match[3] not in ("0", "1"):
        raise ValueError(f"a Quickstep state is 0 or 1, not {match[3]}")
    address = Address(area, (number,), "position" if area == "S" else "") if area else None
    if area == "R" and number in VARIANTS:
        kind, address = "variant", Address("V", (number,))
    name, *left_over = _name_and_rest(line, match[4].strip()[:1] or "\t", match[5])
    is_closed = area in ("I", "O") and match[3] == "1"
    return Parsed(Symbol(name, kind, address, None if area else number, is_closed), left_over)


def _name_and_rest(line: str, separator: str, rest: str) -> list[str]:
    """Only the line's own separator ends a name, and not even that between quotes."""
    cells = next(csv.reader([line[:400]], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip() for cell in cells if cell.strip()]
    is_whole = len(cells) > 3 and all(re.fullmatch(_NUMBER, cell) for cell in cells[:3])
    return cells[3:] if is_whole else [c.strip() for c in rest.split(separator) if c.strip()]


def _quickbuilder_fields(line: str) -> tuple[str, ...] | None:
    """Name, type, resource and register: by column, or by separators if the padding is lost."""
    kind, resource, register = (line[at : at + 10].strip().lower() for at in (60, 70, 80))
    if (
        kind in _QUICKBUILDER
        and line[60] != " "
        and re.fullmatch(r"(-?\d*;){2}", f"{resource};{register};")
    ):
        return line[:50].strip(), kind, resource or "0", register or "0"
    match = _QUICKBUILDER_LINE.fullmatch(_bare(re.sub(r"\s+", " ", line[:1000])))
    return match.groups() if match else None


def quickbuilder(line: str) -> Parsed:
    fields = _quickbuilder_fields(line)
    if fields is None:
        raise ValueError("expected a name, a group, a type, a resource and a register")
    name, (kind, area) = fields[0], _QUICKBUILDER[fields[1].lower()]
    resource, number = int(fields[2]), int(fields[3])
    if area in _POINT_REGISTERS:
        area, number = _point(area, resource, number)
        kind = KINDS[area]
    if area == "R" and number in VARIANTS:
        kind, area = "variant" if kind == "register" else kind, "V"
    has_address = area and (number > 0 or kind != "pid")
    return Parsed(Symbol(name, kind, Address(area, (number,)) if has_address else None))


def _point(area: str, resource: int, register: int) -> tuple[str, int]:
    """The area and number of an I/O symbol. Its register decides, where it has one."""
    base, most = _POINT_REGISTERS[area]
    if register <= 0 or register in (resource, base + resource):
        return area, resource
    return (area, register - base) if base < register <= base + most else ("R", register)
