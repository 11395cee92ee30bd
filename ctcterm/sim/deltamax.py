"""A simulated DeltaMax."""

import math
import struct
from collections import deque

from ctcterm.sim.device import Port, Reply

_ACK, _NAK = b"\x06", b"\x15"
_RESEND_SECONDS = 0.3
_PACKET_SECONDS = 0.2


class DeltaMax(Port):
    def __init__(self, recipe: int = 0) -> None:
        self.program_size = 32000
        # By format code: integer and float constants, then integer and float variables.
        self.memory = {
            1: bytearray(struct.pack(">100i", *range(500 + recipe, 600 + recipe))),
            2: bytearray(struct.pack(">50d", *(n * 0.25 + recipe for n in range(50)))),
            3: bytearray(struct.pack(">1000i", *range(0, 4000, 4))),
            4: bytearray(struct.pack(">250d", *(n + 0.5 for n in range(250)))),
        }
        self.flags = [int(flag in (1, 64, 200)) for flag in range(256)]
        self.status = 65
        self.moving = False
        self.log: deque[tuple[str, object]] = deque(maxlen=100_000)
        self._buffer = b""
        self._heard_at = 0.0
        self._unacknowledged = b""
        self._resends_left = 0

    def power_cycle(self) -> None:
        self._buffer = self._unacknowledged = b""

    def wakes_at(self) -> float | None:
        if self._buffer:
            return self._heard_at + _PACKET_SECONDS
        return self._heard_at + _RESEND_SECONDS if self._unacknowledged else None

    def receive(self, data: bytes, now: float) -> list[Reply]:
        self._heard_at = now
        if self.moving and self.status & 1:
            self._move(now)
        if not data:
            stalled, self._buffer = self._buffer, b""
            return [Reply(_NAK)] if stalled else self._resend()
        replies: list[Reply] = []
        self._buffer += data
        while self._buffer:
            first = self._buffer[:1]
            if first != b"\x02":
                self._buffer = self._buffer[1:]
                replies += self._resend() if first == _NAK else []
                self._unacknowledged = b"" if first == _ACK else self._unacknowledged
                continue
            size = 6 + int.from_bytes(self._buffer[2:4])
            if len(self._buffer) < max(size, 6):
                break
            packet, self._buffer = self._buffer[:size], self._buffer[size:]
            if not self._unacknowledged:  # while it waits for an ACK, it hears nothing else
                replies += self._answer(packet)
        if self._unacknowledged:
            self._heard_at += len(self._unacknowledged) * 10 / 19200
        return replies

    def _resend(self) -> list[Reply]:
        self._resends_left -= 1
        if self._resends_left < 0:
            self._unacknowledged = b""
        return [Reply(self._unacknowledged)] if self._unacknowledged else []

    def _answer(self, packet: bytes) -> list[Reply]:
        if packet[1] != 1 or sum(packet[1:-2]) != int.from_bytes(packet[-2:]):
            return [Reply(_NAK)]
        name, comma, data = packet[4:-2].partition(b",")
        try:
            answer = self._carry_out(name.decode("latin-1") + comma.decode(), data)
        except (LookupError, ValueError, struct.error):
            return [Reply(_NAK)]
        if answer is None:
            return [Reply(_ACK)]
        summed = struct.pack(">BH", 1, len(name) + 1 + len(answer)) + name + b"," + answer
        self._unacknowledged = b"\x02" + summed + struct.pack(">H", sum(summed))
        self._resends_left = 5
        return [Reply(_ACK), Reply(self._unacknowledged)]

    def _carry_out(self, name: str, data: bytes) -> bytes | None:
        match name:
            case "GINFO":
                return struct.pack(">5H", self.program_size, *map(len, self.memory.values()))
            case "RQSTAT,":
                return struct.pack(">H6x", self.status)
            case "RFLAGS,":
                return sum(bit << flag for flag, bit in enumerate(self.flags)).to_bytes(
                    32, "little"
                )
            case "RFLAG,":
                return struct.pack(">H", self.flags[struct.unpack(">H", data)[0]])
            case "SFLAG," | "CFLAG,":
                (flag,) = struct.unpack(">H", data)
                self.flags[flag] = int(name == "SFLAG,")
                self.log.append((f"F{flag}", self.flags[flag]))
                return None
            case "SINFO,":
                self.program_size, *sizes = struct.unpack(">5H", data)
                self.memory = {code: bytearray(size) for code, size in enumerate(sizes, 1)}
                self.log.append(("sizes", tuple(sizes)))
                return None
        code, at = struct.unpack_from(">BH", data)
        memory, width = self.memory[code], 4 if code % 2 else 8
        if name == "BREAD,":
            real = bytes(memory[at : at + 128])
            return struct.pack(">H", len(real) // width) + real.ljust(128, b"\xa5")
        size = {"DREAD,": width, "DWRITE,": width, "BWRITE,": 128}[name]
        if at + size > len(memory) or (name != "DREAD," and (code < 3 or len(data) != size + 3)):
            raise ValueError
        if name == "DREAD,":
            return bytes(memory[at : at + size])
        memory[at : at + size] = data[3:]
        values = struct.iter_unpack(">i" if code == 3 else ">d", data[3:])
        area = "IV" if code == 3 else "FV"
        self.log.extend((f"{area}{at + n * width}", value) for n, (value,) in enumerate(values))
        return None

    def _move(self, now: float) -> None:
        """An indexer that feeds for 1.2 s of every 2."""
        cycles, phase = divmod(now % 20000, 2.0)
        travel = (1 - math.cos(math.pi * min(phase / 1.2, 1))) / 2
        speed = 130.9 * math.sin(math.pi * phase / 1.2) if phase < 1.2 else 0.0
        if len(self.memory[3]) >= 8 and len(self.memory[4]) >= 16:
            struct.pack_into(">2i", self.memory[3], 0, int(cycles), int(40960 * travel))
            struct.pack_into(">2d", self.memory[4], 0, round(100 * travel, 3), round(speed, 2))
        self.flags[8:11] = int(phase < 1.2), int(phase >= 1.2), int(1.4 < phase < 1.8)
