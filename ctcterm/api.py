"""The Python API, on the same session and gate as the command line."""

import math
import os
import warnings
from typing import TYPE_CHECKING, Any

from ctcterm.model.errors import DeviceError, LinkError, UsageError

if TYPE_CHECKING:
    from ctcterm.session.core import Session


class Connection:
    """An open device. Get one from `connect`, and close it or use `with`."""

    def __init__(self, session: "Session") -> None:
        self._session, self._engine = session, session.engine

    def read(self, *addresses: str) -> dict[str, int | float | str]:
        """The values of addresses, ranges or names, keyed by canonical address.

        Raises DeviceError if any cannot be read, so every value given is good.
        """
        from ctcterm.engine.array_sizes import read_with_hints
        from ctcterm.model.values import plain

        resolved = self._engine.names.resolve_all(addresses)
        for caution in self._engine.family.read_cautions(resolved):
            warnings.warn(caution, stacklevel=2)
        scan, hints = read_with_hints(self._engine, resolved)
        for address, hint in hints.items():
            warnings.warn(f"{address}: {hint}", stacklevel=2)
        if scan.errors:
            raise DeviceError("; ".join(f"{a}: {why}" for a, why in list(scan.errors.items())[:5]))
        return {str(a): v if isinstance(v, float) else plain(v) for a, v in scan.values.items()}

    def write(self, address: str, value: int | float | str, *, force: bool = False) -> None:
        """Check, send once, read back and journal. A hazardous write needs `force`.

        A number is raw. Text is read as on the command line, so it may be "12.00 bar".
        Raises DeviceError or LinkError unless it is known to be done; it is never repeated.
        """
        from ctcterm.model.typed import typed_value

        gate, names = self._engine.gate, self._engine.names
        place = names.resolve_one(address, to_change=True)
        area, display = names.book.area(place), names.display(place)
        wanted = typed_value(place, area, display, value) if isinstance(value, str) else value
        changes = gate.prepare([(place, wanted)])
        if changes[0].hazard and not force:
            raise UsageError(f"{changes[0].hazard}. Pass force=True if you mean it")
        if changes[0].caution:
            warnings.warn(changes[0].caution, stacklevel=2)
        self._session.arm(math.inf)
        (result,) = gate.commit(changes, confirmed=force)
        if not result.ok:
            raise (LinkError if result.link_lost else DeviceError)(str(result))

    def tasks(self) -> dict[str, Any]:
        """Run state, fault and active tasks, as `ctcterm tasks --json` prints them."""
        from ctcterm.service.info import read_tasks

        return read_tasks(self._engine).as_json()

    def close(self) -> None:
        self._session.close()

    def __enter__(self) -> "Connection":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def connect(
    target: str,
    *,
    symbols: str | os.PathLike[str] | None = None,
    machine: str | None = None,
    **options: Any,
) -> Connection:
    """Open a target or a workspace. `options` are the command line's, as in `baud=9600`."""
    from ctcterm.session.core import Session
    from ctcterm.session.settings import load_settings

    session = Session(
        load_settings(target, options, symbols, machine=machine), writes=True, lasting=True
    )
    try:
        session.open()
    except BaseException:
        session.close()
        raise
    return Connection(session)
