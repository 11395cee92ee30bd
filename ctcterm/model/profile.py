"""What a connected device has. Panels, snapshots and `info` are built from this alone."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.values import Size

Role = Literal["inputs", "outputs", "flags", "analog", "memory", "constants", "cams"]
Feature = Literal["io", "table", "tasks", "status", "control", "system", "checkout", "cams"]


class Bank(NamedTuple):
    """A run of like addresses."""

    title: str
    role: Role
    area: str
    numbers: range

    @property
    def addresses(self) -> list[Address]:
        return [Address(self.area, (number,)) for number in self.numbers]


class Grid(NamedTuple):
    """A table of cells: the data table, a variant array, or `numbers` folded into rows."""

    title: str
    area: str
    prefix: tuple[int, ...] = ()
    origin: int = 0
    numbers: range | None = None
    fold: int = 8
    keeps_columns: bool = False  # once it has more than one cell, it can gain only rows

    @property
    def name(self) -> str:
        return str(Address(self.area, self.prefix))

    @property
    def size_address(self) -> Address:
        return Address(self.area, self.prefix, "size")

    @property
    def fixed_size(self) -> Size | None:
        if self.numbers is None:
            return None
        return Size((-(-len(self.numbers) // self.fold), self.fold))

    def refuses_columns(self, size: Sequence[int], columns: int) -> bool:
        """Whether, being of `size`, it can never have that many."""
        return self.keeps_columns and tuple(size) != (1, 1) and columns > size[1]

    def cell(self, row: int, column: int) -> Address | None:
        """The address at a place counted from 0."""
        if self.numbers is None:
            return Address(self.area, (*self.prefix, row + self.origin, column + self.origin))
        index = row * self.fold + column
        return Address(self.area, (self.numbers[index],)) if index < len(self.numbers) else None

    def cells(self, rows: range, columns: range) -> list[Address]:
        return [cell for row in rows for column in columns if (cell := self.cell(row, column))]

    def place(self, address: Address) -> tuple[int, int] | None:
        """The reverse of `cell`."""
        if address.area != self.area or address.part:
            return None
        if self.numbers is not None:
            found = address.number in self.numbers
            return divmod(self.numbers.index(address.number), self.fold) if found else None
        if address.at[:-2] != self.prefix or len(address.at) < 2:
            return None
        return address.at[-2] - self.origin, address.at[-1] - self.origin


class Readout(NamedTuple):
    """A line of the System panel. `words` gives None for a block that is not in use."""

    section: str
    label: str
    addresses: tuple[Address, ...]
    words: Callable[[Sequence[int]], str | None]


class Dial(NamedTuple):
    """The addresses that describe a turning shaft."""

    position: Address
    scale: Address
    speed: Address


class Omission(NamedTuple):
    """Something that a device may hold, and that a snapshot does not take by itself."""

    what: str
    why: str
    area: str
    numbers: range | None = None

    def covers(self, address: Address) -> bool:
        return address.area == self.area and (not self.numbers or address.number in self.numbers)


class Profile(NamedTuple):
    model: str
    features: frozenset[Feature]
    missing: Mapping[Feature, str] = {}
    banks: tuple[Bank, ...] = ()
    grids: tuple[Grid, ...] = ()
    arrays: Bank | None = None  # registers that may each hold an array
    settings: tuple[Address, ...] = ()  # kept in snapshots; restored only when named
    tuning: tuple[Address, ...] = ()  # kept in snapshots, and restored by default
    readouts: tuple[Readout, ...] = ()
    dial: Dial | None = None
    facts: Mapping[str, int | str] = {}
    first_look: tuple[Address, ...] = ()  # watched when the user has named nothing
    lasting_arrays: range = range(0)  # those of `arrays` that are non-volatile
    warning: str = ""  # why it offers less than it usually would

    def is_like(self, other: "Profile") -> bool:
        """False if this must be another device. Two of one model cannot be told apart."""
        if self.warning or other.warning:
            return True
        return (self.model, self.banks) == (other.model, other.banks)

    def banks_of(self, *roles: Role) -> list[Bank]:
        return [bank for bank in self.banks if bank.role in roles and bank.numbers]

    def addresses_of(self, *roles: Role) -> list[Address]:
        return [address for bank in self.banks_of(*roles) for address in bank.addresses]

    def array(self, number: int) -> Grid | None:
        if self.arrays is None or number not in self.arrays.numbers:
            return None
        lasting = number in self.lasting_arrays
        return Grid(f"Variant {number}", self.arrays.area, (number,), keeps_columns=lasting)

    def grid_named(self, name: str) -> Grid | None:
        name = name.strip().upper()
        if self.arrays and (digits := name.removeprefix(self.arrays.area)).isdecimal():
            return self.array(int(digits))
        return next((grid for grid in self.grids if grid.name == name), None)

    def why_not(self, feature: Feature) -> str:
        return self.missing.get(feature, f"the {self.model} has no {feature}")
