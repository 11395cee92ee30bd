"""Taking writes back: the last one in the journal, and outputs that were left changed."""

import time
from collections.abc import Sequence
from functools import cache

from ctcterm.devices.family import Family
from ctcterm.engine.engine import Engine
from ctcterm.engine.source import Listener
from ctcterm.files.journal import Entry, Visit, read_journal
from ctcterm.link.hosts import has_padded_address
from ctcterm.machines.likeness import compare
from ctcterm.machines.places import place_of_text
from ctcterm.model.address import RUN, Address, AddressBook
from ctcterm.model.changes import CARRIED_OUT, CONSOLE, Change, Result
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.values import Exactly, Value, identical, same

_MAY_HAVE_ACTED = (*CARRIED_OUT, "unknown")
_FRESH_SECONDS = 3600.0  # after this, whoever undoes may not be who wrote


def prepare_undo(engine: Engine, here: Visit) -> tuple[Change, Entry]:
    """The write that takes the last one back, and its entry.

    It is refused on another machine. A value that has moved, an old entry, and a machine that
    only looks like another are hazards.
    """
    entries = _history(engine.options.identity, here)
    undone = {id for e in entries if e.outcome in CARRIED_OUT for id in e.undoes.split()}
    for index, entry in reversed(list(enumerate(entries))):
        if (
            entry.outcome in _MAY_HAVE_ACTED
            and not entry.undoes
            and entry.id not in undone
            and entry.address not in (str(RUN), str(CONSOLE))
            and entry.old is not None
            and not identical(entry.old, entry.new)
            and not _is_order(engine.family, entry)
        ):
            doubt = _check_machine(engine, entry, here, entries[: index + 1], entries[index:])
            (change,) = engine.gate.prepare(
                [(engine.names.resolve_one(entry.address), Exactly(entry.old))]
            )
            change.undoes = entry.id
            if entry.outcome != "done" and same(change.old, change.new):
                continue  # the write never took effect
            hazards = (change.hazard, doubt, _moved(entry, change, engine.names), _too_old(entry))
            change.hazard = "; ".join(filter(None, hazards))
            return change, entry
    whither = here.machine or engine.options.identity
    raise UsageError(f"the journal has no write to {whither} that can be undone")


def _is_order(family: Family, entry: Entry) -> bool:
    """Its old value, if the entry has one, is some status: writing that would be a new order."""
    try:
        return not family.reads_back(family.book.parse_one(entry.address))
    except UsageError:  # another kind of device was on this port
        return False


def _history(identity: str, here: Visit) -> list[Entry]:
    """The writes to this machine by any route, and those through this port that may be its."""
    place_spelled = cache(place_of_text)

    def belongs(entry: Entry) -> bool:
        if entry.machine_id and here.machine_id:
            return entry.machine_id == here.machine_id
        if has_padded_address(entry.target):  # only its place says which host it reached
            return entry.place == here.place
        return entry.place == here.place or place_spelled(entry.target) == place_spelled(identity)

    return [entry for entry in read_journal() if belongs(entry)]


def _check_machine(
    engine: Engine, entry: Entry, here: Visit, until: Sequence[Entry], since: Sequence[Entry]
) -> str:
    """Refuse another machine, and give the doubt about one that may be."""
    if entry.signs is None or here.signs is None:
        # A setpoint that still reads as written speaks for the machine; a 0 or a 1 does not.
        return "its entry does not tell which machine it went to" if entry.new in (0, 1) else ""
    # A visit's signs were read before all of its writes, and what we changed tells nothing.
    written = {e.address for e in (*since, *(e for e in until if e.visit == entry.visit))}
    book, changed_by = engine.family.book, engine.family.signs_changed_by
    ours = {
        key for text in written if book.looks_like(text) for key in changed_by(book.parse_one(text))
    }
    likeness = compare(entry.signs, here.signs, written | ours)
    if likeness.differences:
        whither = entry.machine or "another machine"
        if entry.machine_id and entry.machine_id == here.machine_id:
            whither = f"the former controller of {whither}"
        raise UsageError(
            f"nothing was written: the last write through this port, to {entry.address} on "
            f"{entry.when}, went to {whither}. "
            f"This one has {likeness.hard_words()}"
        )
    return f"this may be another machine: {likeness.soft_words()}" if likeness.looks_other else ""


def _moved(entry: Entry, change: Change, names: Names) -> str:
    if same(change.old, entry.new):
        return ""
    both = names.display(change.address).both
    return (
        f"{entry.address} is {both(change.old)} now, not the {both(entry.new)} that "
        "was written: something has changed it, or this is another machine"
    )


def _too_old(entry: Entry) -> str:
    if abs(time.time() - entry.seconds) <= _FRESH_SECONDS:
        return ""
    return f"that write is over an hour old ({entry.when}), and the machine may rely on it by now"


class LeftOutputs(Listener):
    """Remembers what each output was before the user first changed it."""

    def __init__(self, book: AddressBook) -> None:
        self._book = book
        self._outputs: dict[Address, tuple[Value, Value]] = {}
        self._ids: dict[Address, list[str]] = {}

    def after_write(self, results: Sequence[Result]) -> None:
        for change, outcome, *_ in results:
            address = change.address
            is_output = self._book.knows(address) and self._book.area(address).is_output
            if is_output and outcome in _MAY_HAVE_ACTED and change.old is not None:
                original = self._outputs.get(address, (change.old,))[0]
                self._outputs = self._outputs | {address: (original, change.new)}
                self._ids.setdefault(address, []).append(change.id)

    def forget(self) -> None:
        self._outputs, self._ids = {}, {}

    def changed(self) -> dict[Address, tuple[Value, Value]]:
        """Each with what it was, and what it was left at."""
        return {address: pair for address, pair in self._outputs.items() if not same(*pair)}

    def prepare_return(self, engine: Engine) -> list[Change]:
        """Writes for those that still stand as the user left them; the program owns the others."""
        left = self.changed()
        changes = engine.gate.prepare([(address, was) for address, (was, _) in left.items()])
        for change in changes:
            change.undoes = " ".join(self._ids[change.address])
        return [change for change in changes if same(change.old, left[change.address][1])]
