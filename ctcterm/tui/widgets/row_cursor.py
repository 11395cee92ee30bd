"""A cursor in a list whose rows come and go."""

from collections.abc import Sequence
from typing import Generic, TypeVar

from ctcterm.model.errors import UsageError
from ctcterm.tui.widgets.cursor import Cursor

T = TypeVar("T")


class RowCursor(Generic[T]):
    """It holds on to a thing, not to a place, so no key acts on a row that has slid under it.

    While its thing is off the list nothing is chosen, until the user moves or filters anew.
    """

    def __init__(self) -> None:
        self.rows: Sequence[T] = ()
        self._cursor = Cursor()
        self._held: T | None = None
        self._filter: object = None

    def window(self, rows: Sequence[T], height: int, filtered_by: object) -> Sequence[T]:
        """Those of `rows` to show."""
        self.rows = rows
        if self._held is not None and self._held in rows:
            self._cursor.index = rows.index(self._held)
        elif self._held is None or filtered_by != self._filter:
            self._cursor.index, self._held = 0, rows[0] if rows else None
        self._filter = filtered_by
        shown = self._cursor.window(len(rows), height)
        return rows[shown.start : shown.stop]

    @property
    def chosen(self) -> T | None:
        return self._held if self._held is not None and self._held in self.rows else None

    def require(self) -> T:
        if (chosen := self.chosen) is None:
            raise UsageError("no row is chosen. Pick one with the arrow keys")
        return chosen

    def choose(self, row: T) -> None:
        self._held = row

    def take_key(self, key: str) -> bool:
        if taken := self._cursor.take_key(key):
            self._hold(self._cursor.index)
        return taken

    def move(self, steps: int) -> None:
        self._cursor.move(steps)
        self._hold(self._cursor.index)

    def point_at(self, line: int) -> None:
        if 0 <= line < self._cursor.page:
            self._hold(self._cursor.top + line)

    def _hold(self, index: int) -> None:
        if index < len(self.rows):
            self._cursor.index, self._held = index, self.rows[index]

    def position(self) -> str:
        if self.chosen is None:
            return ""
        return f"{self.rows.index(self.chosen) + 1} of {len(self.rows)}"
