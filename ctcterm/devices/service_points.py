"""How a family is set up, recovered from a fault and caught as it boots, as data."""

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple, TypeAlias

from ctcterm.model.address import Address

Numbers: TypeAlias = tuple[int, ...]
Values: TypeAlias = Mapping[str, Numbers]  # by each setting's key


class Setting(NamedTuple):
    """One thing that a person sets, in as many registers as it takes."""

    key: str
    label: str
    addresses: tuple[Address, ...]  # in the order of writing
    parse: Callable[[str], Numbers]
    words: Callable[[Numbers], str]  # `parse` takes them back, if the numbers are valid
    hint: str
    sign: str = ""  # the hard sign that it is


class SetupMap(NamedTuple):
    serial: tuple[Setting, ...]  # "baud" and "framing", of the port that `selector` selects
    network: tuple[Setting, ...]  # "node", "ip", "mask" and "gateway"
    selector: Address
    ports: tuple[int, ...]
    save: tuple[Address, int]

    @property
    def settings(self) -> tuple[Setting, ...]:
        """In the order of writing."""
        return (*self.serial, *self.network)


class Recovery(NamedTuple):
    """One way out of a fault."""

    name: str
    effect: str
    write: tuple[Address, int]
    leaves: Literal["running", "stopped", "fault", "shut down"]


class BootMonitor(NamedTuple):
    port: str  # the controller's name for it
    baud: int
    catch: bytes  # makes the boot talk
    abort: bytes  # then stops it; it also ends whatever the monitor is doing
    prompt: str
    receive_command: str  # an example; its first word is the command
    reset_command: str
