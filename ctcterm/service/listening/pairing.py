"""Which request a reply answers, and whether that is beyond doubt.

Most replies do not say what was asked. So every request that may still be answered is kept, and a
reply counts only if all those that it fits are the same request. A request with no reply would
then leave doubt for ever, as every later reply may be one behind. It ends with a reply of another
shape, or with several signs that the line is in step.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import NamedTuple

from ctcterm.devices.dialect import Answer, Asked, Dialect
from ctcterm.service.listening.pieces import Piece

_LATEST_REPLY_SECONDS = 10.0
_JOINING_SECONDS = 0.5  # after so long a silence, nothing from before the start is awaited
_JITTER_SECONDS = 0.03  # two USB lumps
_LATE_SECONDS, _LATE_RATIO = 0.25, 5  # a reply is late if it is over both, the second to the usual
_SIGNS_NEEDED = 3
_TIMING_SECONDS = 0.004  # by which frames seem to overlap, on adapters that deliver at once
_TURNS_ON_TWO_PORTS = 8  # adapters that deliver in lumps make an overlap sooner
_MOST_OPEN, _MOST_REMEMBERED = 200, 2000

MAY_BE_ANOTHERS = "it may answer another request"
UNASKED = "its request was not heard"
_TOO_LATE = "it came so late that a request may have been missed"


@dataclass(eq=False)
class Request:
    time: float
    data: bytes = b""  # none for one that was not heard, or not understood
    asked: Asked = Asked()  # noqa: RUF009 - a tuple
    port: int = -1


class Pair(NamedTuple):
    """With `doubt`, the rest is only the likeliest reading."""

    request: Request | None
    answer: Answer | None
    latency: float | None
    doubt: str = ""


class Pairer:
    def __init__(self, dialect: Dialect, byte_time: float, start: float, *, ports: int) -> None:
        self._dialect, self._byte_time = dialect, byte_time
        self._open: list[Request] = []
        self._is_shaky = True  # more may be open than just the last request
        self._has_two_ports = ports > 1
        self._trusts_turns = True  # until the first mishap
        self._clean_turns = 0
        self._signs = self._requests_since_reply = 0
        self._replied_at, self._last_reply, self._was_in_doubt = start, b"", False
        self._latencies: deque[float] = deque(maxlen=15)
        self._last_replies: dict[bytes, bytes] = {}

    def join(self, time: float) -> None:
        """The first thing is heard. If that is soon, a request may have gone just before."""
        if time - self._replied_at < _JOINING_SECONDS:
            self._open.append(Request(time))

    def ask(self, request: Request) -> None:
        self._give_up(request.time)
        self._requests_since_reply += 1
        if self._requests_since_reply > 1:
            self.distrust()
        self._open.append(request)
        if len(self._open) > _MOST_OPEN:
            self._open[:2] = [Request(self._open[1].time)]

    def distrust(self) -> None:
        self.unsettle()
        self._trusts_turns = False

    def unsettle(self) -> None:
        """The order is unsure, although nothing has gone wrong on the line."""
        self._is_shaky, self._signs, self._clean_turns = True, 0, 0

    def follows_pause(self, reply: Piece) -> bool:
        began = reply.time - len(reply.data) * self._byte_time
        return not self._last_reply or began - self._replied_at > _JITTER_SECONDS

    def missed_one(self, time: float) -> None:
        """What was just heard, or not heard, may have been a request."""
        trusts_turns = self._trusts_turns and not self._latencies  # joining in mid-frame
        self._open = [*self._open[-_MOST_OPEN:], Request(time)]
        self.distrust()
        self._trusts_turns = trusts_turns and len(self._open) <= 2

    def _give_up(self, now: float) -> None:
        self._open = [
            each
            for each in self._open
            if now - each.time < _LATEST_REPLY_SECONDS + each.asked.seconds
        ]

    def awaits(self, reply: Piece) -> bool:
        self._give_up(reply.time)
        return any(not each.data or self._answer(each, reply) for each in self._open)

    @property
    def usual_latency(self) -> float | None:
        return median_low(self._latencies) if self._latencies else None

    def _answer(self, request: Request, reply: Piece) -> Answer | None:
        return self._dialect.answer(request.data, reply.data) if request.data else None

    def pair(self, reply: Piece, overtaken: Sequence[bytes] = ()) -> Pair:
        """`overtaken` are requests that fit, and arrived on the other port just after `reply`."""
        self._give_up(reply.time)
        answers = {each: self._answer(each, reply) for each in self._open}
        heard = [each for each, answer in answers.items() if answer]
        if not heard:
            return self._unasked(reply)
        newest, answer = heard[-1], answers[heard[-1]]
        assert answer
        latency = max(reply.time - newest.time - len(reply.data) * self._byte_time, 0.0)
        fitting = [e for e in self._open if answers[e] or not (e.data or answer.names_request)]
        may_be_early = self._is_shaky or latency > self._prompt(latency)
        rivals = {each.data for each in fitting} | set(overtaken if may_be_early else ())
        rivals.discard(newest.data)
        if self._is_shaky and newest is self._open[-1]:
            self._signs += self._is_sign(newest, reply, answer, latency, rivals)
        if self._signs >= _SIGNS_NEEDED:
            self._open, fitting, rivals = [newest], [newest], set()
        # Counting alone cannot clear a backlog, as a device may send a reply twice.
        is_in_backlog = self._was_in_doubt and not self._requests_since_reply
        is_copy = self._was_in_doubt and self._is_hurried_copy(newest, reply)
        is_unsure = bool(rivals) or ((is_in_backlog or is_copy) and not answer.names_request)
        doubt = MAY_BE_ANOTHERS if is_unsure else ""
        self._was_in_doubt = bool(doubt)
        if not is_copy and (self._requests_since_reply or reply.data != self._last_reply):
            self._close(fitting[0])
        if not doubt and not answer.names_request and self._is_late(latency):
            doubt = _TOO_LATE if answer.readings else ""
            self.missed_one(reply.time)
        elif not self._open and not doubt:
            self._is_shaky, self._trusts_turns, self._signs = False, False, 0
        if not rivals:
            self._latencies.append(latency)
        if not doubt:
            self._remember(newest, reply)
        self._note_reply(reply)
        return Pair(newest, answer, latency, doubt)

    def _unasked(self, reply: Piece) -> Pair:
        if unheard := next((each for each in self._open if not each.data), None):
            self._open.remove(unheard)
        elif not self._dialect.is_numbered:
            self.missed_one(reply.time)  # the tap loses requests, or the replies are ahead
        self._note_reply(reply)
        return Pair(None, None, None, UNASKED)

    def _note_reply(self, reply: Piece) -> None:
        self._replied_at, self._last_reply, self._requests_since_reply = reply.time, reply.data, 0

    def _is_hurried_copy(self, request: Request, reply: Piece) -> bool:
        """Whether it repeats the last reply while `request` was still on the other wire."""
        wire = (len(request.data) + len(reply.data)) * self._byte_time
        is_new = reply.data != self._last_replies.get(request.data)
        is_hurried = request.port != reply.port and reply.time - self._replied_at < wire
        return reply.data == self._last_reply and is_new and is_hurried

    def keep_open(self, request: Request) -> None:
        """Its reply may be still to come, after all."""
        if request not in self._open:
            self._open.append(request)
        self._was_in_doubt = True
        self.unsettle()

    def _close(self, oldest: Request) -> None:
        """A device answers in order, so what it was asked before has been passed over."""
        is_ordered = oldest.data and not self._dialect.is_numbered
        place = self._open.index(oldest)
        before = [
            each
            for each in self._open[:place]
            if not is_ordered or each.asked.party != oldest.asked.party
        ]
        self._open = before + self._open[place + 1 :]

    def _prompt(self, latency: float) -> float:
        """The longest latency that is still like the usual one."""
        return 2 * median_low(self._latencies or [latency]) + _JITTER_SECONDS

    def _is_late(self, latency: float) -> bool:
        return latency > max(_LATE_SECONDS, _LATE_RATIO * (self.usual_latency or 0))

    def _is_sign(
        self, request: Request, reply: Piece, answer: Answer, latency: float, rivals: set[bytes]
    ) -> bool:
        """Whether the exchange would hardly look like this, were the replies one behind."""
        last = self._last_replies
        is_its_own = last.get(request.data) == reply.data
        is_a_rivals = any(last.get(rival) == reply.data for rival in rivals)
        if is_a_rivals and not is_its_own:
            self._signs = 0
        if self._requests_since_reply != 1 or (is_a_rivals and not is_its_own):
            return False
        # A device with a reply in hand would have sent it in the pause.
        pause = request.time - len(request.data) * self._byte_time - self._replied_at
        if latency <= self._prompt(latency) < pause:
            return True
        if self._trusts_turns and self._has_taken_turns(request, reply, pause):
            return True
        is_telling = any(value not in (0, 1) for value in answer.readings.values())
        are_known = all(rival in last for rival in rivals)
        return is_its_own and is_telling and are_known and not is_a_rivals

    def _has_taken_turns(self, request: Request, reply: Piece, pause: float) -> bool:
        """On two ports, turns may be each reply overtaking its request; but not with true times."""
        if not self._has_two_ports:
            return True
        wait = reply.time - len(reply.data) * self._byte_time - request.time
        is_clean = min(wait, pause) >= -_TIMING_SECONDS and wait <= _JITTER_SECONDS
        self._clean_turns = self._clean_turns + 1 if is_clean else 0
        return self._clean_turns >= _TURNS_ON_TWO_PORTS

    def _remember(self, request: Request, reply: Piece) -> None:
        if len(self._last_replies) >= _MOST_REMEMBERED:
            self._last_replies.clear()
        self._last_replies[request.data] = reply.data
