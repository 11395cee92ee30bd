"""Keeping the link when the port that it is on changes its settings under it."""

import contextlib

from ctcterm.devices.driver import Driver
from ctcterm.devices.family import Family
from ctcterm.model.errors import DeviceError, NoAnswer
from ctcterm.model.framing import Framing
from ctcterm.model.options import Options

_SWITCH_SECONDS = 0.1  # for a port that finishes its reply first
_ROUNDS = 3  # bytes at the wrong rate may have to be cleared away first


def follow(
    family: Family, options: Options, line: tuple[int, Framing], driver: Driver, *, is_due: bool
) -> bool:
    """Find the device by reads, at the link's settings or else at `line`. True if it has moved.

    `is_due` says that it has moved before, so that `line` is tried first.
    The link stays open meanwhile, so it leads to the same machine.
    """
    link, tap = driver.line.link, driver.line.tap
    if link.baud is None or (before := (link.baud, link.framing)) == line:
        return False
    link.clock.sleep(_SWITCH_SECONDS)
    for baud, framing in ((line, before) if is_due else (before, line)) * _ROUNDS:
        link.set_baud(baud)
        link.set_framing(framing)
        asking = options._replace(protocol=driver.protocol, ascii_mode=None, framing=str(framing))
        with tap.probe(), contextlib.suppress(DeviceError):
            if family.detect(link, tap, asking, driver.line.allowance):
                return (baud, framing) != before
    raise NoAnswer(f"it answers neither at {before[0]} {before[1]} nor at {line[0]} {line[1]}")
