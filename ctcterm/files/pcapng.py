"""Traffic as a pcapng file, for Wireshark.

Each packet is an "exported PDU", which names its own dissector, so that Modbus needs no setting.
"""

import contextlib
import struct
from collections.abc import Iterable
from pathlib import Path

from ctcterm.files.disk import check_writable, replacing
from ctcterm.files.windows import explained, patiently
from ctcterm.link.tap import Frame
from ctcterm.model.errors import CtctermError
from ctcterm.model.text import visible

_SECTION, _INTERFACE, _PACKET = 0x0A0D0D0A, 1, 6
_BYTE_ORDER, _EXPORTED_PDU = 0x1A2B3C4D, 252
_COMMENT, _INTERFACE_NAME, _FLAGS, _APPLICATION = 1, 2, 2, 4  # options
_DISSECTOR, _PORT_TYPE, _FROM_PORT, _TO_PORT = 12, 24, 25, 26  # tags of an exported PDU
_DIRECTIONS = {"received": 1, "sent": 2}
_DISSECTORS = {"modbus-rtu": "mbrtu", "modbus-tcp": "mbtcp"}
# Wireshark tells a Modbus request from a reply by its TCP port, even on a serial line.
_TCP, _HOST_PORT, _MODBUS_PORT = 2, 49152, 502
_LONGEST_COMMENT = 2000  # characters, well within an option's 64 kB


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def _block(kind: int, body: bytes, options: dict[int, bytes]) -> bytes:
    listed = (struct.pack("<HH", code, len(v)) + _padded(v) for code, v in options.items() if v)
    body = _padded(body) + b"".join(listed) + bytes(4)
    size = struct.pack("<I", len(body) + 12)
    return struct.pack("<I", kind) + size + body + size


def _text(words: str) -> bytes:
    return visible(words)[:_LONGEST_COMMENT].encode()


def _heading(line: str) -> bytes:
    section = struct.pack("<IHHq", _BYTE_ORDER, 1, 0, -1)
    interface = struct.pack("<HHI", _EXPORTED_PDU, 0, 0)
    return _block(_SECTION, section, {_APPLICATION: b"ctcterm"}) + _block(
        _INTERFACE, interface, {_INTERFACE_NAME: _text(line)}
    )


def _packet(frame: Frame, protocol: str) -> bytes:
    direction = _DIRECTIONS.get(frame.direction, 0)
    tags = {_DISSECTOR: b"data"}
    if direction and protocol in _DISSECTORS:
        ports = (_HOST_PORT, _MODBUS_PORT)[:: 1 if frame.direction == "sent" else -1]
        numbers = zip((_PORT_TYPE, _FROM_PORT, _TO_PORT), (_TCP, *ports), strict=True)
        tags = {_DISSECTOR: _padded(_DISSECTORS[protocol].encode())}
        tags |= {tag: number.to_bytes(4) for tag, number in numbers}
    listed = (struct.pack(">HH", tag, len(value)) + value for tag, value in tags.items())
    data = b"".join(listed) + bytes(4) + frame.data
    high, low = divmod(round(frame.time * 1e6), 2**32)
    head = struct.pack("<5I", 0, high, low, len(data), len(data))
    options = {
        _COMMENT: _text(frame.meaning or frame.problem),
        _FLAGS: struct.pack("<I", direction),
    }
    return _block(_PACKET, head + data, options)


def _packets(frames: Iterable[Frame], protocol: str) -> bytes:
    return b"".join(_packet(frame, protocol) for frame in frames if frame.data)


def save_pcapng(path: Path, line: str, frames: Iterable[Frame], protocol: str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(_heading(line) + _packets(frames, protocol))


class GrowingPcapng:
    """Whole blocks go straight to the system, so the file of a run that is killed still opens."""

    def __init__(self, path: Path, line: str, *, overwrite: bool) -> None:
        check_writable(path, overwrite=overwrite)
        save_pcapng(path, line, (), "")
        self._path = path
        try:
            self._file = patiently(lambda: path.open("ab", buffering=0))
        except OSError as error:
            raise self._failure(error) from None

    def add(self, frames: Iterable[Frame], protocol: str) -> None:
        """All of them, or none."""
        data, size = _packets(frames, protocol), self._file.seek(0, 2)
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            with contextlib.suppress(OSError):
                self._file.truncate(size)
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> CtctermError:
        return CtctermError(f"cannot write {self._path}: {explained(error)}")

    def close(self) -> None:
        self._file.close()
