"""Sending a file by XMODEM-1K, and only ever to a receiver that asks for it."""

import contextlib
import io
from collections.abc import Callable
from pathlib import Path

from ctcterm.files.disk import MEGABYTE, read_bytes
from ctcterm.link.base import Link
from ctcterm.model.errors import DeviceError, LinkError, NoAnswer, UsageError

_LARGEST = 32 * MEGABYTE  # several times the controller's flash, and over two hours on the wire
_BLOCK = 1024
_ACK, _NAK, _CAN, _WANTS_CRC = b"\x06", b"\x15", b"\x18", b"C"
_RETRIES = 10  # of one block, as the protocol has it
# A receiver that misses a block says so after 10 s. Past that it has gone, and another copy
# would go to whatever has taken its place.
_SILENCE_SECONDS = 25.0
_SLICE_SECONDS = 0.1
_MOST_TEXT = 200  # bytes that are no answer, after which it is no receiver


def load_image(path: Path) -> bytes:
    if not (data := read_bytes(path, _LARGEST)):
        raise UsageError(f"{path} is empty")
    return data


def is_invitation(data: bytes) -> bool:
    """Of bytes that stood alone, as a C also begins words."""
    return bool(data) and not data.strip(_WANTS_CRC + _NAK)


class _Exchange:
    """What the xmodem package reads and writes through. It takes any stray byte for a NAK."""

    def __init__(
        self, link: Link, invitation: bytes, prompt: bytes, tick: Callable[[int], None]
    ) -> None:
        self._link, self._invitation, self._prompt, self._tick = link, invitation[-1:], prompt, tick
        self.blocks = 0
        self.text = b""  # that has come since the last answer

    def put(self, data: bytes, timeout: float = 0) -> int:
        if data != _CAN:  # `send_file` cancels, once
            self._hear(self._link.receive(0))  # what has come by now is no answer to this
            self._link.send(bytes(data))
        return len(data)

    def get(self, size: int, timeout: float = 0) -> bytes:
        if self._invitation:
            invitation, self._invitation = self._invitation, b""
            return invitation
        clock = self._link.clock
        give_up = clock.now() + _SILENCE_SECONDS
        while clock.now() < give_up:
            self._tick(self.blocks)
            data = self._link.receive(_SLICE_SECONDS)
            if _ACK in data:
                self.blocks, self.text = self.blocks + 1, data.partition(_ACK)[2]
                return _ACK
            self._hear(data)
            if _NAK in data:
                self.text = b""
                return _NAK
            if not data and not self.blocks and is_invitation(self.text):  # it missed the first
                self.text = b""
                return _NAK
        raise NoAnswer("the receiver has stopped answering")

    def _hear(self, data: bytes) -> None:
        self.text += data
        if 2 * _CAN in self.text or self._prompt in self.text or len(self.text) > _MOST_TEXT:
            raise DeviceError("the receiver has given up")


def send_file(
    link: Link,
    data: bytes,
    invitation: bytes,
    prompt: str,
    progress: Callable[[float, float], None],
    hand_over: Callable[[bytes], None],
) -> None:
    """`hand_over` gets the text that followed the transfer. `progress` may raise Cancelled."""
    from xmodem import XMODEM  # type: ignore[import-untyped]

    def tick(blocks: int) -> None:
        progress(min(blocks * _BLOCK, len(data)), len(data))

    exchange = _Exchange(link, invitation, prompt.encode(), tick)
    modem = XMODEM(exchange.get, exchange.put, mode="xmodem1k")
    modem.log.disabled = True  # or Python prints each retry
    try:
        if not modem.send(io.BytesIO(data), retry=_RETRIES, quiet=True):
            raise DeviceError(f"a block was refused {_RETRIES + 1} times: the line is too noisy")
    except BaseException:
        with contextlib.suppress(LinkError):
            link.send(2 * _CAN)
        raise
    finally:
        hand_over(exchange.text)
