"""What one of a simulated 5300's variants holds."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

Cell = int | float | str
ReadRegister = Callable[[int], int | None]
NON_VOLATILE = range(36701, 36801)


@dataclass
class Array:
    rows: int = 1
    columns: int = 1
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    precision: int = 6
    points_at: int = 0  # the register that an indirect variant stands for
    selected: tuple[int, int] = (0, 0)  # the cell that its register number reaches

    def put(self, row: int, column: int, value: Cell) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
        self.cells[row, column] = value

    def shown(self, row: int, column: int, read_register: ReadRegister) -> Cell:
        """A cell as it is read from outside."""
        if self.points_at:
            return read_register(self.points_at) or 0
        value = self.cells.get((row, column), 0)
        if isinstance(value, str):
            return re.sub(r"%dR(\d{1,5})", lambda m: str(read_register(int(m[1])) or 0), value)[
                :223
            ]
        return value

    def as_register(self, read_register: ReadRegister) -> int:
        if self.points_at:
            return read_register(self.points_at) or 0
        return whole_part(self.cells.get(self.selected, 0))

    def store(
        self, row: int, column: int, value: Cell, write_register: Callable[[int, int], bool]
    ) -> bool:
        """A write from outside."""
        if self.points_at:
            return write_register(self.points_at, whole_part(value))
        self.put(row, column, value)
        return True


def whole_part(value: Cell) -> int:
    return int(value) if not isinstance(value, str) and abs(value) < 2**31 else 0
