"""What the bare numbers of an I/O list count, where titles part it into sections."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ctcterm.files.csv_rows import Row
from ctcterm.files.headings import Block, heading_words, is_note
from ctcterm.files.io_columns import AddressColumn, Columns, Places

_AREAS = {
    "input": r"inputs?|eing[aä]nge?|entr[ée]es?|entradas?",
    "output": r"outputs?|ausg[aä]nge?|sorties?|salidas?",
    "flag": r"flags?|merker",
    "register": r"registers?",
}
_ANALOG = r"anal[oó]g\w*"
_FILLER = rf"{_ANALOG}|digital\w*|discrete|plc|list|of|continued"
_KIND = rf"{_ANALOG}|digital"
_PLAIN_WORD = re.compile(rf"\b(?:{'|'.join(_AREAS.values())}|{_FILLER})\b")
_ENTRY = re.compile(r"[A-Za-z]{0,3} ?\d+")
_RANGE = re.compile(
    rf"\b(?:(?:{'|'.join(_AREAS.values())}|points?)\W{{0,3}}|[AD]?[IO])"
    r"(\d{1,5}) ?(?:-|\u2013|\.{2,3}|to|bis) ?[A-Z]{0,2}\d{1,5}\b(?! ?(?:V|mA))",
    re.I,
)
_CARD = re.compile(r"\b(?:card|slot|module?|rack|board|karte|steckplatz)\W{0,3}(\d{1,2})\b", re.I)
_POINTS = ("input", "output")


class Section(NamedTuple):
    columns: Columns
    rows: list[Row]
    doubt: str = ""  # why its bare numbers cannot be placed
    titles: Sequence[str] = ()  # that stand over it, the nearest first


def sections_of(block: Block, columns: Columns, above: Sequence[Row]) -> Iterator[Section]:
    """`above` are the rows before the heading. A title is the first row of its section."""
    addresses = [_qualified(each, _caption(block, above, each.at)) for each in columns.addresses]
    over = [*_titles(above, columns.addresses[0].at), block.rows[0].sheet]
    section = Section(columns._replace(addresses=addresses), [], titles=over)
    for row in block.rows:
        filled = [row.at(n) for n in columns.span if row.at(n)]
        if any(each.area for each in addresses) and _is_title(row, filled, addresses):
            yield section
            section = _under(filled[0], section)._replace(titles=[filled[0], *over])
        section.rows.append(row)
    yield section


def _is_title(row: Row, filled: Sequence[str], addresses: Sequence[AddressColumn]) -> bool:
    if not filled or any(row.at(each.at)[:1].isdigit() for each in addresses):
        return False
    return _is_plain(heading_words(filled[0])) or (len(filled) == 1 and not is_note(row))


def _is_plain(words: str) -> bool:
    """Whether a title says nothing but what is counted."""
    return bool(words) and not _PLAIN_WORD.sub("", words).strip()


def _titles(above: Sequence[Row], column: int) -> Iterator[str]:
    """Those over a column, the nearest first."""
    for row in reversed(above):
        if any(map(_ENTRY.fullmatch, row.cells)):
            break  # the list before
        yield next(filter(None, reversed(row.cells[: column + 1])), "")


def _caption(block: Block, above: Sequence[Row], column: int) -> str:
    """The nearest title over a column that tells analog from digital, or its sheet's name."""
    telling = (title for title in _titles(above, column) if re.search(_KIND, title, re.I))
    return next(telling, block.rows[0].sheet)


def _qualified(column: AddressColumn, caption: str) -> AddressColumn:
    words = heading_words(caption)
    if column.area in _POINTS and re.search(_ANALOG, words) and "digital" not in words:
        return column._replace(area=f"analog {column.area}")
    return column


def _under(title: str, before: Section) -> Section:
    words = heading_words(title)
    named = [area for area, word in _AREAS.items() if re.search(rf"\b(?:{word})\b", words)]
    column, *others = before.columns.addresses
    present = re.sub(r"^(?:analog|digital) ", "", column.area)
    if _is_plain(words) and not others and len(named) < 2 and (named or re.search(_KIND, words)):
        column = _qualified(column._replace(area=named[0] if named else present), title)
        return Section(before.columns._replace(addresses=[column]), [])
    is_analog = bool(re.search(_ANALOG, words)) and "analog" not in column.area
    if is_analog or (named and not others and present not in named):
        return Section(before.columns, [], f"it is not clear what {title[:40]!r} makes of them")
    return Section(before.columns, [], before.doubt)


def doubt_of(section: Section, places: Places, earlier: dict[str, str]) -> str:
    """Why its bare numbers may not be the program's. If they are, `earlier` gains them."""
    counted = dict(_counted(section, places))
    if not counted:
        return ""
    if section.doubt:
        return section.doubt
    if any(re.fullmatch(r"A?[IO]0", place) for place in counted):
        return "they count from 0, and the program counts from 1"
    for place, name in counted.items():
        if earlier.get(place, name) != name:
            return f"they start again, and {place} is {earlier[place][:40]} already"
    if doubt := _against_titles(section.titles, counted):
        return doubt
    earlier |= counted
    return ""


def _against_titles(titles: Sequence[str], places: Iterable[str]) -> str:
    """The nearest title that tells where the numbers should begin decides."""
    lowest = min(map(int, re.findall(r"\d+", " ".join(places))), default=1)
    for title in titles:
        if firsts := [int(first) for first in _RANGE.findall(title)]:
            is_sound = lowest >= min(firsts)
        elif card := _CARD.search(title):
            is_sound = lowest > 1 or int(card[1]) < 2
        else:
            continue
        return (
            "" if is_sound else f"under {title[:40]!r} they begin at {lowest}, as a card's own do"
        )
    return ""


def _counted(section: Section, places: Places) -> Iterator[tuple[str, str]]:
    """Each address that is given as a bare number, with its name."""
    for row in section.rows:
        name = _first(row, section.columns.names)
        for column in section.columns.addresses:
            place = column.place(row.cells)
            if name and place != row.at(column.at) and not is_note(row):
                yield places.spelled(place) or place, name


def _first(row: Row, columns: Sequence[int]) -> str:
    return next(filter(None, map(row.at, columns)), "")
