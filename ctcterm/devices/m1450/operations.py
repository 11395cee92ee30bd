"""The M1450's nine operations, its BCD words, and how long programming takes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ctcterm.model.values import Setpoints

READ, WRITE = 0x01, 0x08
CHANNELS = range(1, 41)
MOST_WORDS = 122
SETPOINTS_A_READ = 16


class Operation(NamedTuple):
    address: int
    command: int
    name: str
    changes: bool

    def request(self, data: bytes) -> bytes:
        """A message, less the stations, status and transaction number that the line adds."""
        return bytes((self.command, self.address, 0)) + data


GET_STATUS = Operation(0x10, READ, "get status", changes=False)
CLEAR_CHANNEL = Operation(0x12, WRITE, "clear channel", changes=True)
SET_OFFSET = Operation(0x14, WRITE, "set offset", changes=True)
SELECT_CHANNEL = Operation(
    0x16, WRITE, "select channel", changes=False
)  # it only moves a read cursor
DOWNLOAD = Operation(0x4A, WRITE, "download", changes=True)
GET_SETPOINTS = Operation(0x58, READ, "get setpoints", changes=False)
SET_SETPOINTS = Operation(0x5A, WRITE, "add setpoints to channel", changes=True)
GET_LIMITS = Operation(0x68, READ, "get limits", changes=False)
SET_LIMITS = Operation(0x6A, WRITE, "set limits", changes=True)
OPERATIONS = {
    bytes((operation.command, operation.address, 0)): operation
    for operation in (
        *(GET_STATUS, CLEAR_CHANNEL, SET_OFFSET, SELECT_CHANNEL, DOWNLOAD),
        *(GET_SETPOINTS, SET_SETPOINTS, GET_LIMITS, SET_LIMITS),
    )
}

CLEAR, OFFSET, ADD, REPLACE, LIMITS = 11, 12, 55, 56, 65  # Download's sub-commands
ERRORS = {0x01: "the M1450 calls the command invalid", 0x09: "the M1450 is busy"}

_MS_A_COUNT = (
    (50, 460), (100, 270), (200, 155), (300, 117), (359, 100), (400, 98),
    (500, 86), (600, 78), (700, 73), (800, 69), (900, 66), (999, 64),
)  # fmt: skip


def to_bcd(words: Sequence[int]) -> bytes:
    assert all(0 <= word <= 999 for word in words)
    return b"".join(int(str(word), 16).to_bytes(2, "little") for word in words)


def from_bcd(data: bytes) -> list[int] | None:
    digits = [data[at : at + 2][::-1].hex() for at in range(0, len(data), 2)]
    sound = all(len(word) == 4 and word.isdecimal() and word[0] == "0" for word in digits)
    return [int(word) for word in digits] if sound else None


def flat(pairs: Sequence[tuple[int, int]]) -> list[int]:
    return [angle for pair in pairs for angle in pair]


def sub_commands(channel: int, setpoints: Setpoints) -> Iterator[list[int]]:
    """Download's words that replace a channel; each list fits in one Download."""
    most = (MOST_WORDS - 3) // 2
    if not setpoints.pairs:
        yield [2, CLEAR, channel]
    for first in range(0, len(setpoints.pairs), most):
        angles = flat(setpoints.pairs[first : first + most])
        yield [2 + len(angles), ADD if first else REPLACE, channel, *angles]


def split_download(words: Sequence[int]) -> list[Sequence[int]] | None:
    """Each sub-command with its data, or None if the lengths do not add up."""
    parts = []
    while words:
        if not 1 < words[0] < len(words):
            return None
        parts.append(words[1 : words[0] + 1])
        words = words[words[0] + 1 :]
    return parts


def programming_seconds(pairs: Sequence[tuple[int, int]], scale: int) -> float:
    """The time to store or erase some setpoints, from the manual's table of ms for each count."""
    within = min(max(scale, 50), 999)
    (low, slow), (high, fast) = next(pair for pair in pairwise(_MS_A_COUNT) if within <= pair[1][0])
    milliseconds = slow + (fast - slow) * (within - low) / (high - low)
    return sum((off - on) % (scale + 1) for on, off in pairs) * milliseconds / 1000
