"""Where the finder looks: general registers, and variants with every cell of their arrays."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from ctcterm.commissioning.snapshots import cells_of, omissions
from ctcterm.engine.engine import Engine
from ctcterm.model.address import MAX_ADDRESSES, Address, summarize
from ctcterm.model.arrays import ONE_CELL
from ctcterm.model.options import Progress
from ctcterm.model.profile import Bank, Profile
from ctcterm.model.values import Single, Size, Unsigned, Value, identical

_TYPE_NAMES = {int: "int", Unsigned: "uint", Single: "float", float: "double", str: "string"}


class Scope(NamedTuple):
    addresses: list[Address]
    sizes: dict[int, Size]  # of the variants that are arrays, by number
    gaps: list[str]  # what is not looked at, and why


class Variant(NamedTuple):
    address: Address
    size: Size | None  # None, like `first`, if it could not be read
    first: Value | None  # the value, or an array's first cell
    failure: str

    @property
    def is_blank(self) -> bool:
        """As is every variant that the program does not use."""
        return self.size == ONE_CELL and identical(self.first, 0)


def type_name(value: Value | None) -> str:
    return _TYPE_NAMES.get(type(value), "?")


def searchable_banks(profile: Profile) -> list[Bank]:
    return [*profile.banks_of("memory"), *filter(None, [profile.arrays])]


def read_scope(engine: Engine, banks: Sequence[Bank], progress: Progress | None = None) -> Scope:
    profile = engine.describe()
    plain = [a for bank in banks if bank != profile.arrays for a in bank.addresses]
    acting = {address for address in plain if engine.family.read_cautions([address])}
    scope = Scope([address for address in plain if address not in acting], {}, [])
    if acting:
        scope.gaps.append(f"{summarize(sorted(acting))}, as reading them acts")
    scope.gaps.extend(
        f"{omission.what} (that needs the binary protocol)"
        for omission in omissions(engine, profile)
        if omission.area in ("R", "V")
    )
    if profile.arrays in banks:
        _add_variants(engine, profile, scope, progress)
    return scope


def _add_variants(
    engine: Engine, profile: Profile, scope: Scope, progress: Progress | None
) -> None:
    assert profile.arrays
    grids = [grid for number in profile.arrays.numbers if (grid := profile.array(number))]
    scan = engine.read([grid.size_address for grid in grids], progress)
    unsized, too_large = [], []
    for grid in grids:
        size, variant = scan.values.get(grid.size_address), Address(grid.area, grid.prefix)
        if not isinstance(size, Size):
            unsized.append(variant)
        elif len(scope.addresses) + prod(size.numbers) > MAX_ADDRESSES:
            too_large.append(variant)
        else:
            scope.addresses.extend(cells_of(grid, size))
            if size != ONE_CELL:
                scope.sizes[variant.number] = size
    if unsized:
        scope.gaps.append(f"{summarize(unsized)} (size unread: {next(iter(scan.errors.values()))})")
    if too_large:
        scope.gaps.append(f"{summarize(too_large)} (too many cells)")


def list_variants(engine: Engine, progress: Progress | None = None) -> list[Variant]:
    arrays = engine.describe().arrays
    addresses = arrays.addresses if arrays else []
    sizes = [address._replace(part="size") for address in addresses]
    scan = engine.read([*sizes, *addresses], progress)
    variants = []
    for address, size_address in zip(addresses, sizes, strict=True):
        size = scan.values.get(size_address)
        failure = scan.errors.get(size_address) or scan.errors.get(address, "")
        known_size = size if isinstance(size, Size) else None
        variants.append(Variant(address, known_size, scan.values.get(address), failure))
    return variants
