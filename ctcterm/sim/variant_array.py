"""What one of a simulated 5300's variants holds."""

from dataclasses import dataclass, field

Cell = int | float | str


@dataclass
class Array:
    rows: int = 1
    columns: int = 1
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)

    def put(self, row: int, column: int, value: Cell) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
        self.cells[row, column] = value
