"""The baselines for the TUI: a plain DataTable with 20 of 30 rows changing, or a bare app."""

import sys

from textual.app import App, ComposeResult
from textual.widgets import Static


class Bare(App[None]):
    def compose(self) -> ComposeResult:
        yield Static("READ-ONLY")


class Plain(App[None]):
    ticks = 0

    def compose(self) -> ComposeResult:
        from textual.widgets import DataTable

        self.table: DataTable[str] = DataTable()
        yield self.table

    def on_mount(self) -> None:
        self.columns = self.table.add_columns(
            "Address", "Name", "Value", "Min", "Max", "Age", "Trend"
        )
        self.rows = [
            self.table.add_row(f"R{n}", "", "     0", "0", "     0", "<1 s", "▁" * 40)
            for n in range(30)
        ]
        self.set_interval(0.1, self.change)

    def change(self) -> None:
        self.ticks += 1
        for row in self.rows[:20]:
            for column in self.columns[2], self.columns[4]:
                self.table.update_cell(row, column, str(self.ticks))


if __name__ == "__main__":
    (Bare if sys.argv[1] == "bare" else Plain)().run()
