"""A simulated M1450 with its DF1 serial cam module."""

from collections import deque

from ctcterm.sim.device import Port, Reply
from ctcterm.sim.modbus import crc16

_ACK, _NAK, _ENQ = b"\x10\x06", b"\x10\x15", b"\x10\x05"
_ACK_SECONDS = 0.3


def _bcd(*numbers: int) -> bytes:
    return b"".join(bytes((n % 100 // 10 * 16 + n % 10, n // 100)) for n in numbers)


def _numbers(data: bytes) -> list[int]:
    pairs = zip(data[::2], data[1::2], strict=True)
    return [int(f"{high:x}{low:02x}") for low, high in pairs]


class M1450(Port):
    def __init__(self, station: int = 16, recipe: int = 0) -> None:
        self.station = station
        self.rpm, self.position, self.offset, self.scale = 0, 90, 20 + recipe, 359
        self.limits = (5 + recipe, 1234 + recipe)
        self.channels: dict[int, list[tuple[int, int]]] = {n: [] for n in range(1, 41)}
        self.channels |= {n: [(40 * n - 40, 40 * n - 25)] for n in range(1, 9)}
        self.channels |= {9: [(340, 20)], 10: [(10, 20), (100, 110), (190, 200), (280, 290)]}
        self.seconds_a_count = 0.1
        self.reply_first = False  # send each reply ahead of its ACK
        self.log: deque[tuple[str, object]] = deque(maxlen=100_000)
        self._selected, self._cursor, self._at_end = 1, 0, False
        self._turned_at: float | None = None
        self._angle = float(self.position)
        self.power_cycle()

    def power_cycle(self) -> None:
        self._buffer = self._last_header = self._reply = b""
        self._last_response = _NAK
        self._busy_until = self._reply_due = self._work = 0.0
        self._reply_sent = False
        self._tries = 0

    def wakes_at(self) -> float | None:
        return self._reply_due if self._reply else None

    def receive(self, data: bytes, now: float) -> list[Reply]:
        if self.rpm and self._turned_at is not None:
            self._angle += (now - self._turned_at) * self.rpm / 60 * (self.scale + 1)
            self.position = int(self._angle) % (self.scale + 1)
        self._turned_at = now
        if not data:
            return self._transmit(_ENQ if self._reply_sent else self._reply, now)
        self._buffer += data
        replies: list[Reply] = []
        while (said := self._take_piece(now)) is not None:
            replies += said
        return replies

    def _transmit(self, data: bytes, now: float) -> list[Reply]:
        self._tries += 1
        self._reply_sent, self._reply_due = True, now + _ACK_SECONDS + len(data) / 960
        if self._tries > 7:
            self._reply = b""
        return [Reply(data)] if self._reply else []

    def _take_piece(self, now: float) -> list[Reply] | None:
        buffer = self._buffer
        if buffer in (b"", b"\x10"):
            return None
        if buffer[:2] in (_ACK, _NAK, _ENQ):
            self._buffer = buffer[2:]
            if buffer[:2] == _ENQ:
                return [Reply(self._last_response)]
            if self._reply_sent and buffer[:2] == _ACK:
                self._reply = b""
            return self._transmit(self._reply, now) if self._reply_sent and self._reply else []
        if buffer[:2] != b"\x10\x02":
            self._buffer, self._last_response = buffer[1:], _NAK
            return []
        payload, at = bytearray(), 2
        while at + 1 < len(buffer) and (buffer[at] != 0x10 or buffer[at + 1] == 0x10):
            payload.append(buffer[at])
            at += 2 if buffer[at] == 0x10 else 1
        if at + 1 >= len(buffer) or (buffer[at + 1] == 3 and at + 4 > len(buffer)):
            return None
        if buffer[at + 1] != 3:
            self._buffer, self._last_response = buffer[at:], _NAK
            return []
        self._buffer = buffer[at + 4 :]
        if len(payload) < 8 or buffer[at + 2 : at + 4] != crc16(bytes(payload) + b"\x03", 0):
            self._last_response = _NAK
            return [Reply(_NAK)]
        self._last_response = _ACK
        replies = [Reply(_ACK), *self._accept(bytes(payload), now)]
        return replies[::-1] if self.reply_first else replies

    def _accept(self, message: bytes, now: float) -> list[Reply]:
        header = message[1:3] + message[4:6]
        if message[0] != self.station or header == self._last_header:
            return []
        self._last_header, self._work = header, 0.0
        status, data = 9, b""
        if now >= self._busy_until:
            try:
                status, data = 0, self._carry_out(message[2], message[6], message[8:])
            except (LookupError, ValueError):
                status = 1
            self._busy_until = now + self._work
        payload = bytes((message[1], self.station, message[2] | 0x40, status)) + message[4:6] + data
        stuffed = payload.replace(b"\x10", b"\x10\x10")
        self._reply = b"\x10\x02" + stuffed + b"\x10\x03" + crc16(payload + b"\x03", 0)
        self._reply_sent, self._tries, self._reply_due = False, 0, now + self._work
        return [] if self._work else self._transmit(self._reply, now)

    def _carry_out(self, command: int, address: int, data: bytes) -> bytes:
        if command == 1:
            (size,) = data
            if address == 0x58:
                angles = [angle for pair in self.channels[self._selected] for angle in pair]
                taken = angles[self._cursor : self._cursor + size // 2]
                self._cursor += size // 2
                self._at_end = self._cursor >= len(angles)
                return _bcd(*taken).ljust(size, b"\0")
            status = (self.position, self.offset, self._at_end, self._selected, self.scale)
            limits = (word for limit in self.limits for word in divmod(limit, 1000))
            return {0x10: _bcd(*divmod(self.rpm, 1000), *status), 0x68: _bcd(*limits)}[address][
                :size
            ]
        words = _numbers(data)
        if command != 8 or len(words) > 122:
            raise ValueError
        if address == 0x16:
            self.channels[words[0]]
            self._selected, self._cursor, self._at_end = words[0], 0, False
        elif address == 0x4A:
            while words:
                self._change(words[1], words[2 : words[0] + 1])
                words = words[words[0] + 1 :]
        else:
            self._change({0x12: 11, 0x14: 12, 0x5A: 55, 0x6A: 65}[address], words)
        return b""

    def _change(self, operation: int, words: list[int]) -> None:
        if operation == 12:
            (offset,) = words
            if offset:
                self._angle += offset - self.offset
                self.offset, self.position = offset, int(self._angle) % (self.scale + 1)
            else:
                self.offset = (self.offset - self.position) % (self.scale + 1)
                self._angle = self.position = 0
            self.log.append(("offset", offset))
        elif operation == 65:
            a, b, c, d = words
            self.limits = (a * 1000 + b, c * 1000 + d)
            self.log.append(("limits", self.limits))
        else:
            channel, *angles = words
            added = list(zip(angles[::2], angles[1::2], strict=True))
            clears = {11: True, 55: False, 56: True}[operation]
            if max(angles, default=0) > self.scale:
                raise ValueError
            erased = self.channels[channel] if clears else []
            counts = sum((off - on) % (self.scale + 1) for on, off in (*erased, *added))
            self._work += counts * self.seconds_a_count
            self.channels[channel] = sorted(added if clears else self.channels[channel] + added)
            self.log.append((f"cam{channel}", tuple(self.channels[channel])))
