"""What each Modbus exception says about the request that it answers."""

from ctcterm.devices.lines.base import Setback

_WORDS = {
    0x01: "illegal function",
    0x02: "no such register",
    0x03: "illegal value",
    0x04: "device failure",
    0x05: "the device is still working on the request",
    0x06: "the device is busy",
    0x0A: "the gateway has no path to the device",
    0x0B: "the gateway got no answer from the device",
}
# Only these are sent before a write is begun. After any other, it may have been carried out.
_WRITE_NOT_BEGUN = (0x01, 0x02, 0x03, 0x06, 0x0A)
_READ_SETBACKS: dict[int, Setback] = {0x05: "busy", 0x06: "busy", 0x0A: "absent", 0x0B: "absent"}


def words(code: int) -> str:
    return _WORDS.get(code, f"Modbus exception {code}")


def setback(code: int, *, writes: bool) -> Setback | None:
    """None if the exception is a plain refusal."""
    if writes:
        return None if code in _WRITE_NOT_BEGUN else "undecided"
    return _READ_SETBACKS.get(code)
