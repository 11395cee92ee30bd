"""Taking writes back: the last one in the journal, and outputs that were left changed."""

from collections.abc import Sequence

from ctcterm.engine.engine import Engine
from ctcterm.engine.source import Listener
from ctcterm.files.journal import Entry, read_journal
from ctcterm.model.address import RUN, Address, AddressBook
from ctcterm.model.changes import CARRIED_OUT, CONSOLE, Change, Result
from ctcterm.model.errors import UsageError
from ctcterm.model.values import Exactly, Value, same, show

_MAY_HAVE_ACTED = (*CARRIED_OUT, "unknown")


def prepare_undo(engine: Engine) -> tuple[Change, Entry]:
    """The write that takes the last one back, and its entry. A value that has moved is a hazard."""
    entries = [entry for entry in read_journal() if entry.target == engine.options.identity]
    undone = {id for e in entries if e.outcome in CARRIED_OUT for id in e.undoes.split()}
    for entry in reversed(entries):
        if (
            entry.outcome in _MAY_HAVE_ACTED
            and not entry.undoes
            and entry.id not in undone
            and entry.address not in (str(RUN), str(CONSOLE))
            and entry.old is not None
            and not same(entry.old, entry.new)
        ):
            (change,) = engine.gate.prepare(
                [(engine.names.resolve_one(entry.address), Exactly(entry.old))]
            )
            change.undoes = entry.id
            if entry.outcome != "done" and same(change.old, change.new):
                continue  # the write never took effect
            if not same(change.old, entry.new):
                change.hazard = change.hazard or (
                    f"{entry.address} is {show(change.old)} now, not the {show(entry.new)} that "
                    "was written: something has changed it, or this is another machine"
                )
            return change, entry
    raise UsageError(f"the journal has no write to {engine.options.identity} that can be undone")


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
