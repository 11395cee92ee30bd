"""Cam programs as CSV: a row of channel, on and off for each setpoint."""

from collections.abc import Mapping
from pathlib import Path

from ctcterm.files.csv_rows import Row, read_rows, whole_number, write_rows
from ctcterm.files.disk import MEGABYTE, read_text
from ctcterm.model.errors import UsageError
from ctcterm.model.values import Setpoints

LIMIT = MEGABYTE
_HEADS = ("channel", "on", "off")


def save_cams(path: Path, program: Mapping[int, Setpoints]) -> None:
    """An empty channel gets a row of its own, so that importing the file clears it."""
    rows: list[tuple[object, ...]] = [_HEADS]
    for channel, setpoints in program.items():
        rows += [(channel, *pair) for pair in setpoints.pairs] or [(channel, "", "")]
    write_rows(path, rows)


def load_cams(path: Path, channels: range, scale: int) -> tuple[dict[int, Setpoints], list[str]]:
    """The channels that the file names, and warnings."""
    warnings: list[str] = []
    rows, _ = read_rows(path, read_text(path, LIMIT, warnings))
    order: list[int] | None = None
    while rows and not any(
        cell[:1].isdigit() for cell in rows[0].cells[:3] if len(rows[0].cells) > 1 or cell.isdigit()
    ):
        heads = [(cell.lower().replace("_", " ").split() or [""])[0] for cell in rows.pop(0).cells]
        if all(head in heads for head in _HEADS) and heads.count("on") == 1:
            order = [heads.index(head) for head in _HEADS]
    program: dict[int, list[tuple[int, int]]] = {}
    for row in rows:
        places = order or list(range(len(row.cells) | 1))
        channel = _number(path, row, places[0], channels, "a channel")
        pairs = program.setdefault(channel, [])
        if not any(place < len(row.cells) and row.cells[place] for place in places[1:]):
            continue
        angles = [_number(path, row, n, range(scale + 1), "a position") for n in places[1:]]
        for index, pair in enumerate(zip(angles[::2], angles[1::2], strict=True)):
            if pair[0] == pair[1]:
                raise row.fail(path, places[2 + 2 * index], "on and off are the same position")
            pairs += [pair] if pair not in pairs else []
    if not program:
        raise UsageError(f"{path} holds no rows of channel, on and off")
    return {
        channel: Setpoints(tuple(pairs)) for channel, pairs in sorted(program.items())
    }, warnings


def _number(path: Path, row: Row, index: int, allowed: range, what: str) -> int:
    try:
        number = whole_number(row.cells[index] if index < len(row.cells) else "")
    except ValueError as error:
        raise row.fail(path, index, str(error)) from None
    if number not in allowed:
        raise row.fail(path, index, f"{what} is from {allowed[0]} to {allowed[-1]}, not {number}")
    return number
