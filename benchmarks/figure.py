"""What a benchmark gives."""

from typing import NamedTuple


class Figure(NamedTuple):
    work: str
    result: str
    target: str
    met: bool
