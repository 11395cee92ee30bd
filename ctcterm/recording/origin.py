"""Where a recording comes from: its names, its machine's signs, and its fingerprint."""

import contextlib
import hashlib
from collections.abc import Iterator, Sequence

from ctcterm.devices.registry import family_named
from ctcterm.files.recording import Recording
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names, Symbol
from ctcterm.model.signs import Signs
from ctcterm.recording.history import stored_displays, stored_profile, stored_symbols

# Without the binary protocol a model is known only roughly, and point counts may be assumed.
_ROUGH_MODELS = {"?": "", "": "", "CTC": "", "5200": "5200/5300", "5200/5300": "5200/5300"}
_LAST_CHANGES = 1000  # that go into a fingerprint, besides the first batch


@contextlib.contextmanager
def reporting_damage(recording: Recording) -> Iterator[None]:
    """Around code that takes apart what a recording says about itself."""
    try:
        yield
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise UsageError(f"{recording.name} is damaged: {error}") from None


def family_of(recording: Recording) -> str:
    try:
        return family_named(str(recording.about.get("device", "ctc"))).name
    except UsageError as error:
        raise UsageError(f"cannot use {recording.name}: {error}") from None


def names_of(recording: Recording, machine: Machine | None = None) -> Names:
    """With `machine`, its present names stand in for those that were recorded.

    Its formats only fill in: a scale that was recorded is the one that held at the time.
    """
    family = family_named(family_of(recording))
    with reporting_damage(recording):
        symbols = stored_symbols(recording.about, family.names())
        displays = stored_displays(recording.about, family.names())
    if machine and machine.memory.device != family.name:
        raise UsageError(f"{recording.name} is of a {family.title}, unlike {machine.name}")
    remembered = machine.memory.symbols if machine else ()
    names = names_in(family.name, remembered or symbols, machine)
    names.displays |= displays
    return names


def names_in(family: str, symbols: Sequence[Symbol], machine: Machine | None = None) -> Names:
    names = family_named(family).names(machine.with_typed_names(symbols) if machine else symbols)
    names.displays = dict(machine.memory.show) if machine else {}
    return names


def signs_of(recording: Recording) -> Signs:
    """The hard signs that a recording proves."""
    with reporting_damage(recording):
        profile = stored_profile(recording.about)
    hard = {"family": family_of(recording)}
    if profile.model in _ROUGH_MODELS and "tasks" not in profile.features:
        model = _ROUGH_MODELS[profile.model]
    else:
        model = profile.model.strip("?")
        for role in ("inputs", "outputs"):
            if points := sum(len(bank.numbers) for bank in profile.banks_of(role)):
                hard[role] = str(points)
    return Signs(hard | {"model": model} if model else hard)


def mismatch(recording: Recording, machine: Machine) -> str:
    """Why the recording cannot be of `machine`, if it cannot."""
    likeness = machine.likeness(signs_of(recording))
    if not likeness.differences:
        return ""
    return (
        f"{recording.name} is not of the {machine.name} that is remembered: "
        f"it has {likeness.hard_words()}"
    )


def fingerprint(recording: Recording) -> str:
    """The same for every copy of a recording, under any name, and quick for one of any size."""
    start, end = recording.span
    first = next(recording.batches(start, end), [])
    ends = (*first, *recording.changes_until(end, _LAST_CHANGES))
    return hashlib.sha256(ascii([end, *map(tuple, ends)]).encode()).hexdigest()[:16]
