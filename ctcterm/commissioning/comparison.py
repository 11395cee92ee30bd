"""Comparing a snapshot with the machine, and what of the differences to offer for restoring."""

from typing import NamedTuple

from ctcterm.commissioning import snapshots
from ctcterm.commissioning.plans import MAY_BE_TEMPLATE, MOVES
from ctcterm.commissioning.snapshots import Difference
from ctcterm.engine.engine import Engine
from ctcterm.files.snapshots import Snapshot
from ctcterm.model.address import Address
from ctcterm.model.options import Progress


class Comparison(NamedTuple):
    snapshot: Snapshot
    present: Snapshot
    steady: list[Difference]  # those that did not move while they were watched
    restless: set[Address]  # those that did


class Offer(NamedTuple):
    difference: Difference
    reservation: str  # why it is not ticked to begin with, if it is not


def watch_differences(
    engine: Engine, snapshot: Snapshot, present: Snapshot, progress: Progress | None = None
) -> Comparison:
    watched = snapshots.compare(snapshot, present, without_moving=True)
    steady = snapshots.without_restless(engine, watched, progress=progress)
    restless = {each.address for each in watched} - {each.address for each in steady}
    return Comparison(snapshot, present, steady, restless)


def offers(engine: Engine, comparison: Comparison) -> list[Offer]:
    """The differences that a write can undo, with those that a plain restore takes first."""
    profile, family = engine.describe(), engine.family
    is_usual = snapshots.restored_by_default(profile)

    def reservation(difference: Difference) -> str:
        address = difference.address
        assert difference.first is not None
        if address in comparison.restless:
            return MOVES
        if address in comparison.present.moving:
            return "the program may set it"
        if family.hazard(address, difference.first):
            return "hazardous"
        if isinstance(difference.second, str):
            return MAY_BE_TEMPLATE
        return "" if is_usual(address) else "a setting of the device"

    found = [
        Offer(difference, reservation(difference))
        for difference in snapshots.compare(comparison.snapshot, comparison.present)
        if None not in (difference.first, difference.second)
        and family.book.area(difference.address).writable
        and difference.address.part != "size"
    ]
    return sorted(found, key=lambda offer: bool(offer.reservation))
