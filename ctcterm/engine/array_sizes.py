"""Reading values together with the sizes that tell which of them are cells of arrays."""

from collections.abc import Sequence

from ctcterm.engine.engine import Engine
from ctcterm.model.address import Address
from ctcterm.model.arrays import array_hint, size_address, size_addresses
from ctcterm.model.options import Progress
from ctcterm.model.sample import Scan


def read_with_hints(
    engine: Engine, addresses: Sequence[Address], progress: Progress | None = None
) -> tuple[Scan, dict[Address, str]]:
    """A scan of `addresses`, and a hint for each value in it that is not all that it seems."""
    extra = set(size_addresses(addresses)).difference(addresses)
    both = engine.read([*addresses, *sorted(extra)], progress)
    values = {a: value for a, value in both.values.items() if a not in extra}
    errors = {a: reason for a, reason in both.errors.items() if a not in extra}
    return Scan(both.time, values, errors), _hints(list(values), both)


def read_hints(engine: Engine, addresses: Sequence[Address]) -> dict[Address, str]:
    sizes = size_addresses(addresses)
    return _hints(addresses, engine.read(sizes)) if sizes else {}


def _hints(addresses: Sequence[Address], sizes: Scan) -> dict[Address, str]:
    return {
        address: hint
        for address in addresses
        if (size := size_address(address)) and (hint := array_hint(address, sizes.values.get(size)))
    }
