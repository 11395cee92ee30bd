"""What the binary and the ASCII protocol share on a serial port."""

from collections.abc import Callable

from ctcterm.devices.ctc.ascii.frames import AsciiQuery, Port
from ctcterm.devices.family import SPOILER
from ctcterm.devices.lines.base import Found, Query
from ctcterm.devices.lines.ordered import OrderedLine
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.model.options import Options


class SerialLine(OrderedLine):
    """A serial port takes ASCII and binary requests in any order."""

    def __init__(self, link: Link, tap: Tap, options: Options) -> None:
        super().__init__(link, tap, options)
        self.port = Port(options.node)
        self.heard = b""  # what came back to the last `clear`

    def clear(self, allowance: float, meanwhile: Callable[[], object] = lambda: None) -> bool:
        """Spoil any half-sent command and end it. True if the controller's error shows it gone.

        This must come before any binary frame: a 0DH in one would end a half-typed `R10=12`, and
        its FFH may end a binary write that was cut short. `meanwhile` runs while it is on the wire.
        """
        port = Port(self.port.node)
        port.line_feeds = False  # one that follows is harmless, so it is not waited for
        query = AsciiQuery(port, SPOILER, "?")
        self._buffer = b""
        self.link.receive(0)
        self.link.send(query.frame)
        self.tap.sent(query.frame)
        meanwhile()
        deadline = self.clock.now() + self.cost_of(query) + allowance
        found = self._await(
            query, hunting=True, wait_for_more=False, deadline=deadline, allowance=allowance
        )
        self.heard, self._buffer = self._buffer, b""
        if found:
            self.tap.received(self.heard, query.frame)
        else:
            self.tap.timed_out(self.heard)
        return found is not None

    def respond(self, query: Query, found: Found) -> bool:
        if found.may_grow and isinstance(query, AsciiQuery) and query.kind != "done":
            self.port.line_feeds = False  # we waited for one in vain
        return False
