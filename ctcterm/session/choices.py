"""What the user has chosen to see, and saving it into a machine's memory."""

from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.files.memories import Memory
from ctcterm.files.sharing import merged
from ctcterm.machines.machine import Machine
from ctcterm.model.address import Address
from ctcterm.model.display import Display


class Choices(NamedTuple):
    watch: dict[str, list[Address]]
    show: dict[Address, Display]
    triggers: list[str]

    def merged_into(self, theirs: "Choices", base: "Choices") -> "Choices":
        """The changes since `base`, made to `theirs`."""
        return Choices(
            merged(base.watch, self.watch, theirs.watch),
            merged(base.show, self.show, theirs.show),
            merged(base.triggers, self.triggers, theirs.triggers),
        )


class ChoiceSaver:
    """Saves changes alone. So a list given for once replaces no remembered one, and two
    programs on one machine lose nothing of each other's.
    """

    def __init__(self, machine: Machine, shown: Choices, added_triggers: Sequence[str]) -> None:
        self._machine, memory = machine, machine.memory
        added = {" ".join(text.split()) for text in added_triggers} - set(memory.triggers or ())
        self.last = Choices(
            {name: entries for name, entries in shown.watch.items() if name in memory.watch},
            {address: entry for address, entry in shown.show.items() if address in memory.show},
            [] if memory.triggers is None else [t for t in shown.triggers if t not in added],
        )

    def save(self, chosen: Choices) -> None:
        def changed(memory: Memory) -> Memory:
            stored = Choices(dict(memory.watch), dict(memory.show), memory.triggers or [])
            watch, show, triggers = chosen.merged_into(stored, self.last)
            return memory._replace(watch=watch, show=show, triggers=triggers)

        if chosen != self.last:
            self._machine.update(changed)
            self.last = chosen
