"""What a prompt's drop-down list offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.model.address import Address
from ctcterm.tui.widgets.canvas import Line

MOST_SUGGESTIONS = 200  # for more, typing another letter is quicker than scrolling


class Suggestion(NamedTuple):
    text: str  # all that the box then holds
    name: str
    address: Address | None = None


class Completer(ABC):
    when_empty: str  # shown in place of the list

    @abstractmethod
    def suggest(self, text: str) -> list[Suggestion]: ...

    @abstractmethod
    def row(self, suggestion: Suggestion, width: int) -> Line: ...

    def follow(self, shown: Sequence[Suggestion]) -> None:  # noqa: B027
        """These are in view now."""
