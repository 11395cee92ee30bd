"""A folder's listing as servers print it for people: in the manner of Unix, DOS or C-Kermit."""

import re
from collections.abc import Iterable

from ctcterm.service.disk.base import Entry

_MODE = r"(?P<kind>[-dl])[-rwxsStT]{9}\S?"
_FORMS = tuple(
    map(
        re.compile,
        (
            _MODE
            + r" +(?:\S+ +){0,3}?(?P<size>\d+) +\w{3} +\d\d? +(?:\d\d?:\d\d|\d{4}) (?P<name>.+)",
            _MODE + r" +(?P<size>\d+) +\d{4}-\d\d-\d\d \d\d:\d\d(?::\d\d)? +(?P<name>.+)",
            r"\d\d-\d\d-\d\d(?:\d\d)? +\d\d?:\d\d(?:[AP]M)? +(?:(?P<kind><DIR>)|(?P<size>\d+)) +"
            r"(?P<name>.+)",
        ),
    )
)
_NO_ENTRY = re.compile(r"\s*|total \d+|Listing files: .*|Summary: .*", re.I)
_LONGEST_LINE = 600


def parse_listing(lines: Iterable[str]) -> list[Entry] | None:
    """None unless every line is understood: a backup must not pass over a file."""
    entries = []
    for line in lines:
        if len(line) > _LONGEST_LINE:
            return None
        if _NO_ENTRY.fullmatch(line):
            continue
        match = next(filter(None, (form.fullmatch(line) for form in _FORMS)), None)
        if match is None:
            return None
        is_folder, is_link = match["kind"] in ("d", "<DIR>"), match["kind"] == "l"
        name = match["name"].partition(" -> ")[0] if is_link else match["name"]
        size = None if is_folder or is_link else int(match["size"])
        entries.append(Entry(name.removesuffix("/") if is_folder else name, is_folder, size))
    return [entry for entry in entries if entry.name not in (".", "..")]
