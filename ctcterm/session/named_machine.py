"""The machine that the user has named, and the remembered way to reach it."""

from typing import NamedTuple

from ctcterm.files.memories import Route
from ctcterm.link.target import MACHINE_SCHEME, parse_target
from ctcterm.machines.catalogue import checked_name, find_machine, folder_named
from ctcterm.machines.machine import Machine
from ctcterm.machines.places import line_of
from ctcterm.model.errors import UsageError
from ctcterm.model.options import Options


class Named(NamedTuple):
    options: Options
    baud: int | None = None
    machine: Machine | None = None
    new: str | None = None
    unknown: str | None = None


def look_up(options: Options, asked: str | None, in_workspace: str | None, *, adds: bool) -> Named:
    if options.target.startswith(MACHINE_SCHEME):
        machine = find_machine(options.target.removeprefix(MACHINE_SCHEME))
        if asked and folder_named(asked) != machine.folder:
            raise UsageError(f"{options.target} and --machine {asked} differ. Leave one out")
        if not machine.memory.routes:
            raise UsageError(f"no way to reach {machine.name} is remembered. Name its port")
        return _reach(machine, options._replace(target=machine.memory.routes[0].options.target))
    name = (in_workspace or "") if asked is None else asked
    if not folder_named(name):
        if adds:
            return Named(options, new=checked_name(name))
        if asked is None:  # the workspace may have come from another laptop
            return Named(options, unknown=checked_name(name))
    return _reach(find_machine(name), options)


def _reach(machine: Machine, options: Options) -> Named:
    device = machine.memory.device
    if (options.device or device).lower() != device:
        raise UsageError(
            f"{machine.name} is remembered as a {device} device, not {options.device}. "
            "Name another machine, or leave out --device"
        )
    route = _route_like(machine, options) or Route(Options(options.target))
    remembered = route.options._replace(device=device)
    return Named(remembered._replace(**options.given()), route.baud, machine)


def _route_like(machine: Machine, options: Options) -> Route | None:
    """The same line; or another serial port, as a port's name depends on the laptop."""

    def is_serial(some: Options) -> bool:
        return parse_target(some.target, stored=True).scheme == "serial"

    routes = machine.memory.routes
    alike = [route for route in routes if line_of(route.options) == line_of(options)]
    alike += [route for route in routes if is_serial(route.options) and is_serial(options)]
    return alike[0] if alike else None
