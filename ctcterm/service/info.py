"""A device's identity, state and settings in words."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

from ctcterm.engine.engine import Engine
from ctcterm.model.address import STATUS, TASKS, Address
from ctcterm.model.errors import DeviceError
from ctcterm.model.profile import Profile
from ctcterm.model.sample import UNREAD, Sample
from ctcterm.model.tasks import Status, TaskTree
from ctcterm.model.values import Size, Value, plain


def read_tasks(engine: Engine) -> TaskTree:
    if not engine.family.book.knows(TASKS):
        raise DeviceError(
            f"a {engine.family.title} has no task tree. `ctcterm info` shows its state"
        )
    scan = engine.read([TASKS])
    tree = scan.values.get(TASKS)
    if not isinstance(tree, TaskTree):
        raise DeviceError(scan.errors[TASKS])
    return tree


def system_addresses(profile: Profile) -> list[Address]:
    return list(dict.fromkeys(a for readout in profile.readouts for a in readout.addresses))


def unused_addresses(
    profile: Profile, sample_of: Callable[[Address], Sample]
) -> Collection[Address]:
    """Of the blocks that were not in use when last read.

    There are none until all have been read, as each change of what is polled begins a new scan.
    """
    unused: dict[Address, None] = {}
    for readout in profile.readouts:
        samples = [sample_of(address) for address in readout.addresses]
        if UNREAD in samples:
            return ()
        numbers = [sample.value for sample in samples if isinstance(sample.value, int)]
        if len(numbers) == len(samples) and readout.words(numbers) is None:
            unused |= dict.fromkeys(readout.addresses)
    return unused


def system_lines(
    profile: Profile, value_of: Callable[[Address], Value | None]
) -> Iterator[tuple[str, str, str | None]]:
    """Section, label and words; the words are None where a register could not be read."""
    sections: dict[str, list[tuple[str, str | None]]] = {}
    for readout in profile.readouts:
        lines = sections.setdefault(readout.section, [])
        numbers = [value for a in readout.addresses if isinstance(value := value_of(a), int)]
        if len(numbers) < len(readout.addresses):
            lines.append((readout.label, None))
        elif (words := readout.words(numbers)) is not None:
            lines.append((readout.label, words))
    for section, lines in sections.items():
        if len(lines) > 1 and all(words is None for _, words in lines):
            lines = [("All", None)]
        yield from ((section, *line) for line in lines or [("None", "in use")])


def gather_info(engine: Engine) -> dict[str, Any]:
    """What `ctcterm info --json` prints."""
    profile = engine.describe()
    sizes = [grid.size_address for grid in profile.grids if not grid.fixed_size]
    state = [STATUS] if "status" in profile.features else []
    settings = [*profile.settings, *profile.tuning]
    scan = engine.read([*state, *sizes, *settings, *system_addresses(profile)])
    status, size = scan.values.get(STATUS), scan.values.get(sizes[0]) if sizes else None
    system: dict[str, dict[str, str | None]] = {}
    for section, label, words in system_lines(profile, scan.values.get):
        system.setdefault(section, {})[label.strip()] = words
    return {
        "target": engine.options.target,
        "device": engine.family.name,
        "model": profile.model,
        "protocol": engine.protocol,
        "baud": engine.baud,
        "checked": engine.state.checked,
        "status": {
            "stopped": status.stopped,
            "fault": status.fault and status.fault.as_json(),
            "words": str(status),
        }
        if isinstance(status, Status)
        else None,
        "counts": dict(profile.facts),
        "table": dict(zip(("rows", "columns"), size.numbers, strict=True))
        if isinstance(size, Size)
        else None,
        "settings": {str(a): plain(scan.values[a]) for a in settings if a in scan.values},
        "features": sorted(profile.features | ({"variants"} if profile.arrays else set())),
        "missing": dict(profile.missing),
        "supports": engine.call(lambda driver: driver.supports()),
        "system": system,
    }
