"""Headed sheets: finding the headings, parting lists that lie side by side, and saying so.

What a column is for is its role. Each kind of file brings the words for its roles, and checks
them against what the columns hold.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ctcterm.files.csv_rows import Row, plain_cell
from ctcterm.model.text import listed as listed_up_to

_MOST_LISTED = 12
_LONGEST_HEADING = 80
_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_NUMBER_WORD = re.compile(r"(?<=\S) (?:no|nr|num|number|nummer|id)$")
_NOTE = re.compile(r"#+(?:\s|[^\W\d])|//|(?:notes?|nb|remarks?)\s*(?:\d+\s*)?:", re.I)
_SPREADSHEET_ERROR = re.compile(r"#(?:[\w/]+[!?]|N/?[AV])")


def heading_words(cell: str) -> str:
    """`Wire No.`, `wire_number` and `WIRE (#)` are all `wire`."""
    text = _BRACKETS.sub(" ", cell[:_LONGEST_HEADING].casefold())
    return _NUMBER_WORD.sub("", " ".join(re.findall(r"[^\W\d_]+|\d+", text)))


class Vocabulary:
    """The headings for each role, between commas, the most telling first."""

    def __init__(self, roles: Mapping[str, str]) -> None:
        self._entries: dict[str, tuple[str, int]] = {}
        for role, headings in roles.items():
            for rank, heading in enumerate(headings.split(",")):
                self._entries.setdefault(_key(heading), (role, rank))

    def role(self, cell: str) -> str:
        """Empty for a heading that it does not know."""
        return self._entry(cell)[0]

    def rank(self, cell: str) -> int:
        return self._entry(cell)[1]

    def _entry(self, cell: str) -> tuple[str, int]:
        key = _key(cell)
        return self._entries.get(key) or self._entries.get(key.removesuffix("s"), ("", 0))


def _key(heading: str) -> str:
    return heading_words(heading).replace(" ", "")


class Block(NamedTuple):
    """Rows under one heading, or those before any."""

    heading: Row | None
    rows: list[Row]

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in [*self.rows, *filter(None, [self.heading])])

    def head(self, column: int) -> str:
        return one_line(self.heading.at(column)) if self.heading else ""

    def filled(self, column: int) -> list[str]:
        return [row.at(column) for row in self.rows if row.at(column) and not is_note(row)]

    def title(self, column: int) -> str:
        """The column as the user knows it."""
        head = self.head(column)[:40]
        return f'"{head}"' if head else (self.heading or self.rows[0]).column(column)

    def report(self, path: Path, taken: Iterable[tuple[int, str]]) -> str:
        """Says which columns were taken for what."""
        where = self.heading.place(path) if self.heading else self.rows[0].origin(path)
        uses = (f"{self.title(column)} for {role}" for column, role in sorted(taken))
        return f"{where}: took {', '.join(uses)}"

    def ignoring(self, path: Path, used: Iterable[int]) -> list[str]:
        """A warning, if any other column holds something."""
        others = sorted(set(range(self.width)) - set(used))
        titles = [self.title(column) for column in others if self.filled(column)]
        where = (self.heading or self.rows[0]).place(path)
        return [f"{where}: ignored {listed(titles)}"] if titles else []


def blocks_of(rows: Iterable[Row], is_heading: Callable[[Row], bool]) -> list[Block]:
    """A heading may stand under any titles, and another may follow further down."""
    blocks = [Block(None, [])]
    for row in rows:
        if is_heading(row):
            blocks.append(Block(row, []))
        else:
            blocks[-1].rows.append(row)
    return [block for block in blocks if block.rows]


def side_by_side(block: Block, keys: Sequence[int], role: Callable[[str], str]) -> list[range]:
    """The columns of each list, given the key column of each. None if they cannot be parted."""
    starts = [0]
    for before, key in pairwise(keys):
        gaps = [n for n in range(before + 1, key) if not block.head(n) and not block.filled(n)]
        lead = [role(block.head(n)) for n in range(starts[-1], before) if block.head(n)]
        start = key - len(lead)
        if len(gaps) == 1 or (gaps and gaps[-1] - gaps[0] == len(gaps) - 1):
            starts.append(gaps[-1] + 1)
        elif start > before and [role(block.head(n)) for n in range(start, key)] == lead:
            starts.append(start)
        else:
            return []
    return [range(start, end) for start, end in pairwise([*starts, block.width])]


def is_note(row: Row) -> bool:
    """Whether it is marked as one: `# ...`, `// ...` or `Note: ...`."""
    first = next(filter(None, row.cells), "")
    return bool(_NOTE.match(first)) and not _SPREADSHEET_ERROR.fullmatch(first)


def is_lone(row: Row) -> bool:
    return sum(map(bool, row.cells)) == 1


def say_rows(path: Path, rows: Sequence[Row], what: str) -> list[str]:
    """One warning for all `rows` of a sheet."""
    if not rows:
        return []
    noun = ("row" if rows[0].sheet else "line") + "s" * (len(rows) > 1)
    return [f"{rows[0].origin(path)}, {noun} {listed([str(row.line) for row in rows])}: {what}"]


def listed(texts: Sequence[str]) -> str:
    return listed_up_to(texts, _MOST_LISTED, before_more=" and")


def one_line(cell: str) -> str:
    return " ".join(plain_cell(cell).split())
