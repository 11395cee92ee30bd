"""What is needed of a controller's disk, however it is reached."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from ctcterm.model.errors import Refused
from ctcterm.model.options import Progress

# Takes each piece of a file that arrives.
Sink = Callable[[bytes], object]


class Entry(NamedTuple):
    name: str  # as the controller tells it, and not to be trusted
    is_folder: bool
    size: int | None = None


class PathRefused(Refused):
    """The controller will not give or enter this file or folder."""

    def __init__(self, path: str, reason: str) -> None:
        super().__init__(f"{path}: {reason}" if path else reason)
        self.path, self.reason = path, reason


class CannotList(Refused):
    """The controller does not tell what a folder holds."""


class NothingListed(Refused):
    """The folder is empty, or there is none: the controller says the same of both."""


class Disk(ABC):
    """Paths are as `remote_path` gives them."""

    doubt = ""  # why what arrives is less sure than usual

    @abstractmethod
    def entries(self, folder: str) -> list[Entry]:
        """Raises CannotList, or Refused if there is no such folder."""

    @abstractmethod
    def get(self, path: str, sink: Sink, progress: Progress) -> None:
        """Returns only if the whole file has come. Raises Refused if there is none."""

    @abstractmethod
    def enter(self, folder: str) -> None:
        """Go where `put` is to write, making folders as needed, and see that it is there."""

    @abstractmethod
    def put(self, name: str, data: bytes, progress: Progress) -> str:
        """Send once, into the folder that was entered. It gives how the result was checked.

        Refused means that nothing was written. After any other error that is not known.
        """

    def replace(self, name: str, data: bytes, progress: Progress) -> str:
        """The same, where there is a file of that name."""
        return self.put(name, data, progress)


def no_progress(done: float, total: float) -> None:
    pass
