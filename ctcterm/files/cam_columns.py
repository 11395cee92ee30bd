"""Which column of a cam program holds what. Numbers that it cannot place are never passed over."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ctcterm.files.csv_rows import NoValue, Row
from ctcterm.files.headings import Block, Vocabulary, heading_words, is_note, side_by_side
from ctcterm.model.errors import UsageError

_WORDS = Vocabulary(
    {
        "channel": "channel, cam, cam channel, ch, chan, output, output channel, track, circuit, "
        "switch, kanal, nocke, nocken, spur, came, canal, leva, camma, canale, nok, pls",
        "on": "on, turn on, switch on, start, from, begin, leading, leading edge, make, ein, "
        "set, dwell on, an, anfang, début, debut, marche, inicio, inizio, aan",
        "off": "off, turn off, switch off, end, stop, to, trailing, trailing edge, break, aus, "
        "reset, dwell off, ende, fin, arrêt, fine, uit",
        "dwell": "dwell, duration, length, width, span",
        "label": "name, description, desc, function, comment, remark, note, tag, label, device, "
        "wire, terminal, address, no, nr, row, item, index, setpoint, pair, bezeichnung, kommentar",
        "setting": "enable, enabled, disabled, active, used, in use, invert, inverted, polarity, "
        "mode, program, recipe, product, job, unit, offset, advance, status",
    }
)
# What may stand beside "on" and "off" without changing their sense.
_FILLER = re.compile(r"\b(?:angle|position|pos|point|at|deg|degrees?|counts?|setpoint|sp)\b|\d+")
_OTHER_UNIT = re.compile(r"[(\[]\s*(?:m?s|sec\w*|mm|in|inch\w*|%|rad\w*|rev\w*)\s*[)\]]", re.I)
# What heads the first column, and is the channel if no other is.
_MAY_BE_CHANNEL = ("", "no", "nr", "number", "station", "limit switch", "out", "relay")
_PAIR_CAPTION = re.compile(
    r"(?:\d+ ?(?:st|nd|rd|th)?|first|second|third|fourth)? ?"
    r"(?:set ?points?|sp|pair|pulse|dwell|window|lobe|segment|position|angle)? ?(?:\d+|[a-h])?"
)
_WORDED = re.compile(r"(?:(?:cam|channel|ch|c)[ .#:]*(?=\d))?(.*?)(?: ?(?:[°º]|deg\.?))?", re.I)


class CamColumns(NamedTuple):
    channel: int
    pairs: Sequence[tuple[int, int]]  # on, off
    dwell: int | None = None

    def uses(self) -> list[tuple[int, str]]:
        uses = [(self.channel, "the channel")]
        uses += [use for on, off in self.pairs for use in ((on, "on"), (off, "off"))]
        return uses if self.dwell is None else [*uses, (self.dwell, "a check of on and off")]


def without_words(cell: str) -> str:
    """`Cam 3` is 3, and `45°` is 45."""
    match = _WORDED.fullmatch(cell[:80])
    return match[1] if match and match[1] != cell[:80] else cell


def is_number(cell: str) -> bool:
    return isinstance(cell, NoValue) or bool(re.fullmatch(r"[-+']?\d[\d.,]*", without_words(cell)))


def _role(head: str) -> str:
    if _OTHER_UNIT.search(head):
        return ""
    return _WORDS.role(head) or _WORDS.role(_FILLER.sub(" ", heading_words(head)))


def is_heading(row: Row) -> bool:
    roles = set(map(_role, row.cells)) & {"channel", "on", "off", "dwell"}
    return len(roles) > 1 and not is_note(row) and not any(map(is_number, row.cells))


def is_other_unit(cell: str) -> bool:
    return bool(_OTHER_UNIT.fullmatch(f"({cell.strip('()[]')})"))


def refuse_several_programs(path: Path, above: Row, columns: CamColumns) -> None:
    """Pairs under captions such as Old and New are not setpoints of one program."""
    captions = {min(pair): above.at(min(pair)) or above.at(max(pair)) for pair in columns.pairs}
    is_title = any(cell.endswith(":") for cell in above.cells) and above.at(columns.channel)
    if is_title or len({text for text in captions.values() if text}) < 2:
        return
    for index, text in captions.items():
        if text and not _PAIR_CAPTION.fullmatch(heading_words(text)):
            raise above.fail(
                path,
                index,
                f"{text[:40]!r} may be one of several programs. Keep one program in a sheet, "
                "or caption its pairs Setpoint 1, Setpoint 2",
            )


def lists_in(path: Path, block: Block) -> list[CamColumns]:
    heading = block.heading
    if heading is None:
        return [_by_position(path, block)]
    roles = [_role(block.head(n)) for n in range(block.width)]
    numeric = [any(map(is_number, block.filled(n))) for n in range(block.width)]
    if "channel" not in roles and heading_words(block.head(0)) in _MAY_BE_CHANNEL:
        roles[0] = "channel"
    for index, role in enumerate(roles):
        if (role == "setting" and block.filled(index)) or (not role and numeric[index]):
            raise heading.fail(
                path,
                index,
                f"it is not clear what {block.title(index)} does to the cams. Remove that column, "
                "or head it Channel, On, Off or Note",
            )
    keys = [n for n, role in enumerate(roles) if role == "channel" and numeric[n]]
    spans = side_by_side(block, keys, _role) if keys else []
    if not spans:
        raise UsageError(f"{heading.place(path)}: each list needs one column of numbers, Channel")
    return [
        _headed(path, heading, key, {n: roles[n] for n in span})
        for key, span in zip(keys, spans, strict=True)
    ]


def _headed(path: Path, heading: Row, channel: int, roles: dict[int, str]) -> CamColumns:
    def having(wanted: str) -> list[int]:
        def number(index: int) -> list[int]:
            return [int(digits) for digits in re.findall(r"\d+", heading_words(heading.at(index)))]

        return sorted((n for n, role in roles.items() if role == wanted), key=number)

    ons, offs, dwells = having("on"), having("off"), having("dwell")
    if dwells and not (len(dwells) == len(ons) == len(offs) == 1):
        raise heading.fail(
            path,
            dwells[0],
            "a dwell is not an off position. Put on + dwell in a column headed Off, in its place",
        )
    if not ons or len(ons) != len(offs):
        raise UsageError(
            f"{heading.place(path)}: each channel needs as many columns headed On as Off, "
            "and has one of each at least"
        )
    return CamColumns(channel, list(zip(ons, offs, strict=True)), dwells[0] if dwells else None)


def _by_position(path: Path, block: Block) -> CamColumns:
    width = block.width
    while width > 3 and not any(cell[:1].isdigit() for cell in block.filled(width - 1)):
        width -= 1  # remarks on the right
    for row in block.rows:
        if "" in row.cells[3:width] and any(row.cells[row.cells.index("", 3) : width]):
            raise row.fail(
                path,
                row.cells.index("", 3),
                "the cell is empty. For lists side by side, head each with Channel, On and Off",
            )
    return CamColumns(0, [(n, n + 1) for n in range(1, max(width, 3), 2)])
