"""A simulated Kermit server with the manual's commands, of which none lists a folder."""

import posixpath
import re
from collections.abc import Generator

from ctcterm.sim.disk import SimDisk

_LONGEST = 1000
# Packets of 94, 5 s, no padding, CR, #, no eighth-bit prefix, CRC, no repeats, long packets.
_TERMS = b"~% @-#N3 " + bytes((32 + 2, 32 + 1, 32 + _LONGEST // 95, 32 + _LONGEST % 95))
_PREFIXED = re.compile(rb"[\x00-\x1f\x7f-\x9f\xff#\xa3]")

_Packet = tuple[str, int, bytes]
_Talk = Generator[bytes, _Packet, bytes]  # yields what it sends, and returns its last word


def _check(body: bytes, size: int) -> bytes:
    if size == 1:
        return bytes((32 + (sum(body) + (sum(body) >> 6 & 3)) % 64,))
    crc = 0
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return bytes(32 + (crc >> shift & 63) for shift in (12, 6, 0))


def _quote(data: bytes) -> bytes:
    return _PREFIXED.sub(lambda m: b"#" + bytes((m[0][0] ^ (m[0][0] & 127 != 35) << 6,)), data)


def _unquote(data: bytes) -> bytes:
    return re.sub(rb"(?s)#(.)", lambda m: bytes((m[1][0] ^ (m[1][0] & 127 != 35) << 6,)), data)


class KermitServer:
    def __init__(self, disk: SimDisk) -> None:
        self._disk, self._folder = disk, "/"
        self._packet = self._last = b""
        self._size = 1  # of the check
        self._due = 0  # the number of the next packet
        self._talk: _Talk | None = None
        self.ended = False

    def receive(self, data: bytes) -> bytes:
        said = b""
        for byte in (data[n : n + 1] for n in range(len(data))):
            if byte == b"\x18" and not self._packet:
                self.ended = True
            elif byte == b"\r" and self._packet:
                said += self._answer(self._packet[1:])
                self._packet = b""
            elif byte == b"\x01" or self._packet:
                self._packet = (byte if byte == b"\x01" else self._packet + byte)[: 2 * _LONGEST]
        return said

    def _frame(self, kind: str, number: int, data: bytes = b"") -> bytes:
        size, middle = len(data) + self._size, bytes((32 + number % 64,)) + kind.encode()
        body = bytes((34 + size,)) + middle if size <= 92 else b" " + middle
        if size > 92:
            body += bytes(32 + part for part in divmod(size, 95))
            body += _check(body, 1)
        return b"\x01" + body + data + _check(body + data, self._size) + b"\r"

    def _answer(self, whole: bytes) -> bytes:
        kind = whole[2:3].decode("latin-1")
        size = 1 if kind in "SIRG" else self._size
        if len(whole) < 4 or _check(whole[:-size], size) != whole[-size:]:
            is_sending = self._talk and self._last[3:4] != b"Y"
            return self._last if is_sending else self._frame("N", self._due)
        packet = kind, whole[1] - 32, whole[6 if whole[0] == 32 else 3 : -size]
        if kind in "SIRGE":
            self._talk, self._size, self._due = None, 1, 0
            if kind == "E":
                return b""
            self._talk = self._serve(packet)
        elif not self._talk or kind == "N" or packet[1] != self._due:
            return self._last if self._talk or kind == "B" else self._frame("N", 0)
        try:
            self._last = next(self._talk) if kind in "SIRG" else self._talk.send(packet)
        except StopIteration as end:
            self._last, self._talk, self._size, self._due = end.value, None, 1, 0
        return self._last

    def _serve(self, packet: _Packet) -> _Talk:
        kind, text = packet[0], _unquote(packet[2]).decode(errors="replace")
        if kind == "S":
            return (yield from self._take_file(packet[2]))
        if kind == "R":
            return (yield from self._give_file(self._disk.resolve(self._folder, text)))
        if kind == "I":
            return self._frame("Y", 0, _TERMS)
        path = self._disk.resolve(self._folder, text[2:])
        if text[:1] == "C" and path in self._disk.folders:
            self._folder = path
        elif text[:1] == "E":
            if not self._disk.delete(path):
                return self._frame("E", 0, b"File not found")
        elif text != "A" and not (text[:1] == "m" and self._disk.make_folder(path)):
            return self._frame("E", 0, b"No such folder" if text[:1] in "Cm" else b"Unimplemented")
        return self._frame("Y", 0, _quote(self._folder.encode()[-80:]))

    def _give_file(self, path: str) -> _Talk:
        if (data := self._disk.files.get(path)) is None:
            return self._frame("E", 0, b"File not found")
        theirs = (yield self._frame("S", 0, _TERMS))[2]
        self._size = 3 if theirs[7:8] == b"3" else 1
        pieces = re.findall(rb"(?s)(?:#.|[^#]){1,490}", _quote(data))
        joined: list[bytes] = []
        for piece in pieces:
            fits = joined and len(joined[-1]) + len(piece) < _LONGEST - 10
            joined.append(joined.pop() + piece if fits else piece)
        name = _quote(posixpath.basename(path).encode())
        packets = [("F", name), *(("D", piece) for piece in joined), ("Z", b""), ("B", b"")]
        for number, (kind, piece) in enumerate(packets, 1):
            self._due = number % 64
            yield self._frame(kind, number, piece)
        return b""

    def _take_file(self, theirs: bytes) -> _Talk:
        answer, path, data = self._frame("Y", 0, _TERMS), "", b""
        self._size = 3 if theirs[7:8] == b"3" else 1
        while True:
            self._due = (self._due + 1) % 64
            kind, number, piece = yield answer
            answer = self._frame("Y", number)
            if kind == "F":
                path = self._disk.resolve(self._folder, _unquote(piece).decode(errors="replace"))
                if not self._disk.can_create(path):
                    return self._frame("E", number, b"Cannot create file")
            elif kind == "D":
                data += _unquote(piece)
            elif kind == "Z" and not piece:
                self._disk.store(path, data)
            elif kind == "B":
                return answer
