"""Finding the rate, framing and protocol of a line by what makes sense of its bytes."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ctcterm.devices.dialect import Dialect
from ctcterm.devices.family import Family
from ctcterm.devices.registry import family_named
from ctcterm.link.receiver import Chunk
from ctcterm.model.errors import UsageError
from ctcterm.model.framing import Framing
from ctcterm.model.options import DEVICES, Options
from ctcterm.service.listening.pieces import Cutter

# A port at 8N1 hands over the parity of a 7-bit line as an eighth bit. So those framings need no
# turn of their own, and their parity is checked here, which a port's driver would not do.
_PLAIN = Framing()
_SEVEN_BITS = tuple(map(Framing.named, ("7E1", "7O1", "7N2")))
_PORT_FRAMINGS = tuple(map(Framing.named, ("8N1", "8E1", "7N1")))

_TRIAL_SECONDS = 1.2  # from the first byte, so that a poll a second is heard twice
_TRIAL_BYTES = 700  # the tail of the longest frame, and a whole one
_SILENT_TRIALS = 3  # a rate that is far too low may hear nothing of a fast line
_CLEAR, _FAIR = 0.9, 0.3  # parts of the bytes that are in sound frames
_FAIR_FRAMES = 3
_HEAD_START = 0.2  # of the likelier framing, as chance alone makes two trials of a bad line differ
_FEWEST_UNCHECKED = 6  # bytes, where no checksum vouches for them


class Tuning(NamedTuple):
    baud: int | None  # None where it is not ours to set
    framing: Framing


class Speech(NamedTuple):
    """One way to understand the bytes."""

    family: Family
    dialect: Dialect
    seven_bits: Framing | None = None

    def unframed(self, data: bytes) -> bytes:
        """A byte whose parity is wrong gets its eighth bit set, which makes it no text."""
        return data.translate(_parity_table(self.seven_bits.parity)) if self.seven_bits else data


@cache
def _parity_table(parity: str) -> bytes:
    def is_sound(byte: int) -> bool:
        return byte > 127 if parity == "N" else byte.bit_count() % 2 == (parity == "O")

    return bytes(byte & 127 if is_sound(byte) else byte | 128 for byte in range(256))


def speeches_for(options: Options) -> list[Speech]:
    protocol = "auto" if options.protocol in ("binary", "ascii") else options.protocol
    framing = Framing.named(options.framing)
    sevens = [framing] if framing.data_bits == 7 and framing.bits > 9 else []
    speeches = [
        Speech(family, dialect, seven_bits)
        for family in map(family_named, [options.device] if options.device else DEVICES)
        for dialect in family.dialects()
        if options.protocol in (None, "auto") or protocol == dialect.protocol
        for seven_bits in (None, *(sevens if options.framing else _SEVEN_BITS))
        if dialect.may_be_text or not seven_bits
    ]
    if not speeches:
        raise UsageError(f"a {options.device} has no --protocol {options.protocol}. Leave it out")
    return speeches


def tunings_for(options: Options, speeches: Sequence[Speech], *, has_rate: bool) -> list[Tuning]:
    """The likeliest first."""
    if not has_rate:
        return [Tuning(None, _PLAIN)]
    usual = dict.fromkeys(baud for speech in speeches for baud in speech.family.bauds)
    given = Framing.named(options.framing)
    framings = [_PLAIN if given.data_bits == 7 and given.bits > 9 else given]
    return [
        Tuning(baud, framing)
        for framing in (framings if options.framing else _PORT_FRAMINGS)
        for baud in ([options.baud] if options.baud else usual)
    ]


def byte_time(tuning: Tuning) -> float:
    return tuning.framing.bits / tuning.baud if tuning.baud else 0.0


class _Score:
    def __init__(self, speech: Speech, ports: int, tuning: Tuning) -> None:
        self.speech = speech
        self._cutters = [Cutter(speech.dialect, port, byte_time(tuning)) for port in range(ports)]
        self._bytes = self.sound_bytes = self._checked = self.frames = 0

    def take(self, port: int, data: bytes, time: float) -> None:
        for piece in self._cutters[port].take(self.speech.unframed(data), time):
            is_frame = piece.role in ("request", "reply")
            is_cut_off = time == math.inf and self.frames  # by the trial's end
            if is_frame or (piece.role == "damaged" and self._is_inside(port) and not is_cut_off):
                self._bytes += len(piece.data)
            self.sound_bytes += len(piece.data) * is_frame
            self.frames += is_frame
            self._checked += is_frame and piece.has_checksum

    def _is_inside(self, port: int) -> bool:
        """Listening may begin in the middle of a frame."""
        return self._cutters[port].pieces > 1

    def wait(self, time: float) -> None:
        for port in range(len(self._cutters)):
            self.take(port, b"", time)

    @property
    def part(self) -> float:
        is_telling = self._checked or self.sound_bytes >= _FEWEST_UNCHECKED
        return self.sound_bytes / self._bytes if is_telling else 0.0


class Found(NamedTuple):
    tuning: Tuning
    speech: Speech
    since: float
    chunks: Sequence[Chunk]  # those that were heard since then, at this tuning


class Finder:
    """After each `take`, the ports must be at `tuning`."""

    def __init__(
        self, speeches: Sequence[Speech], tunings: Sequence[Tuning], ports: int, now: float
    ) -> None:
        self._speeches, self._tunings, self._ports = speeches, tunings, ports
        self._turn = 0
        self._fair: list[tuple[float, Tuning, Speech]] = []  # at one rate, while others are tried
        self._rivals: list[Tuning] = []
        self.bytes = 0
        self.sample = b""
        self._begin(tunings[0], now)

    def _begin(self, tuning: Tuning, now: float) -> None:
        self.tuning, self._since = tuning, now
        self._chunks: list[Chunk] = []
        self._size = 0
        self._scores = [
            _Score(speech, self._ports, tuning)
            for speech in self._speeches
            if tuning.framing == _PLAIN or not speech.seven_bits
        ]

    def take(self, chunks: Sequence[Chunk], now: float, *, is_last: bool = False) -> Found | None:
        for chunk in chunks:
            self.bytes += len(chunk.data)
            self.sample = self.sample or chunk.data
            for score in self._scores if self._size < _TRIAL_BYTES else ():
                score.wait(chunk.silent_until)
                score.take(chunk.port, chunk.data[:_TRIAL_BYTES], chunk.time)
            self._chunks.append(chunk)
            self._size += len(chunk.data)
        is_over = is_last or self._is_over(now)
        for score in self._scores:
            score.wait(math.inf if is_over else now)
        best = max(self._scores, key=lambda score: (score.part * score.frames, score.part))
        is_tied = sum((s.part, s.frames) == (best.part, best.frames) for s in self._scores) > 1
        is_whole = best.part >= _CLEAR and self._explains_most(best)
        if is_whole and (is_over or (best.frames > 1 and not is_tied)):
            return Found(self.tuning, best.speech, self._since, self._chunks)
        return self._next(best, now, is_last=is_last) if is_over else None

    def _explains_most(self, score: _Score) -> bool:
        """One frame after a long run of nonsense may be chance."""
        return score.frames >= _FAIR_FRAMES or score.sound_bytes * 2 >= self._size

    def _is_over(self, now: float) -> bool:
        rounds = 1 + self._turn // len(self._tunings)
        seconds = min(rounds, _SILENT_TRIALS) * _TRIAL_SECONDS
        if not self._chunks:
            return bool(self.bytes) and now - self._since > _SILENT_TRIALS * seconds
        if any(score.frames and score.part < _CLEAR for score in self._scores):
            seconds *= _SILENT_TRIALS  # a bad line needs longer to show what it speaks
        return self._size >= _TRIAL_BYTES or now - self._chunks[0].time > seconds

    def _next(self, best: _Score, now: float, *, is_last: bool) -> Found | None:
        """A fair result may be a bad line, or the right rate with the wrong framing."""
        if best.part >= _FAIR and best.frames >= _FAIR_FRAMES:
            if not self._fair:
                same_rate = (each for each in self._tunings if each.baud == self.tuning.baud)
                self._rivals = [each for each in same_rate if each != self.tuning]
            head_start = 0.0 if self._fair else _HEAD_START
            self._fair.append((best.part + head_start, self.tuning, best.speech))
        if self._rivals and not is_last:
            self._begin(self._rivals.pop(0), now)
        elif self._fair:
            _, tuning, speech = max(self._fair, key=lambda fair: fair[0])
            if tuning != self.tuning:
                self._begin(tuning, now)
            return Found(tuning, speech, self._since, self._chunks)
        else:
            self._turn += 1
            self._begin(self._tunings[self._turn % len(self._tunings)], now)
        return None
