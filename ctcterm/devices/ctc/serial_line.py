"""What the binary and the ASCII protocol share on a serial port."""

from ctcterm.devices.ctc.ascii.frames import AsciiQuery, Port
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

    def respond(self, query: Query, found: Found) -> bool:
        if found.may_grow and isinstance(query, AsciiQuery) and query.kind != "done":
            self.port.line_feeds = False  # we waited for one in vain
        return False
