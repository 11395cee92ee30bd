"""Bytes as port monitors, manuals, programs and dump tools write them."""

import re
from pathlib import Path

from ctcterm.files.disk import MEGABYTE, read_text
from ctcterm.model.errors import UsageError
from ctcterm.model.text import from_hex

LIMIT = MEGABYTE
_LABEL = r"(?i)^\s*(?:(?:tx|rx|sent|received|request|reply)\b:?|-?[<>]+-?(?=\s))"
_COMMENT = r"(?:^|\s)(?:#|//).*"
_OFFSET = r"(?i)\s*(?:0x)?([\da-f]{4,8})h?(:?)(?:\s+(.*))?"
_LINE_SIZES = (8, 16, 32)
_WORD_DUMP_DIGITS = 7  # in the offsets of plain hexdump and od, which swap each pair of bytes


def load_dump(path: Path) -> bytes:
    return parse_dump(read_text(path, LIMIT), f"{path}, ")


def parse_dump(text: str, source: str = "") -> bytes:
    lines = {
        number: line
        for number, line in enumerate(text.splitlines(), 1)
        if re.sub(_COMMENT, "", line).strip()
    }
    dump = _OffsetDump() if _has_offsets(list(lines.values())) else None
    data = bytearray()
    for number, line in lines.items():
        if dump and not dump.take(line, data):
            problem = "it does not continue the dump. Are lines missing?"
        elif not dump and (word := _take_plain(line, data)):
            problem = f"{word[:40]!r} is not hex. Type two digits for each byte, as in 01 03 0D"
        else:
            continue
        where = f"{source}line {number}: " if source or len(lines) > 1 else ""
        raise UsageError(where + problem)
    if not data:
        raise UsageError(f"{source}no bytes are given. Write them as in 01 03 0D F2 FF")
    return bytes(data)


def _take_plain(line: str, data: bytearray) -> str:
    """Add the line's bytes to `data`, and give the first word that is not hex, if any."""
    line = re.sub(_LABEL, "", re.sub(_COMMENT, "", line)).lower()
    line = re.sub(r"^\s*b(?=['\"])", "", line)
    # A shell takes the backslashes out of an unquoted \x01\x05.
    line = re.sub(r"\\x|\$|16#", " 0x", re.sub(r"(?:^|\s)(?:x[\da-f]{2})+", _with_slashes, line))
    for word in re.findall(r"[^\s,:;\[\]{}()<>'\"\u2013-]+", line):
        if marked := re.fullmatch(r"0x([\da-f])|0?([\da-f]{1,2})h", word, re.ASCII):
            data.append(int(marked[1] or marked[2], 16))
        elif plain := from_hex(word):
            data += plain
        else:
            return str(word)
    return ""


def _with_slashes(run: re.Match[str]) -> str:
    return run[0].replace("x", "\\x")


def _has_offsets(lines: list[str]) -> bool:
    """`0105 090A` is four bytes, so a first number must show itself to be an offset."""
    first, second = (re.fullmatch(_OFFSET, line) for line in [*lines, "", ""][:2])
    if not first or not first[3]:
        return False
    start = int(first[1], 16)
    steps_on = second and int(second[1], 16) - start in _LINE_SIZES and not start % _LINE_SIZES[0]
    return bool(not start or steps_on or (first[2] and len(first[1]) == 8) or "|" in first[3])


class _OffsetDump:
    """The lines of xxd, hexdump, od or a network analyser. Offset 0 begins another packet."""

    def __init__(self) -> None:
        self._due: int | None = None
        self._last = b""
        self._repeats = False

    def take(self, line: str, data: bytearray) -> bool:
        if line.strip() == "*":
            self._repeats = bool(self._last)
            return self._repeats
        if (match := re.fullmatch(_OFFSET, line)) is None:
            return False
        digits, colon, rest = match[1], match[2], (match[3] or "").strip()
        is_unix = len(digits) == _WORD_DUMP_DIGITS and not colon
        offsets = [int(digits, 16)]
        if is_unix and re.fullmatch("[0-7]+", digits):
            offsets.insert(0, int(digits, 8))  # od counts in octal
        if self._due is not None and offsets[0]:
            fitting = [n for n in offsets if self._fits(n - self._due, is_end=not rest)]
            if not fitting or (self._repeats and len(set(fitting)) > 1):
                return False
            missing = fitting[0] - self._due
            data += self._last * (max(missing, 0) // len(self._last))
            del data[len(data) + min(missing, 0) :]  # the padding of an odd last word
            offsets = fitting
        self._repeats = False
        if not rest:
            return True
        groups = _hex_groups(rest)
        self._last = b"".join(group[::-1] if is_unix else group for group in groups)
        self._due = offsets[-1] + len(self._last)
        data += self._last
        return bool(self._last) and len(data) <= LIMIT

    def _fits(self, missing: int, *, is_end: bool) -> bool:
        if self._repeats:
            return 0 < missing <= LIMIT and not missing % len(self._last)
        return missing == 0 or (is_end and missing == -1 and self._last.endswith(b"\0"))


def _hex_groups(rest: str) -> list[bytes]:
    """Without the column of characters, which may look like hex itself."""
    groups: list[bytes] = []
    shown = ""
    for word in re.finditer(r"[^\s-]+", rest):
        if not re.fullmatch(r"(?i)(?:[\da-f]{2})+", word[0], re.ASCII):
            is_column = word[0][0] in "|>" or rest[: word.start()].rstrip("-").endswith("  ")
            return groups if is_column else []
        groups.append(bytes.fromhex(word[0]))
        shown += "".join(chr(b) if 32 < b < 127 else "." for b in groups[-1] if b != 32)
        if "".join(rest[word.end() :].split()) == shown:
            break
    return groups
