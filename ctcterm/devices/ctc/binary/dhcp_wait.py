"""A 5200 or 5300 that is still looking for a DHCP server, and serves only its set-up registers.

The manual does not say whether it refuses the rest or ignores it, nor whether it tells its counts.
So it is known by this alone: register 1 is not served, and the IP address's is. A controller that
has served one ordinary read is never asked about it.
"""

import contextlib
from collections.abc import Sequence

from ctcterm.devices.ctc.addresses import register
from ctcterm.devices.ctc.ascii.frames import AsciiQuery
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.frames import BinaryQuery
from ctcterm.devices.ctc.binary.lines import BinaryLine
from ctcterm.devices.ctc.system_registers import FIRST_IP_OCTET, readouts
from ctcterm.devices.family import QUICK_ALLOWANCE, SPOILER
from ctcterm.devices.lines.base import READ_TRIES, Found, Memory, Query, attempt
from ctcterm.model.address import Address
from ctcterm.model.errors import DeviceError, Garbled, LinkError, NoAnswer, Refused
from ctcterm.model.profile import Profile

WAITING = (
    "the controller is still looking for a DHCP server, so it has not started its program and "
    "serves only registers from 20000. Check its network cable, or give it an address "
    "with `ctcterm setup`"
)
FIRST_SERVED = 20000
NO_COUNTS = bytes(c.COUNTS.reply.size() if c.COUNTS.reply else 0)

_RECHECK_SECONDS = 5.0  # a recheck that is ignored holds the line for two timeouts
_ORDINARY = BinaryQuery(c.READ_REGISTER, 1)
# The second octet: the first one's frame holds a P, with which commands begin in ASCII.
_SET_UP = BinaryQuery(c.READ_REGISTER, FIRST_IP_OCTET + 1)
_MAY_BE_SERVED_EARLY = (c.COUNTS, c.OTHER_COUNTS, c.READ_STATUS)


def is_served(address: Address) -> bool:
    return address.area == "R" and address.number >= FIRST_SERVED


def waiting_profile(model: str) -> Profile:
    served = [each for each in readouts(has_dns=False) if each.section == "Network"]
    return Profile(
        model,
        frozenset({"system"}),
        missing={"io": WAITING, "table": WAITING, "tasks": WAITING, "status": WAITING},
        readouts=tuple(served),
        first_look=tuple(map(register, range(FIRST_IP_OCTET, FIRST_IP_OCTET + 4))),
        warning=WAITING,
    )


def _register_of(query: Query) -> int:
    """0 for any other request."""
    is_one = isinstance(query, BinaryQuery) and query.command in (c.READ_REGISTER, c.WRITE_REGISTER)
    return int.from_bytes(query.frame[3:5], "little") if is_one else 0


class BootingLine(BinaryLine):
    """A binary line whose controller may not have finished booting."""

    is_waiting = False
    _has_booted = False
    _checked_at = 0.0

    def finds_it_waiting(self, allowance: float = QUICK_ALLOWANCE) -> bool:
        """For a line that has no order to lose: before a connection, or at its end."""
        # Twice, as one lost reply must not make a running controller pass for a waiting one.
        if all(
            self.probe(_SET_UP, allowance) and not self.probe(_ORDINARY, allowance)
            for _ in range(2)
        ):
            self._begin_waiting()
            self.distrust()
        return self.is_waiting

    def _begin_waiting(self) -> None:
        self.is_waiting, self._checked_at = True, self.clock.now()

    def markers(self) -> Sequence[Query]:
        if not self.is_waiting:
            return super().markers()
        return [AsciiQuery(self.port, SPOILER, "?"), _SET_UP, AsciiQuery(self.port, "R0", "<")]

    def unjam(self, attempt: int) -> None:
        if self.is_waiting and not attempt:
            # The filler's own error is awaited, or it would pass for the marker's.
            self._may_hold_text = not self.clear(self.allowance)
        else:
            super().unjam(attempt)

    def respond(self, query: Query, found: Found) -> bool:
        if not (self._has_booted or self.is_waiting or found.refusal or found.damaged):
            is_binary = isinstance(query, BinaryQuery) and query.command not in _MAY_BE_SERVED_EARLY
            self._has_booted = is_binary and _register_of(query) < FIRST_SERVED
        return super().respond(query, found)

    def ask(self, query: Query, tries: int = READ_TRIES) -> bytes:
        if self._has_booted:
            return super().ask(query, tries)
        if self.is_waiting:
            self._recheck()
        else:
            try:
                return super().ask(query, tries)
            except (Refused, NoAnswer) as error:
                if not self._is_explained(query, error):
                    raise
        if _register_of(query) < FIRST_SERVED:
            raise Refused(WAITING)
        return super().ask(query, tries)

    def ask_all(self, queries: Sequence[Query], memory: Memory) -> list[bytes | DeviceError]:
        replies: list[bytes | DeviceError] = []
        while not self._has_booted and len(replies) < len(queries):
            replies.append(attempt(self.ask, queries[len(replies)]))
        return replies + super().ask_all(queries[len(replies) :], memory)

    def _is_explained(self, query: Query, error: Refused | NoAnswer) -> bool:
        with self.tap.probe():
            if isinstance(error, NoAnswer):
                return not self._has_booted and self.finds_it_waiting()
            if self._has_booted or _register_of(query) >= FIRST_SERVED:
                return False
            try:
                if not self._serves(_ORDINARY) and self._serves(_SET_UP):
                    self._begin_waiting()
            except NoAnswer:
                if not self.finds_it_waiting():
                    raise
        return self.is_waiting

    def _serves(self, query: Query) -> bool:
        try:
            super().ask(query, tries=2)
        except Refused:
            return False
        return True

    def _recheck(self) -> None:
        if self.clock.now() - self._checked_at > _RECHECK_SECONDS:
            with self.tap.probe(), contextlib.suppress(Garbled):  # it is no fault of the read's
                if self._serves(_ORDINARY):
                    raise LinkError("the controller has found its address, and is starting")
            self._checked_at = self.clock.now()
