"""Ports that are only listened to."""

import threading
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.link.base import REAL_TIME, Link
from ctcterm.link.target import parse_target
from ctcterm.model.errors import LinkError, UsageError
from ctcterm.model.framing import ControlLines, Framing

_POLL_SECONDS = 0.002  # two ports are looked at in turn, and this is how well their times agree
_WAIT_SECONDS = 0.02


class Receiver:
    """A link without its `send`, so that no code above can put a byte on the line."""

    def __init__(self, link: Link) -> None:
        self.name, self.has_rate = link.name, link.baud is not None
        self.receive, self.close = link.receive, link.close
        self.set_baud, self.set_framing = link.set_baud, link.set_framing


def open_receiver(name: str, baud: int) -> Receiver:
    """RTS and DTR are left off, as either may turn an RS-485 driver on."""
    target = parse_target(name)
    if target.scheme == "socket":
        from ctcterm.link.network import SocketLink

        return Receiver(SocketLink(name, target.place, target.port))
    if target.scheme not in ("serial", "rfc2217"):
        raise UsageError(
            f"{name} carries nobody else's traffic. Name a serial port, rfc2217:// or socket://"
        )
    from ctcterm.link.serial_port import SerialLink

    place = target.place if target.scheme == "serial" else target.url
    return Receiver(SerialLink(place, baud, lines=ControlLines(rts=False, dtr=False)))


class Chunk(NamedTuple):
    port: int
    data: bytes
    time: float  # steady
    silent_until: float  # the look before this one


class Ears:
    """Notes when bytes arrive, on a thread that does nothing else, so that the times are true."""

    def __init__(self, receivers: Sequence[Receiver]) -> None:
        self._receivers = receivers
        self._chunks: deque[Chunk] = deque()
        self._read_until = REAL_TIME.steady()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="ctcterm ears", daemon=True)
        self.lost: LinkError | None = None

    def start(self) -> None:
        self._thread.start()

    def _run(self) -> None:
        is_single = len(self._receivers) == 1
        try:
            while not self._closing.wait(0 if is_single else _POLL_SECONDS):
                heard = [each.receive(_WAIT_SECONDS * is_single) for each in self._receivers]
                now = REAL_TIME.steady()
                self._chunks += [
                    Chunk(port, data, now, self._read_until)
                    for port, data in enumerate(heard)
                    if data
                ]
                self._read_until = now
        except LinkError as error:
            self.lost = LinkError(
                f"listening has ended: {error}. It does not reconnect, as it could not tell "
                "another line from this one. Start it again"
            )

    def take(self) -> tuple[list[Chunk], float]:
        """What has arrived, and the time up to which that is everything."""
        until = self._read_until
        return [self._chunks.popleft() for _ in range(len(self._chunks))], until

    def tune(self, baud: int, framing: Framing) -> None:
        for receiver in self._receivers:
            if receiver.has_rate:
                receiver.set_baud(baud)
                receiver.set_framing(framing)
        self._chunks.clear()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()
        for receiver in self._receivers:
            receiver.close()
