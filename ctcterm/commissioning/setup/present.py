"""Reading the settings that a controller has now, and selecting a serial port."""

import threading
from collections.abc import Sequence

from ctcterm.devices.service_points import Setting, SetupMap, Values
from ctcterm.engine.engine import Engine
from ctcterm.model.address import STATUS
from ctcterm.model.errors import Cancelled, DeviceError, UsageError
from ctcterm.model.tasks import Status


def setup_map(engine: Engine) -> SetupMap:
    registers, profile = engine.family.setup_map(), engine.describe()
    if registers is None or "system" not in profile.features:
        raise UsageError(f"the {profile.model} cannot be set up from here: only a 5200 or 5300 can")
    return registers


def read_settings(engine: Engine, settings: Sequence[Setting]) -> Values:
    scan = engine.read([address for setting in settings for address in setting.addresses])
    numbers = {a: value for a, value in scan.values.items() if isinstance(value, int)}
    for setting in settings:
        if unread := [address for address in setting.addresses if address not in numbers]:
            why = scan.errors.get(unread[0], "it holds no whole number")
            raise DeviceError(f"{setting.label} could not be read from {unread[0]}: {why}")
    return {s.key: tuple(numbers[address] for address in s.addresses) for s in settings}


def ports_out_of_reach(engine: Engine) -> str:
    """Why no serial port can be set up now, if none can."""
    if not engine.describe().warning:
        return ""
    return (
        "the serial ports cannot be reached while the controller looks for DHCP. "
        "Save an address and cycle its power first"
    )


def selector_hazard(engine: Engine) -> str:
    """What selecting a port may do to the program; nothing if that is known to be stopped."""
    status = engine.read([STATUS]).values.get(STATUS)
    stopped = status.stopped if isinstance(status, Status) else None
    if stopped:
        return ""
    state = "may be running, which this link cannot tell" if stopped is None else "is running"
    return (
        f"the program {state}. It shares the port selector, {setup_map(engine).selector}, so it "
        "may talk on the wrong port, or move the selector and have the other port changed"
    )


def selection_words(registers: SetupMap, port: int) -> str:
    return (
        f"To read port {port}'s settings, {port} is written to {registers.selector}. That cannot "
        "be read, so it cannot be put back: the program finds it so until it selects a port itself"
    )


def select_port(engine: Engine, port: int) -> None:
    changes = engine.gate.prepare([(setup_map(engine).selector, port)])
    cancelled = threading.Event()
    (result,) = engine.gate.commit(changes, confirmed=True, on_cancel=cancelled.set)
    if cancelled.is_set():
        raise Cancelled
    if not result.ok or result.link_lost:
        raise DeviceError(f"port {port} could not be selected: {result.detail}")


def read_port(engine: Engine, port: int) -> Values:
    """This writes the selector."""
    select_port(engine, port)
    return read_settings(engine, setup_map(engine).serial)
