"""News for the user, from work that has no screen of its own."""

from typing import NamedTuple


class Notice(NamedTuple):
    text: str
    alarm: bool = False
    brief: str = ""  # in its stead, on a screen that shows the rest already
