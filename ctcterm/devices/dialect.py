"""What a listener must know of a protocol to follow other people's talk in it."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from ctcterm.devices.captures import Cut
from ctcterm.model.sample import Readings


class Asked(NamedTuple):
    """What a request is."""

    party: str = ""  # whom it is for, where several share a line: "unit 2"
    writes: bool = False
    is_answered: bool = True  # a broadcast is not
    is_answered_in_kind: bool = False  # its reply is the same bytes
    may_be_reply: bool = False  # a reply to another request has the very same bytes
    seconds: float = 0.0  # that carrying it out may take, where that is long


class Answer(NamedTuple):
    """What a reply says, if it is the reply to some request."""

    readings: Readings
    error: str = ""
    names_request: bool = False  # by a transaction number, or by repeating what was asked


class Dialect(ABC):
    """It keeps no state, and never guesses: what the manuals leave open gives no readings."""

    protocol: str  # as `Family.decode` takes it
    title: str
    longest = 270  # bytes in a frame
    may_be_text = False  # and so pass over a line of seven bits
    is_numbered = False  # so requests may overlap, and replies come in any order

    @abstractmethod
    def cut(self, data: bytes, *, is_all: bool) -> Cut | None:
        """The frame that `data` begins with. Unless it `is_all`, more bytes may be on their way."""

    @abstractmethod
    def asked(self, request: bytes) -> Asked: ...

    @abstractmethod
    def answer(self, request: bytes, reply: bytes) -> Answer | None:
        """None unless `reply` could be the whole reply to `request`."""

    def is_begun(self, request: bytes, pieces: bytes) -> bool:
        """Whether `pieces` are the start of a reply that is made of several frames."""
        return False

    def bare(self, frame: bytes) -> bytes:
        """Without what may sit in or around a frame, as `Family.decode` takes it."""
        return frame

    def protocol_of(self, frame: bytes) -> str:
        """As --protocol spells it, where a dialect has more than one."""
        return self.protocol
