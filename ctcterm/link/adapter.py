"""Finding a USB adapter again, and never taking its twin for it.

Cheap adapters have no serial number, or all have the same one. The other ports of an adapter with
several count as twins too.
"""

import os

from ctcterm.link.ports import Port, try_list_ports
from ctcterm.model.errors import LinkError


class Adapter:
    """The USB port that was opened, followed from one listing of the ports to the next."""

    def __init__(self, port: Port, listed: list[Port]) -> None:
        self._port = port
        self._alike = self._alike_in(listed)  # when ours was last seen, and with it
        self._has_twin = len(self._alike) > 1
        self._has_gone = False

    def find(self) -> str:
        """The name that it has now. Raises LinkError unless there is no doubt."""
        listed = try_list_ports()
        if listed is None:
            raise LinkError(
                f"cannot list the ports, to find the adapter that was {self._port.name}"
            )
        alike = self._alike_in(listed)
        self._has_twin |= len(alike) > 1
        self._port = self._in_its_place(alike) or self._moved(alike)
        self._alike, self._has_gone = alike, False
        return self._port.name

    def _alike_in(self, listed: list[Port]) -> list[Port]:
        mark = (self._port.usb_id, self._port.serial_number)
        alike = [port for port in listed if (port.usb_id, port.serial_number) == mark]
        return sorted(alike, key=lambda port: (len(port.name), port.name))  # COM9 before COM10

    def _in_its_place(self, alike: list[Port]) -> Port | None:
        if not self._port.location:  # a name proves nothing once it, or a twin, has been away
            stayed = not self._has_gone and set(self._alike) <= set(alike)
            return self._port if stayed else None
        # Several ports may share a location. Their names can shift, but they keep their order.
        before = [port for port in self._alike if port.location == self._port.location]
        now = [port for port in alike if port.location == self._port.location]
        return now[before.index(self._port)] if len(now) == len(before) else None

    def _moved(self, alike: list[Port]) -> Port:
        if not self._has_gone and alike:  # it was there already, so it may have been beside ours
            self._has_twin = True
        self._has_gone = True
        ours = f"the adapter that was {self._port.name}"
        if self._has_twin and not self._port.location:
            raise LinkError(f"{ours} cannot be told from another like it. Open its port anew")
        if alike and not self._has_twin and (self._port.serial_number or not self._port.location):
            return alike[0]
        raise LinkError(f"{ours} is unplugged. Put it back in its socket")


def usb_port_named(name: str, listed: list[Port]) -> Port | None:
    names = (name.lower(), os.path.realpath(name).lower())
    return next((port for port in listed if port.usb_id and port.name.lower() in names), None)
