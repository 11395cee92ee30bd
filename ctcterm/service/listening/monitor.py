"""All of listening, from the ports' bytes to frames in words: first finding, then following."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ctcterm.devices.words import pairs
from ctcterm.link.receiver import Chunk
from ctcterm.model.framing import Framing
from ctcterm.model.names import Names
from ctcterm.model.options import Options
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.text import count, duration, to_hex
from ctcterm.model.values import show
from ctcterm.service.listening.conversation import Conversation, Heard
from ctcterm.service.listening.finding import (
    Finder,
    Found,
    Speech,
    Tuning,
    byte_time,
    tunings_for,
)
from ctcterm.service.listening.health import Health, replies

_SAMPLE_BYTES = 16
_RAREST_PROTOCOL = 0.05  # a host that speaks binary clears the line with a word of ASCII
_FIXED_WORDS = {
    "damaged": "damaged: a bad checksum, or no frame",
    "stray": "stray bytes",
    "echo": "echo of the frame before",
}


class Told(NamedTuple):
    heard: Heard
    words: str

    @property
    def readings(self) -> Readings:
        """Only those that are beyond doubt."""
        heard = self.heard
        return heard.answer.readings if heard.answer and not heard.doubt else {}


class Monitor:
    """After each `take`, the ports must be at `tuning`."""

    def __init__(
        self,
        options: Options,
        speeches: Sequence[Speech],
        ports: int,
        now: float,
        *,
        has_rate: bool = True,
    ) -> None:
        self._options, self._ports = options, ports
        tunings = tunings_for(options, speeches, has_rate=has_rate)
        self._finder = Finder(speeches, tunings, ports, now)
        self._conversation: Conversation | None = None
        self.found: Found | None = None
        self.health = Health()
        self._frames_by_protocol: Counter[str] = Counter()
        self.is_checked = True  # whether every value came with a checksum

    @property
    def tuning(self) -> Tuning:
        return self.found.tuning if self.found else self._finder.tuning

    def take(self, chunks: Sequence[Chunk], now: float, *, is_last: bool = False) -> list[Heard]:
        if self.found is None:
            if not (found := self._finder.take(chunks, now, is_last=is_last)):
                return []
            self.found, chunks = found._replace(chunks=()), found.chunks
            self._conversation = Conversation(
                found.speech.dialect, self._ports, byte_time(found.tuning), found.since
            )
        return list(self._follow(chunks, now, is_last=is_last))

    def _follow(self, chunks: Sequence[Chunk], now: float, *, is_last: bool) -> Iterator[Heard]:
        assert self._conversation
        assert self.found
        for chunk in chunks:
            yield from self._conversation.follow(chunk.silent_until)
            self._conversation.take(chunk.port, self.found.speech.unframed(chunk.data), chunk.time)
        yield from self._conversation.follow(now)
        if is_last:
            yield from self._conversation.finish(now)

    def tell(self, heard: Heard, names: Names) -> Told:
        """Put it into words, and count it."""
        assert self.found
        if heard.kind in ("request", "reply"):
            protocol = self.found.speech.dialect.protocol_of(heard.data)
            self._frames_by_protocol[protocol] += 1
            self.is_checked &= protocol != "ascii" or not (heard.answer and heard.answer.readings)
        is_refusal = heard.answer and heard.answer.error
        self.health.note(heard, self._request_words(heard.request, names) if is_refusal else "")
        told = Told(heard, "")
        return told._replace(words=_FIXED_WORDS.get(heard.kind) or self._words(told, names))

    def _decode(self, data: bytes, request: bytes | None, names: Names) -> str:
        assert self.found
        family, dialect, _ = self.found.speech
        return family.decode(dialect.bare(data), request, dialect.protocol, names)

    def _request_words(self, request: bytes, names: Names) -> str:
        assert self.found
        party = self.found.speech.dialect.asked(request).party
        words = self._decode(request, b"", names)
        return words if party in words else f"{party}: {words}"

    def _words(self, told: Told, names: Names) -> str:
        heard = told.heard
        if heard.kind == "request":
            return self._request_words(heard.data, names)
        if heard.kind == "silence":
            return f"no reply to {self._request_words(heard.request, names)}"
        if heard.kind == "handshake":
            return self._decode(heard.data, None, names) if heard.data.strip() else "a line's end"
        if heard.answer and heard.answer.error:
            return f"error: {heard.answer.error}"
        if heard.doubt:
            return f"not taken: {heard.doubt}"
        if readings := told.readings:
            values = [v.reason if isinstance(v, Failure) else show(v) for v in readings.values()]
            return pairs(list(readings), values, names)
        assert self.found
        return self._decode(heard.data, self.found.speech.dialect.bare(heard.request), names)

    @property
    def framing(self) -> str:
        """As far as it is known. A port at 8N1 may pass over a parity bit without a word."""
        if self.found and self.found.speech.seven_bits:
            return str(self.found.speech.seven_bits)
        framing = self.tuning.framing
        if framing == Framing():
            return ""
        return "8E1 or 8O1" if framing.parity == "E" and not self._options.framing else str(framing)

    @property
    def setting(self) -> str:
        return f"{self.tuning.baud} {self.framing or 'baud'}" if self.tuning.baud else ""

    @property
    def protocols(self) -> list[str]:
        """The commonest first."""
        frames = self._frames_by_protocol
        return [name for name, n in frames.most_common() if n >= _RAREST_PROTOCOL * frames.total()]

    def state_words(self) -> str:
        if not self.found:
            trying = f"trying {self.setting}" if self.setting else "finding the protocol"
            return trying if self._finder.bytes else "nothing heard yet"
        dialect = self.found.speech.dialect
        spoken = [name for name in self.protocols if name != dialect.protocol]
        title = f"{dialect.title} {' and '.join(spoken).replace('ascii', 'ASCII')}".strip()
        return f"{title} at {self.setting}" if self.setting else title

    def problems(self) -> dict[str, str]:
        if self.found:
            return self.health.problems()
        if not self._finder.bytes:
            return {
                "silent": "Not a byte was heard. The master is not polling, or the tap's RX or "
                "ground is not on the line."
            }
        return {
            "not_understood": f"{count(self._finder.bytes, 'byte')} made no sense in any protocol "
            f"at the rates tried, such as {to_hex(self._finder.sample[:_SAMPLE_BYTES])}. Listen "
            "for longer or pass --baud; on RS-485, swap A and B."
        }

    def summary(self) -> list[str]:
        health, lines = self.health, []
        if self.found:
            requests = count(health.kinds["request"], "request")
            writes = f" ({count(health.writes, 'write')})" if health.writes else ""
            lines.append(
                f"{self.state_words()}: {requests}{writes} and {replies(health.kinds['reply'])}."
            )
        if (usual := health.latency(0.5)) is not None:
            longest = duration(health.latency(1.0) or 0)
            lines.append(f"A reply begins after {duration(usual)} as a rule, {longest} at most.")
        lines += self.problems().values() or ["Nothing was wrong with what was heard."]
        unchecked = ["ASCII has no checksum, so a damaged digit can pass for a value."]
        return lines + health.remarks() + ([] if self.is_checked else unchecked)
