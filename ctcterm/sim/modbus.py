"""A simulated 5200 or 5300 as a Modbus server."""

import re
import struct
from dataclasses import dataclass
from typing import Literal

from ctcterm.sim.controller import Controller
from ctcterm.sim.ctc_ports import SettablePort
from ctcterm.sim.device import Reply

_FRAME_GAP = 0.05


def crc16(data: bytes, start: int) -> bytes:
    for byte in data:
        start ^= byte
        for _ in range(8):
            start = (start >> 1) ^ (0xA001 * (start & 1))
    return struct.pack("<H", start)


@dataclass
class _Due:
    code: int
    to: str
    carried_out: bool
    times: float


class Exceptions:
    """Exceptions that take the place of the next replies, as from a gateway or a busy device."""

    def __init__(self) -> None:
        self._due: list[_Due] = []

    def add(
        self,
        code: int,
        *,
        to: Literal["read", "write", "any"] = "any",
        carried_out: bool = False,
        times: float = 1,
    ) -> None:
        self._due.append(_Due(code, to, carried_out, times))

    def clear(self) -> None:
        self._due = []

    def take(self, kind: str) -> _Due | None:
        for due in self._due:
            if due.times > 0 and due.to in (kind, "any"):
                due.times -= 1
                return due
        return None


class ModbusPort(SettablePort):
    def __init__(
        self, controller: Controller, framing: str, exceptions: Exceptions, unit: int = 2
    ) -> None:
        self._exceptions = exceptions
        self.controller = controller
        self._framing = framing
        self._unit = unit
        self._buffer = b""
        self._heard_at = 0.0

    def changes_before_replying(self) -> bool:
        return self._framing != "modbus-tcp" and super().changes_before_replying()

    def power_cycle(self) -> None:
        self.controller.power_cycle()
        self._buffer = b""

    def receive(self, data: bytes, now: float) -> list[Reply]:
        self.controller.advance(now)
        if self._framing == "modbus-rtu" and now - self._heard_at > _FRAME_GAP:
            self._buffer = b""
        self._buffer, self._heard_at = (self._buffer + data)[-2048:], now
        cut = {"modbus-tcp": self._tcp, "modbus-rtu": self._rtu, "modbus-ascii": self._ascii}
        replies = []
        while (reply := cut[self._framing]()) is not None:
            replies += [Reply(reply)] if reply else []
        return replies

    def _tcp(self) -> bytes | None:
        buffer = self._buffer
        end = 6 + int.from_bytes(buffer[4:6])
        if len(buffer) < max(end, 8):
            return None
        self._buffer = buffer[end:]
        reply = self._answer(buffer[7:end])
        return buffer[:4] + struct.pack(">HB", len(reply) + 1, buffer[6]) + reply

    def _rtu(self) -> bytes | None:
        buffer = self._buffer
        size = 9 + buffer[6] if len(buffer) > 6 and buffer[1] in (15, 16) else 8
        if len(buffer) < size:
            return None
        frame, self._buffer = buffer[: size - 2], b""
        if crc16(frame, 0xFFFF) != buffer[size - 2 : size] or frame[0] != self._unit:
            return None
        reply = frame[:1] + self._answer(frame[1:])
        return reply + crc16(reply, 0xFFFF)

    def _ascii(self) -> bytes | None:
        line, found, rest = self._buffer.partition(b"\n")
        if not found:
            return None
        self._buffer = rest
        match = re.search(rb":((?:[0-9A-F]{2}){3,})\r\Z", line)
        frame = bytes.fromhex(match[1].decode()) if match else b""
        if not frame or sum(frame) % 256 or frame[0] != self._unit:
            return b""
        reply = frame[:1] + self._answer(frame[1:-1])
        return f":{reply.hex()}{-sum(reply) % 256:02x}\r\n".upper().encode()

    def _answer(self, pdu: bytes) -> bytes:
        function = pdu[0] if pdu else 0
        due = self._exceptions.take("read" if function <= 4 else "write")
        if due is None:
            return self._carry_out(function, pdu)
        if due.carried_out:
            self._carry_out(function, pdu)
        return bytes((function | 0x80, due.code))

    def _carry_out(self, function: int, pdu: bytes) -> bytes:
        first, count = struct.unpack(">HH", pdu[1:5].ljust(4, b"\0"))
        failed = bytes((function | 0x80,))
        if function not in (3, 6, 16):
            return failed + b"\x01"
        written = pdu[3:5] if function == 6 else pdu[6:]
        count = 1 if function == 6 else count
        if not 0 < count <= (56 if self._framing == "modbus-ascii" else 120):
            return failed + b"\x03"
        numbers = range(first // 2 + 1, (first + count + 1) // 2 + 1)
        values = [self.controller.read_register(number) for number in numbers]
        words = bytearray(struct.pack(f">{len(values)}i", *(value or 0 for value in values)))
        asked = slice(2 * (first % 2), 2 * (first % 2 + count))
        if function == 3:
            return failed + b"\x02" if None in values else bytes((3, 2 * count)) + words[asked]
        if len(written) != 2 * count:
            return failed + b"\x03"
        words[asked] = written
        stores = zip(numbers, struct.unpack(f">{len(values)}i", words), strict=True)
        return (
            pdu[:5] if all(self.controller.write_register(*s) for s in stores) else failed + b"\x02"
        )
