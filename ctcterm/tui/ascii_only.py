"""Drawing with ASCII alone, for consoles whose font or code page has nothing else."""

from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_STAND_INS = dict(zip("▁▂▃▄▅▆▇█■·▲▼…│─░▒▏▸✓→←↑↓▔▊▎", "_.,-=+*##.^v~|-:%|>x><^v-||", strict=True))


@lru_cache(4096)
def to_ascii(text: str) -> str:
    def stand_in(char: str) -> str:
        if "\u2800" <= char <= "\u28ff":  # a chart's dots
            return "*"
        return _STAND_INS.get(char) or (
            "+" if "\u2500" <= char <= "\u259f" else "?" * cell_len(char)
        )

    return "".join(char if char.isascii() else stand_in(char) for char in text)


class AsciiOnly(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [s if s.text.isascii() else Segment(to_ascii(s.text), s.style) for s in segments]
