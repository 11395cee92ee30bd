"""Taking and comparing snapshots."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ctcterm.commissioning.plans import Backup, Plan
from ctcterm.engine.engine import Engine
from ctcterm.files.disk import data_folder, dated_path, file_stem
from ctcterm.files.snapshots import Snapshot, save_snapshot
from ctcterm.machines.machine import Machine
from ctcterm.model.address import STATUS, Address
from ctcterm.model.display import PLAIN, Display
from ctcterm.model.errors import UsageError
from ctcterm.model.options import Progress
from ctcterm.model.profile import Grid, Omission, Profile
from ctcterm.model.sample import iso_time
from ctcterm.model.values import Size, Value, identical, same, show

MOVING_SECONDS = 5.0  # about a machine cycle, and as long as anyone cares to wait
_LOOK_SECONDS = 0.25


class Difference(NamedTuple):
    address: Address
    name: str
    first: Value | None  # None where it could not be read
    second: Value | None

    def __str__(self) -> str:
        first, second = ("unread" if v is None else show(v) for v in (self.first, self.second))
        return f"{f'{self.address} {self.name}'.rstrip()}: {first} -> {second}"

    def line(self, displays: Mapping[Address, Display]) -> str:
        return f"{self}{displays.get(self.address, PLAIN).change_note(self.first, self.second)}"


def backup_path(engine: Engine, machine: Machine | None, suffix: str) -> Path:
    if machine:
        return dated_path(machine.backups, file_stem(machine.name), suffix)
    return dated_path(data_folder() / "backups", file_stem(engine.options.identity), suffix)


def keep(path: Path, snapshot: Snapshot, machine: Machine | None) -> None:
    """Save a snapshot, saying which machine it is of."""
    if machine:
        snapshot.machine, snapshot.machine_id = machine.name, machine.id
    save_snapshot(path, snapshot)


def back_up(engine: Engine, machine: Machine | None, present: Snapshot) -> Path:
    keep(path := backup_path(engine, machine, ".json"), present, machine)
    return path


def back_up_anew(
    engine: Engine,
    machine: Machine | None,
    earlier: Snapshot,
    plan: Plan,
    progress: Progress | None = None,
    *,
    whole: bool = True,
) -> Backup:
    """Read all that `earlier` covers again, or just what `plan` replaces, and save the result."""
    planned = [change.address for change in plan.changes]
    if whole:
        present = take_like(engine, earlier, progress)
    else:
        held = with_aliases(earlier.values, planned)
        scan = engine.read([address for address in planned if address in held], progress)
        values = {a: value for a, value in (held | scan.values).items() if a not in scan.errors}
        present = replace(earlier, values=values, unread=earlier.unread | scan.errors)
    return Backup(back_up(engine, machine, present), with_aliases(present.values, planned))


def sized_grids(profile: Profile, *, variants: bool = True) -> list[Grid]:
    arrays = profile.arrays.numbers if profile.arrays and variants else ()
    grids = (*profile.grids, *map(profile.array, arrays))
    return [grid for grid in grids if grid and not grid.fixed_size]


def restored_by_default(profile: Profile) -> Callable[[Address], bool]:
    usual = {*profile.addresses_of("memory", "cams"), *profile.tuning}
    tables = {grid.area for grid in sized_grids(profile)}
    return lambda address: address in usual or address.area in tables


def cells_of(grid: Grid, size: Value | None) -> list[Address]:
    """A variant that is no array goes by its plain number."""
    if not isinstance(size, Size):
        return []
    if grid.prefix and size.numbers == (1, 1):
        return [Address(grid.area, grid.prefix)]
    return grid.cells(range(size.numbers[0]), range(size.numbers[1]))


def omissions(engine: Engine, profile: Profile) -> list[Omission]:
    return engine.call(lambda driver: driver.omissions(profile))


def _left_out(
    engine: Engine, profile: Profile, wanted: Sequence[Address], *, variants: bool
) -> dict[str, str]:
    left_out = {}
    for omission in omissions(engine, profile):
        named = sum(len(a.at) == 1 and not a.part and omission.covers(a) for a in wanted)
        if not omission.numbers or named < len(omission.numbers):
            left_out[f"the rest of {omission.what}" if named else omission.what] = omission.why
    if profile.arrays and not variants:
        left_out["variants"] = "they were not asked for"
    return left_out


def take_snapshot(
    engine: Engine,
    extra: Sequence[Address] = (),
    progress: Progress | None = None,
    *,
    variants: bool = True,
) -> Snapshot:
    profile = engine.profile or engine.call(lambda driver: driver.outline())
    grids = sized_grids(profile, variants=variants)
    sizes = engine.read(
        [g.size_address for g in grids], progress and (lambda done, total: progress(0, 1))
    )
    cells = [cell for grid in grids for cell in cells_of(grid, sizes.values.get(grid.size_address))]
    state = [STATUS] if "status" in profile.features else []
    banks = [address for bank in profile.banks for address in bank.addresses]
    wanted = [*state, *profile.settings, *profile.tuning, *banks, *extra, *cells]
    wanted = list(dict.fromkeys(wanted))
    scan = engine.read(wanted, progress)
    values = {
        a: size for a, size in sizes.values.items() if size != Size((1, 1)) or not a.at
    } | scan.values
    if STATUS in values:
        values[STATUS] = str(values[STATUS])
    snapshot = Snapshot(
        engine.family.name, engine.describe().model, engine.options.identity, iso_time(scan.time)
    )
    snapshot.values, snapshot.unread = values, sizes.errors | scan.errors
    named = (a for a in wanted if len(a.at) < 2 or (len(a.at) == 2 and a.at[0] == 1))
    snapshot.names = {address: name for address in named if (name := engine.names.of(address))}
    snapshot.moving = {*state, *profile.addresses_of("inputs", "outputs", "flags", "analog")}
    snapshot.left_out = _left_out(engine, profile, wanted, variants=variants)
    return snapshot


def take_like(engine: Engine, model: Snapshot, progress: Progress | None = None) -> Snapshot:
    """A snapshot of the live device that covers whatever `model` does."""
    if model.device != engine.family.name:
        raise UsageError(f"the snapshot is of a {model.model}, and this is a {engine.family.title}")
    arrays = engine.describe().arrays
    area = arrays.area if arrays else ""
    kept = [*model.values, *model.unread]
    extra = [a for a in kept if len(a.at) == 1 and a.area != area and a.part != "size"]
    return take_snapshot(engine, extra, progress, variants=any(a.area == area for a in kept))


def with_aliases(values: dict[Address, Value], other: Collection[Address]) -> dict[Address, Value]:
    """`values`, with a variant and its cell [0][0] spelled as `other` spells them."""
    result = dict(values)
    for address in other:
        if address not in values and not address.part and len(address.at) in (1, 3):
            alias = address._replace(
                at=address.at[:1] if address.at[1:] == (0, 0) else (*address.at, 0, 0)
            )
            if alias in values and alias not in other:
                result[address] = result.pop(alias)
    return result


def compare(first: Snapshot, second: Snapshot, *, without_moving: bool = False) -> list[Difference]:
    """What differs among the values that both hold, and what only one could read."""
    if first.device != second.device:
        raise UsageError(f"a {first.model} and a {second.model} cannot be compared")
    left, right = dict(first.values), with_aliases(second.values, first.values)
    for ours, theirs in ((left, right), (right, left)):  # a variant with no size is one cell
        ours |= {
            a: Size((1, 1))
            for a in theirs
            if a.part == "size"
            and a not in ours
            and any(b in ours for b in (a._replace(part=""), Address(a.area, (*a.at, 0, 0))))
        }
    skipped = first.moving | second.moving if without_moving else set()
    names = second.names | first.names
    differences = []
    for address in sorted(
        (left.keys() | first.unread.keys()) & (right.keys() | second.unread.keys()) - skipped
    ):
        a, b = left.get(address), right.get(address)
        if not (identical if address.area == "V" else same)(a, b):
            column = address._replace(at=(1, address.at[-1])) if len(address.at) == 2 else address
            differences.append(Difference(address, names.get(column, ""), a, b))
    return differences


def not_compared(first: Snapshot, second: Snapshot) -> list[str]:
    either = replace(first, left_out=second.left_out | first.left_out)
    return either.left_out_lines("Not compared")


def watch_length(asked: float | None) -> float:
    return MOVING_SECONDS if asked is None else asked


def restless(
    engine: Engine,
    seen: Mapping[Address, Value],
    seconds: float,
    progress: Progress | None = None,
) -> set[Address]:
    """Watch addresses for a while, and give those that leave the value that they were `seen` at."""
    steady = dict(seen)
    began = engine.clock.now()
    while steady and seconds > 0:
        for address, value in engine.read(list(steady)).values.items():
            if not same(value, steady[address]):
                del steady[address]
        if not steady or (gone := engine.clock.now() - began) >= seconds:
            break
        if progress:
            progress(gone, seconds)
        engine.clock.sleep(_LOOK_SECONDS)
    return seen.keys() - steady.keys()


def without_restless(
    engine: Engine,
    differences: Sequence[Difference],
    seconds: float | None = None,
    progress: Progress | None = None,
) -> list[Difference]:
    """Watch what differs for a while, and leave out whatever changes meanwhile."""
    seen = {d.address: d.second for d in differences if d.second is not None}
    moved = restless(engine, seen, watch_length(seconds), progress)
    return [difference for difference in differences if difference.address not in moved]
