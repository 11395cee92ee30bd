"""A line whose replies carry no transaction number, so that only their order ties them to requests.

Two things put such a line one reply behind, with every checksum right:

- A late reply. After any timeout or bad frame, a *marker* is sent: a read whose reply is of a
  kind that nothing outstanding can have. Everything before that reply is thrown away.
- A doubled reply. It shows as a reply equal to the one before, which honest neighbours are too.
  From then until a reply of another kind, replies are held back, and given out only once a
  marker has come back with nothing in front of it. So that steady values cost nothing, the
  marker is spared when they all say what they said a moment ago, and came right on time: a
  copy comes early.
"""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ctcterm.devices.lines.base import BUSY_SECONDS, READ_TRIES, Found, Line, Memory, Query, attempt
from ctcterm.devices.lines.timing import Doze, Timing
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.model.errors import DeviceError, Garbled, Ignored, LinkError, NoAnswer, Refused
from ctcterm.model.options import Options

_IDLE_NOISE = b"\x00\xff\n"
_MARKER_TRIES = 4  # a device that misses this many in a row has stopped answering
_MOST_JUNK = 2048  # bytes that may keep a deadline moving
_GROW_SECONDS = 0.06  # the wait for more of a reply that may grow: over three of USB's 16 ms lumps
_MEMORY_SECONDS = 1.0  # an older reply is no evidence that a value is steady
_WARY_EXCHANGES = 2000  # a line that has sent stray bytes once is likely to again
_MOST_SURPLUS = 256  # bytes past a reply's size that may still be an echo or a late reply
_SLOWEST_BYTE_TIME = 11 / 1200  # behind a terminal server the rate is only a guess
_PAUSE_SECONDS = 0.1  # the longest pause inside a reply that is still arriving


class _Answer(NamedTuple):
    payload: bytes
    doubtful: bool = False  # it may be the answer to the request before
    repeats: bool = False  # it equals the reply before
    on_time: bool = False


class OrderedLine(Line):
    def __init__(self, link: Link, tap: Tap, options: Options) -> None:
        super().__init__(link, tap, options)
        self.echoing = False
        self._buffer = b""
        self._outstanding: set[Hashable] = set()
        self._out_of_step = False
        self._upsets = 0
        self._wary_until = 0
        self._last: tuple[frozenset[Hashable], bytes, bytes] = (frozenset(), b"", b"")
        self._maybe_behind = False
        self._only_asked: bytes | None = None  # since it may have fallen behind
        self._skipped = b""
        self._timing = Timing(link)

    @abstractmethod
    def markers(self) -> Sequence[Query]:
        """Harmless reads with replies of different kinds, the best first."""

    def unjam(self, attempt: int) -> None:
        """Before a marker, free a device that waits for the rest of a damaged request."""

    def respond(self, query: Query, found: Found) -> bool:
        """Acknowledge a reply where the protocol wants it. True if it will be sent again."""
        return False

    def closing_marker(self) -> Query:
        """A marker whose reply no error of a write resembles."""
        return self.markers()[0]

    def marker_seen(self, marker: Query, payload: bytes) -> None:
        """A chance to notice that another device is answering."""

    def probe(self, query: Query, allowance: float) -> Found | None:
        """One try at a device that may not be there."""
        self._buffer = b""
        self.link.receive(0)
        found = self._exchange(query, hunting=True, allowance=allowance)
        if found:
            self._in_step(query, found)
            self._wary_until = 0  # what an earlier program left behind says nothing of the line
        return found

    def make_ready(self) -> None:
        try:
            self._sweep()
        except LinkError:
            if not self.reopen_if_idle():
                raise
        if self._out_of_step:
            self._resynchronize()

    def forget_connection(self) -> None:
        self._buffer = b""
        self.distrust()

    def ask(self, query: Query, tries: int = READ_TRIES) -> bytes:
        answer = self._ask(query, tries)
        if answer.doubtful and not self._proves_in_step(self._upsets):
            answer = self._ask(query, tries, wary=True)
        return answer.payload

    def ask_all(self, queries: Sequence[Query], memory: Memory) -> list[bytes | DeviceError]:
        replies: list[bytes | DeviceError] = []
        doubtful: list[int] = []
        again: list[int] = []
        upsets, needs_proof = self._upsets, False
        for index, query in enumerate(queries):
            try:
                answer = self._ask(query)
            except DeviceError as error:
                replies.append(error)
                continue
            replies.append(answer.payload)
            if answer.doubtful:
                known, when = memory.get(query.frame, (None, 0.0))
                steady = answer.payload == known and self.last_reply_at - when < _MEMORY_SECONDS
                needs_proof = needs_proof or not (steady and answer.on_time)
                doubtful.append(index)
                if answer.repeats and known not in (None, answer.payload):
                    again.append(index)  # a copy, with the true reply lost, would look like this
        if needs_proof and not self._proves_in_step(upsets):
            again = doubtful
        for index in again:
            replies[index] = attempt(self._ask_alone, queries[index])
        for query, reply in zip(queries, replies, strict=True):
            if isinstance(reply, bytes):
                memory[query.frame] = (reply, self.last_reply_at)
        return replies

    def _ask_alone(self, query: Query) -> bytes:
        return self._ask(query, wary=True).payload

    def tell(self, query: Query) -> bytes:
        if self._maybe_behind or query.kinds & self._last[0]:
            self._out_of_step = True
        with self.staying_connected():
            self.make_ready()
        found = self._exchange(query, wait_for_more=False)
        if found and found.may_grow:  # only what follows tells an acknowledgement from an error
            marker = self.closing_marker()
            if closed := self._exchange(marker, hunting=True):
                found = query.find(found.payload + self._skipped)
                self._in_step(marker, closed)
            else:
                found = None
                self._upset(marker)
        elif found and not found.damaged:
            self._last, self._maybe_behind = (query.kinds, query.frame, found.payload), False
        if found is None or found.damaged:
            self._upset(query)
            raise Garbled("no acknowledgement came")
        if found.refusal:
            self._upset(query)
            raise found.error()
        return found.payload

    def distrust(self) -> None:
        """Take it that anything may be on its way, as after bytes typed at the console."""
        self._out_of_step = True

    def _ask(self, query: Query, tries: int = READ_TRIES, *, wary: bool = False) -> _Answer:
        refusal, failures, silences = "", 0, 0
        setback: Found | None = None
        while failures < tries:
            self.give_way()
            try:
                self.make_ready()
                found = self._exchange(query)
            except LinkError:
                if not self.reopen_if_idle():
                    raise
                failures += 1
                continue
            if found is None or found.damaged:
                failures += 1
                silences += found is None and not self._skipped
            elif found.setback:
                failures, setback = failures + 1, found
                if found.setback == "busy":
                    self.clock.sleep(BUSY_SECONDS)
            elif found.refusal == refusal != "":
                self._last = (query.kinds, query.frame, b"")
                raise Refused(refusal)
            elif found.refusal:  # perhaps of a damaged request, or a copy: only a repeat counts
                failures += refusal != ""
                refusal = found.refusal
            else:
                answer = self._weigh(query, found.payload)
                came_early = self._timing.is_steady(query) and self._timing.was_early(query)
                wary = wary or came_early or self.tap.exchanges < self._wary_until
                if not (answer.doubtful and wary):
                    return answer
            self._upset(query)
        self.make_ready()
        if setback:
            raise setback.error()
        if silences == tries:
            raise Ignored("the device does not answer this request")
        raise Garbled("no valid reply: the line is noisy")

    def _weigh(self, query: Query, payload: bytes) -> _Answer:
        kinds, frame, last_payload = self._last
        self._last = (query.kinds, query.frame, payload)
        if kinds.isdisjoint(query.kinds):
            self._maybe_behind = False
        elif payload == last_payload and not self._maybe_behind:
            self._maybe_behind, self._only_asked = True, frame
        if query.frame != self._only_asked:
            self._only_asked = None
        if not self._maybe_behind or self._only_asked:
            return _Answer(payload)
        on_time = self._timing.is_steady(query) and not self._buffer
        return _Answer(payload, doubtful=True, repeats=payload == last_payload, on_time=on_time)

    def _proves_in_step(self, upsets_before: int) -> bool:
        if self._maybe_behind:
            self._sweep()
            self._resynchronize()
        return self._upsets == upsets_before

    def _upset(self, query: Query | None = None) -> None:
        self._upsets += 1
        self._out_of_step = True
        self._outstanding |= query.kinds if query else self._last[0]

    def _skip(self, junk: bytes) -> None:
        if junk.strip(b"\n"):
            self.tap.skip(junk)
        if junk.strip(_IDLE_NOISE) and not self._out_of_step:
            # A line that sends unasked bytes may double a reply and lose the next, which no
            # marker can show. For a while, every doubtful reply is asked for again.
            self._wary_until = self.tap.exchanges + _WARY_EXCHANGES
            self._upset()

    def _sweep(self) -> None:
        if leftover := self._buffer + self.link.receive(0):
            self._buffer = b""
            self._skip(leftover)

    def _resynchronize(self) -> None:
        self._outstanding |= self._last[0]
        markers = [m for m in self.markers() if self._outstanding.isdisjoint(m.kinds)]
        if not self._out_of_step:  # only a proof is wanted, so the shortest will do
            markers.sort(key=self.cost_of)
        for tried, marker in enumerate(markers[:_MARKER_TRIES]):
            if self._out_of_step:
                self.unjam(tried)
            if found := self._exchange(marker, hunting=True):
                self._in_step(marker, found)
                return
            self._upset(marker)
        raise NoAnswer("the device has stopped answering")

    def _in_step(self, marker: Query, found: Found) -> None:
        self._outstanding.clear()
        self._out_of_step = self._maybe_behind = False
        self._last = (marker.kinds, marker.frame, found.payload)
        self.marker_seen(marker, found.payload)

    def _exchange(
        self,
        query: Query,
        *,
        hunting: bool = False,
        wait_for_more: bool = True,
        allowance: float | None = None,
    ) -> Found | None:
        self.keep_gap()
        sent_at = self.clock.now()
        self.link.send(query.frame)
        self.tap.sent(query.frame)
        size = len(query.frame) + query.reply_size
        allowance = allowance or self.allowance
        for _ in range(READ_TRIES):
            deadline = self.clock.now() + size * self.link.byte_time + allowance
            found = self._await(
                query,
                hunting=hunting,
                wait_for_more=wait_for_more,
                deadline=deadline,
                allowance=allowance,
            )
            if found is None:
                self._skipped, self._buffer = self._buffer, b""
                self.tap.timed_out(self._skipped)
                return None
            self._skipped, reply = (
                self._buffer[: found.start],
                self._buffer[found.start : found.end],
            )
            self._buffer = self._buffer[found.end :]
            if self._skipped:
                self._skip(self._skipped)
                if self._out_of_step and not hunting:
                    self._outstanding |= query.kinds
            if found.damaged:
                self.tap.damaged(reply)
            else:
                self.tap.received(reply, query.frame, found.refusal)
                self.measure(sent_at, len(query.frame) + len(reply))
                self._timing.note(self.last_reply_at - sent_at, len(query.frame) + len(reply))
            if not self.respond(query, found):
                break
        return found

    def _await(
        self, query: Query, *, hunting: bool, wait_for_more: bool, deadline: float, allowance: float
    ) -> Found | None:
        link, now = self.link, self.clock.now
        echo_due = self.echoing or not query.answered_in_kind
        found, doze, due = None, Doze(query, link, now()), deadline
        while chunk := link.receive(deadline - now()):
            self._buffer += chunk
            if echo_due and self._drop_echo(query.frame):
                echo_due = False
            lead = self._buffer.lstrip(_IDLE_NOISE[:2])
            if not (echo_due and query.frame.startswith(lead)):
                found = query.find(self._buffer, hunting=hunting)
            if found and not (found.may_grow and wait_for_more):
                break
            moment, size = now(), len(self._buffer)
            if size > _MOST_JUNK:
                break
            if found:
                deadline = moment + _GROW_SECONDS + 2 * link.byte_time
                continue
            # Bytes are flowing, so the line may just be slow. But they buy no more time than they
            # take to send, or a device that talks by itself would keep this waiting.
            next_by = moment + min(allowance, _PAUSE_SECONDS) + link.byte_time
            deadline = max(deadline, min(next_by, due + self._time_for(size, query)))
            if moment > deadline:
                break
            self.clock.sleep(doze.seconds(moment, self._buffer))
        return found

    def _time_for(self, size: int, query: Query) -> float:
        expected = min(size, query.reply_size)
        surplus = min(size - expected, _MOST_SURPLUS) * self.link.byte_time
        if not self._measured:  # nothing has been answered, so there is no late reply to sit out
            surplus = min(surplus, _PAUSE_SECONDS)
        return expected * _SLOWEST_BYTE_TIME + surplus

    def _drop_echo(self, frame: bytes) -> bool:
        at = self._buffer.find(frame)
        if at < 0 or (self._buffer[:at].strip(_IDLE_NOISE) and not self.echoing):
            return False
        self._buffer = self._buffer[:at] + self._buffer[at + len(frame) :]
        self.echoing = True
        self.tap.echo(frame)
        return True
