"""The counts of a line that is listened to, and what they say is wrong with it."""

from collections import Counter
from typing import Any

from ctcterm.model.text import count, duration
from ctcterm.service.listening.conversation import Heard
from ctcterm.service.listening.pairing import UNASKED

SLOW_SECONDS = 0.25  # panels commonly give up after 0.3 to 1 s
_FEWEST_HASTY, _HASTY_PART = 3, 0.02  # a lone master looks hasty now and then, after a bad frame
_MOST_NAMED = 3
_MOST_KINDS = 100  # of errors that are told apart


class Health:
    def __init__(self) -> None:
        self.kinds: Counter[str] = Counter()
        self.writes = self.error_replies = self.in_doubt = self.unasked = 0
        self.hasty = self.slow = self.stray_bytes = 0
        self._errors: Counter[str] = Counter()
        self._asked: Counter[str] = Counter()  # by party
        self._silent: Counter[str] = Counter()
        self._answering: set[str] = set()
        self._milliseconds: Counter[int] = Counter()

    def note(self, heard: Heard, request_words: str) -> None:
        self.kinds[heard.kind] += 1
        party = heard.asked.party
        if heard.kind == "request":
            self._asked[party] += 1
            self.writes += heard.asked.writes
            self.hasty += heard.is_hasty
        elif heard.kind == "silence":
            self._silent[party] += 1
        elif heard.kind == "stray":
            self.stray_bytes += len(heard.data)
        elif heard.kind == "reply":
            self._note_reply(heard, request_words)

    def _note_reply(self, heard: Heard, request_words: str) -> None:
        self.unasked += heard.doubt == UNASKED
        self.in_doubt += heard.doubt not in ("", UNASKED)
        if heard.answer is None or heard.latency is None:
            return
        self._answering.add(heard.asked.party)
        if heard.answer.error:
            self.error_replies += 1
            words = heard.answer.error + ("" if heard.doubt else f" (to {request_words})")
            self._errors[words if len(self._errors) < _MOST_KINDS else heard.answer.error] += 1
        if not heard.asked.seconds:
            self._milliseconds[round(heard.latency * 1000)] += 1
            self.slow += heard.latency > SLOW_SECONDS

    def latency(self, part: float) -> float | None:
        """Seconds within which that part of the replies began."""
        left = part * self._milliseconds.total()
        for milliseconds, replies in sorted(self._milliseconds.items()):
            if (left := left - replies) <= 0:
                return milliseconds / 1000
        return None

    def counts(self) -> dict[str, Any]:
        return {
            "requests": self.kinds["request"],
            "writes": self.writes,
            "replies": self.kinds["reply"],
            "unanswered": self.kinds["silence"],
            "damaged": self.kinds["damaged"],
            "error_replies": self.error_replies,
            "slow_replies": self.slow,
            "replies_in_doubt": self.in_doubt,
            "replies_without_request": self.unasked,
            "echoes": self.kinds["echo"],
            "stray_bytes": self.stray_bytes,
            "latency": {"median": self.latency(0.5), "longest": self.latency(1.0)},
        }

    def problems(self) -> dict[str, str]:
        """Each in words, by a key for scripts; the gravest first."""
        problems = {
            "two_masters": self._two_masters(),
            "no_replies": self._no_replies(),
            "no_requests": self._no_requests(),
            "damaged": self._damaged(),
            "error_replies": self._error_replies(),
            "slow_replies": self._slow_replies(),
        }
        return {key: words for key, words in problems.items() if words}

    def remarks(self) -> list[str]:
        remarks = []
        if self.in_doubt:
            remarks.append(
                f"No value was taken from {replies(self.in_doubt)} whose request is in doubt, as "
                "happens at the start and after each lost or damaged frame."
            )
        if self.kinds["echo"]:
            remarks.append(
                "Frames are heard twice: an adapter echoes, or both ports are on a wire."
            )
        return remarks

    def _two_masters(self) -> str:
        if self.hasty < max(_FEWEST_HASTY, _HASTY_PART * self.kinds["request"]):
            return ""
        return (
            f"{count(self.hasty, 'request')} did not wait for the reply to the one before. "
            "Two masters may share the line, or one has far too short a timeout."
        )

    def _no_replies(self) -> str:
        if not (silences := self.kinds["silence"]):
            return ""
        if not self.kinds["reply"]:
            return (
                f"No reply was heard to {count(self.kinds['request'], 'request')}. The device is "
                "off, cut off, or set to another rate or address; or the tap hears only the "
                "master's wire."
            )
        dead = [party for party in self._silent if party and party not in self._answering]
        lost = f"{silences:,} of {count(self.kinds['request'], 'request')} got no reply in time."
        if dead:
            named = ", ".join(dead[:_MOST_NAMED]) + (", ..." if len(dead) > _MOST_NAMED else "")
            return f"{lost} Nothing ever answers as {named}: check its address, power and cable."
        return f"{lost} The device misses requests, or is slower than the master's timeout."

    def _no_requests(self) -> str:
        if self.unasked <= 1:  # the first may answer a request from before the start
            return ""
        if not self.kinds["request"]:
            return (
                f"{replies(self.unasked)} and no request were heard. The tap hears only the "
                "device's wire, or the device sends unasked. Values need both wires."
            )
        return (
            f"{replies(self.unasked)} fitted no request. The device repeats itself or answers "
            "very late, two devices have one address, or the tap loses requests."
        )

    def _damaged(self) -> str:
        if not (damaged := self.kinds["damaged"]):
            return ""
        frames = damaged + self.kinds["request"] + self.kinds["reply"]
        return (
            f"{damaged:,} of {count(frames, 'frame')} had a bad checksum or made no sense. "
            "Look for noise, a bad ground or shield, missing termination, or two that send at once."
        )

    def _error_replies(self) -> str:
        if not self.error_replies:
            return ""
        commonest = "; ".join(words for words, _ in self._errors.most_common(_MOST_NAMED))
        return f"The device refused {count(self.error_replies, 'request')}: {commonest}."

    def _slow_replies(self) -> str:
        if not self.slow:
            return ""
        return (
            f"{replies(self.slow)} took over {duration(SLOW_SECONDS)} to begin, and the slowest "
            f"{duration(self.latency(1.0) or 0)}. Compare that with the master's timeout."
        )


def replies(number: int) -> str:
    return "1 reply" if number == 1 else f"{number:,} replies"
