"""Kermit packets over a link, one at a time, each sent until it is answered."""

from collections.abc import Callable

from ctcterm.link.base import Link
from ctcterm.model.errors import Garbled, NoAnswer, Refused
from ctcterm.service.disk import kermit_packets as k
from ctcterm.service.disk.kermit_packets import Packet, Terms

_ANSWER_SECONDS = 3.0  # a flash disk stalls while it erases
_PAUSE_SECONDS = 0.4  # within a packet; a longer one means that its end was lost
_NEXT_SECONDS = 0.1  # for a right packet that follows a wrong one
_QUIET_SECONDS = 0.3
_LOOK_SECONDS = 0.25  # between chances to cancel
_MOST_SILENCES = 4
MOST_TRIES = 25
_SLOWEST_PACKET = k.LONGEST * 11 / 1200  # seconds, so that a line that never rests still ends
# A packet with a wrong check. Any Kermit answers it, and nothing else obeys it.
_NUDGE = b"\x01# D0\r"


class KermitLine:
    def __init__(self, link: Link, timeout: float | None) -> None:
        self.link = link
        self.terms = Terms()
        self.repeats = 0  # packets that were sent again
        self.may_cancel: Callable[[], None] = lambda: None
        self._allowance = max(timeout or 0, _ANSWER_SECONDS)
        self._buffer = self._last = b""
        self._sent_by = 0.0

    def send(self, packet: Packet) -> None:
        self._send(k.frame(packet, self.terms))

    def _send(self, frame: bytes) -> None:
        self._last = frame
        self._sent_by = self.link.clock.now() + len(frame) * self.link.byte_time
        self.link.send(frame)

    def exchange(
        self, packet: Packet, fits: Callable[[Packet], bool], tries: int = MOST_TRIES
    ) -> Packet:
        return self.repeat(k.frame(packet, self.terms), fits, tries)

    def repeat(
        self, frame: bytes, fits: Callable[[Packet], bool], tries: int = MOST_TRIES
    ) -> Packet:
        """The answer that `fits`. Raises Refused with the words of an error packet."""
        silences = 0
        self._send(frame)
        for _ in range(tries):
            if answer := self._await(fits):
                if answer is not k.DAMAGED:
                    return answer
                silences = 0
            elif (silences := silences + 1) == _MOST_SILENCES:
                raise NoAnswer(f"the Kermit server on {self.link.name} has stopped answering")
            self.repeats += 1
            # After a restart the port obeys text, so a file's text goes again only to a Kermit.
            is_data = frame.partition(k.MARK)[2][2:3] == b"D"
            self._send(_NUDGE if is_data and silences else frame)
        raise Garbled("too many packets were damaged: the line is noisy. Try a lower baud rate")

    def _await(self, fits: Callable[[Packet], bool]) -> Packet | None:
        """DAMAGED if only others came. Answering each of those would double all that follow."""
        outcome, seconds = None, None
        for _ in range(MOST_TRIES):
            if (answer := self.receive(seconds)) is None:
                break
            if fits(answer):
                return answer
            if answer.kind == "E":
                raise Refused(f"the controller answers {self.text_of(answer)[:120]!r}")
            outcome = k.DAMAGED
            seconds = seconds if answer.kind == "Y" else _NEXT_SECONDS  # ours may be on its way
        return outcome

    def receive(self, seconds: float | None = None) -> Packet | None:
        """None after silence."""
        now, heard = self.link.clock.now, False
        deadline = max(now(), self._sent_by) + (seconds or self._allowance)
        give_up = deadline + _SLOWEST_PACKET
        while True:
            before = self._buffer
            packet, self._buffer = k.cut(before, self.terms.check)
            if packet and self._last.strip(b"\0\r\n") in before[: len(before) - len(self._buffer)]:
                continue  # a two-wire adapter's echo
            if packet:
                return packet
            if now() >= min(deadline, give_up):
                self._buffer = b""
                return k.DAMAGED if heard and before else None
            self.may_cancel()
            if data := self.link.receive(min(deadline - now(), _LOOK_SECONDS)):
                self._buffer, heard = self._buffer + data, True
                deadline = now() + _PAUSE_SECONDS if k.MARK in self._buffer else deadline

    def text_of(self, packet: Packet) -> str:
        try:
            return k.decode(packet.data, self.terms).decode(errors="replace").strip()
        except ValueError:
            return ""

    def hears(self, text: bytes, seconds: float) -> bool:
        now, heard = self.link.clock.now, b""
        give_up = now() + seconds
        while text not in heard and now() < give_up:
            heard += self.link.receive(give_up - now())
        return text in heard

    def settle(self, quiet: float = _QUIET_SECONDS) -> None:
        """Let pass whatever is still on its way."""
        give_up = self.link.clock.now() + _SLOWEST_PACKET
        while self.link.receive(quiet) and self.link.clock.now() < give_up:
            pass
        self._buffer = b""
