"""Kermit's packets: `01 LEN SEQ TYPE DATA.. CHECK CR`, with numbers as printable characters.

A long packet has a blank for LEN, and after TYPE two characters of length and a check of its own.
"""

from typing import NamedTuple

MARK = b"\x01"
LONGEST = 1000  # characters of data and check; with its header that is under the controller's 1K
SHORT = 94  # the most that LEN can count
_OUR_PREFIX, _REPEAT = ord("#"), ord("~")
_SHORTEST_RUN = 3  # a repeat count takes two characters
_LONG_PACKETS, _ATTRIBUTES = 2, 8
_BINARY_AND_LITERAL = 32 | 2 | 4  # files as they are, under the names that are given
_BY_REQUEST = 32 | 1  # the server does not choose text mode by a file's content
# Control characters that mean nothing to flow control, a shell or a Kermit go bare. With all of
# them prefixed, a program's file would take a quarter longer.
_BARE = frozenset((*range(32), *range(128, 160))) - {
    *b"\0\x01\x03\b\n\r\x11\x13\x18\x1a\x1b\x1d",
    *b"\x81\x83\x8d\x91\x93",  # the same to something that ignores the eighth bit
}


class Packet(NamedTuple):
    kind: str
    number: int
    data: bytes = b""


DAMAGED = Packet("damaged", -1)


def char(number: int) -> bytes:
    return bytes((number + 32,))


class Terms(NamedTuple):
    """What both sides have agreed on. The defaults hold until they have."""

    longest: int = 80  # that the other side takes
    check: int = 1
    padding: bytes = b""
    end: bytes = b"\r"
    their_prefix: int = _OUR_PREFIX
    high_prefix: int | None = None  # for the eighth bit, on a line that has none
    repeats: bool = False
    attributes: bool = False

    @property
    def room(self) -> int:
        """For data in one packet."""
        return self.longest - self.check - (2 if self.longest <= SHORT else 7)


def our_offer(*, seven_bits: bool) -> bytes:
    return b"".join(
        (
            *(char(SHORT), char(5), char(0), b"@", char(13), b"#"),  # 5 s for its timeout
            *(b"&" if seven_bits else b"Y", b"3", b"~", char(_LONG_PACKETS | _ATTRIBUTES)),
            *(char(1), char(LONGEST // 95), char(LONGEST % 95), b"0___"),  # no windows
            *(char(_BINARY_AND_LITERAL), char(1), b"0"),
            char(_BY_REQUEST),
        )
    )


def is_offer(data: bytes) -> bool:
    """As opposed to the text in some other answer: its padding and line end are control bytes."""
    if len(data) < 5:
        return False
    pads_with_text = data[2] != 32 and 32 <= data[3] ^ 64 < 127
    return not pads_with_text and 32 <= data[4] < 64


def agree(theirs: bytes, *, seven_bits: bool) -> Terms:
    def number(index: int, default: int = 0) -> int:
        return max(theirs[index] - 32, 0) or default if index < len(theirs) else default

    able, last = number(9), 9
    while number(last) & 1:  # more capabilities follow
        last += 1
    longest = min(number(0, 80), SHORT)
    if able & _LONG_PACKETS:
        longest = max(min(number(last + 2) * 95 + number(last + 3) or 500, LONGEST), longest)
    wish = theirs[6] if len(theirs) > 6 else ord("N")
    is_prefix = 33 <= wish <= 62 or 96 <= wish <= 126
    high = wish if is_prefix and not seven_bits else None
    return Terms(
        longest=max(longest, 20),
        check=3 if theirs[7:8] == b"3" else 1,
        padding=bytes((theirs[3] ^ 64,)) * number(2) if len(theirs) > 3 else b"",
        end=bytes((number(4, 13),)),
        their_prefix=number(5, _OUR_PREFIX - 32) + 32,
        high_prefix=ord("&") if seven_bits and wish in b"Y&" else high,
        repeats=theirs[8:9] == b"~",
        attributes=bool(able & _ATTRIBUTES),
    )


def _sum(data: bytes) -> bytes:
    total = sum(data)
    return char((total + ((total & 192) >> 6)) & 63)


def _crc(data: bytes) -> bytes:
    crc = 0
    for byte in data:
        for nibble in (byte, byte >> 4):
            crc = (crc >> 4) ^ ((crc ^ nibble) & 15) * 0x1081
    return char(crc >> 12) + char(crc >> 6 & 63) + char(crc & 63)


def frame(packet: Packet, terms: Terms) -> bytes:
    size, head = len(packet.data) + terms.check, char(packet.number % 64) + packet.kind.encode()
    if size + 2 <= SHORT:
        body = char(size + 2) + head + packet.data
    else:
        header = char(0) + head + char(size // 95) + char(size % 95)
        body = header + _sum(header) + packet.data
    return terms.padding + MARK + body + (_crc if terms.check == 3 else _sum)(body) + terms.end


def cut(buffer: bytes, check: int) -> tuple[Packet | None, bytes]:
    """The first packet, if it is all there, and what is left."""
    _, mark, rest = buffer.partition(MARK)
    if not mark:
        return None, b""
    whole, is_followed, _ = rest.partition(MARK)
    is_long = whole[:1] == b" "
    header = 6 if is_long else 3
    if len(whole) >= header:
        size = 6 + (whole[3] - 32) * 95 + whole[4] - 32 if is_long else whole[0] - 31
        if (is_long and _sum(whole[:5]) != whole[5:6]) or not header < size <= 2 * LONGEST:
            return DAMAGED, rest[1:]
        if len(whole) >= size:
            return _checked(whole[:size], header, check), rest[size:]
    if is_followed or b"\r" in whole:
        return DAMAGED, rest[len(whole) :]
    return None, mark + rest


def _checked(whole: bytes, header: int, check: int) -> Packet:
    kind = chr(whole[2])
    # An offer always has the short check, a NAK shows its own by its length, and a server that
    # has given up has gone back to the short one.
    tried = {"S": [1], "N": [len(whole) - header], "E": [check, 1]}.get(kind, [check])
    for size in tried:
        body = whole[:-size]
        if len(body) >= header and (_crc if size == 3 else _sum)(body) == whole[-size:]:
            return Packet(kind, whole[1] - 32, body[header:])
    return DAMAGED


def _spelled(byte: int, terms: Terms) -> bytes:
    high = b""
    if byte > 127 and terms.high_prefix:
        high, byte = bytes((terms.high_prefix,)), byte & 127
    low = byte & 127
    if low < 32 or low == 127:
        is_bare = byte in _BARE and not terms.high_prefix
        return high + bytes((byte,) if is_bare else (_OUR_PREFIX, byte ^ 64))
    is_special = low in (_OUR_PREFIX, terms.high_prefix) or (low == _REPEAT and terms.repeats)
    return high + bytes((_OUR_PREFIX, byte) if is_special else (byte,))


def encode(data: bytes, start: int, room: int, terms: Terms) -> tuple[bytes, int]:
    """As much from `start` on as fits, and where the rest begins."""
    out = bytearray()
    while start < len(data):
        ahead = data[start : start + SHORT] if terms.repeats else b"."
        run = len(ahead) - len(ahead.lstrip(ahead[:1]))
        run = run if run >= _SHORTEST_RUN else 1
        piece = (b"~" + char(run) if run > 1 else b"") + _spelled(data[start], terms)
        if len(out) + len(piece) > room:
            break
        out += piece
        start += run
    return bytes(out), start


def decode(data: bytes, terms: Terms) -> bytes:
    """A ValueError if it ends within a prefix."""
    out, rest = bytearray(), iter(data)
    try:
        for byte in rest:
            run, high = 1, 0
            if byte == _REPEAT and terms.repeats:
                run, byte = next(rest) - 32, next(rest)
            if byte == terms.high_prefix:
                high, byte = 128, next(rest)
            if byte == terms.their_prefix:
                byte = next(rest)
                byte = byte ^ 64 if 63 <= byte & 127 <= 95 else byte
            out += bytes((byte | high,)) * run
    except StopIteration:
        raise ValueError("a packet ends within a prefix") from None
    return bytes(out)


def size_among(attributes: bytes) -> int | None:
    """The exact size, if an attribute packet tells it."""
    while len(attributes) > 1 and attributes[1] >= 32:
        end = 2 + attributes[1] - 32
        if attributes[:1] == b"1" and attributes[2:end].isdigit():
            return int(attributes[2:end])
        attributes = attributes[end:]
    return None


def attributes_of(size: int) -> bytes:
    return b'"' + char(2) + b"B8" + b"1" + char(len(str(size))) + str(size).encode()
