"""Requests and replies over a link: what every protocol's conversation has in common."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.model.errors import CtctermError, DeviceError, Garbled, LinkError, NoAnswer, Refused
from ctcterm.model.options import Options

DEFAULT_ALLOWANCE = 0.5  # seconds that a reply may take, beyond its time on the wire
READ_TRIES = 3  # so that two mishaps in a row lose no value
BUSY_SECONDS = 0.05  # before a busy device is asked again: a few of its scans
# A connection that closes sooner after a reply was lost, and not just unused. This is under a
# poll each second, and over the pace at which a pulse is watched.
IDLE_SECONDS = 0.8
ANOTHER_CONTROLLER = "another controller is answering now"

# The turnaround is a running mean over this many replies: steady, yet it follows a change.
SMOOTHING_REPLIES = 16
# One slow reply is not the device's pace, so it counts as twice the usual and this much at most.
_SLOW_REPLY_SLACK = 0.002

# The reply that each request last had, and when.
Memory: TypeAlias = dict[bytes, tuple[bytes, float]]

# An error reply that is no refusal, so that nothing may be learned from it. To a read: the device
# is `busy`, or a gateway says that it is `absent`. To a write: its outcome is `undecided`.
Setback: TypeAlias = Literal["busy", "absent", "undecided"]


class Found(NamedTuple):
    """A reply, and where it stands in a buffer."""

    start: int
    end: int
    payload: bytes = b""
    refusal: str = ""
    damaged: bool = False
    may_grow: bool = False  # whole as it is, yet more bytes would change its meaning
    setback: Setback | None = None  # if set, `refusal` only gives the words for it

    def error(self) -> CtctermError:
        """What an error reply amounts to."""
        if self.setback == "absent":
            return NoAnswer(f"{self.refusal}. Check --unit, and the device's power and cable")
        return Garbled(self.refusal) if self.setback else Refused(self.refusal)


class Query(ABC):
    """A request, and how to know its reply."""

    frame: bytes
    reply_size: int
    kinds: frozenset[Hashable]  # replies that share a kind cannot be told apart
    answered_in_kind = False  # the reply may look just like an echo

    @abstractmethod
    def find(self, buffer: bytes, *, hunting: bool = False) -> Found | None:
        """The reply, if it is all there. While `hunting`, errors and damage are passed over."""

    def announced_size(self, buffer: bytes) -> int | None:
        """The least that a reply which begins so will come to, if its first bytes tell."""
        return None


class Line(ABC):
    """Holds the rule that reads may be repeated and writes may not."""

    def __init__(self, link: Link, tap: Tap, options: Options) -> None:
        self.link = link
        self.tap = tap
        self.clock = link.clock
        self.allowance = options.timeout or DEFAULT_ALLOWANCE
        self.gap = options.gap or 0.0
        self.turnaround = 0.0
        self.last_reply_at = self.clock.now()
        # Called before each read, so that a user's write waits for one exchange at most.
        self.give_way: Callable[[], None] = lambda: None
        # Called once a closed connection is open again, as it may lead to another device. It may
        # read; nothing else is sent until it returns.
        self.on_reopened: Callable[[], None] = lambda: None
        self._measured = 0
        self._may_reopen = True

    def cost(self, size: int) -> float:
        """Seconds for one exchange of `size` bytes, both ways."""
        return size * self.link.byte_time + self.turnaround + self.gap

    def cost_of(self, query: Query) -> float:
        return self.cost(len(query.frame) + query.reply_size)

    def measure(self, sent_at: float, size: int) -> None:
        self.last_reply_at = now = self.clock.now()
        taken, usual = now - sent_at - size * self.link.byte_time, self.turnaround
        if taken < 0:
            taken = 0.0
        elif self._measured and taken > 2 * usual + _SLOW_REPLY_SLACK:
            taken = 2 * usual + _SLOW_REPLY_SLACK
        self._measured += self._measured < SMOOTHING_REPLIES
        self.turnaround += (taken - usual) / self._measured

    def keep_gap(self) -> None:
        if self.gap:
            self.clock.sleep(self.last_reply_at + self.gap - self.clock.now())

    def reopen_if_idle(self) -> bool:
        return self.clock.now() - self.last_reply_at > IDLE_SECONDS and self.reopen()

    @contextlib.contextmanager
    def staying_connected(self) -> Iterator[None]:
        """Around a write and its reads, all of which must reach one and the same device."""
        before, self._may_reopen = self._may_reopen, False
        try:
            yield
        finally:
            self._may_reopen = before

    def reopen(self) -> bool:
        """Open a connection that the other end has closed, and have the device checked."""
        if not (self._may_reopen and self.link.revive()):
            return False
        self.forget_connection()
        # Giving way now would let a waiting write out before the device has been checked.
        give_way, self.give_way = self.give_way, lambda: None
        try:
            with self.staying_connected():
                self.on_reopened()
        except DeviceError as error:
            raise LinkError(
                f"{self.link.name} was reopened, but did not show which device it is: {error}"
            ) from None
        finally:
            self.give_way = give_way
        return True

    def forget_connection(self) -> None:  # noqa: B027
        """Drop whatever came over a connection that has been replaced."""

    def make_ready(self) -> None:  # noqa: B027
        """Do whatever must come before a write, so that a failure here means "not sent"."""

    @abstractmethod
    def ask(self, query: Query, tries: int = READ_TRIES) -> bytes:
        """A read's reply. Raises Refused, Ignored, Garbled or a LinkError."""

    def ask_all(self, queries: Sequence[Query], memory: Memory) -> list[bytes | DeviceError]:
        """The reply or error for each read. `memory` is the caller's, kept from scan to scan."""
        replies: list[bytes | DeviceError] = []
        for query in queries:
            try:
                replies.append(self.ask(query))
            except DeviceError as error:
                replies.append(error)
        return replies

    @abstractmethod
    def tell(self, query: Query) -> bytes:
        """Send once, whatever happens. Raises Refused, or Garbled if the outcome is unknown."""


def attempt(ask: Callable[[Query], bytes], query: Query) -> bytes | DeviceError:
    try:
        return ask(query)
    except DeviceError as error:
        return error
