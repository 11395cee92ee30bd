"""Bringing a device to a wanted state: writing only what differs, and saying what was written."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ctcterm.engine.engine import Engine
from ctcterm.model.address import RUN, Address, summarize
from ctcterm.model.changes import CARRIED_OUT, Change, Result
from ctcterm.model.errors import CtctermError, DeviceError, LinkError
from ctcterm.model.names import Names
from ctcterm.model.options import Progress
from ctcterm.model.text import count, duration, sentence
from ctcterm.model.values import (
    Exactly,
    Value,
    check_value,
    identical,
    is_variant_register,
    same,
    show,
)

MOVES = "moves by itself"
MAY_BE_TEMPLATE = "may be a template"
_RISKS = {
    MOVES: "A value that moves by itself, such as a part counter, would be set back",
    MAY_BE_TEMPLATE: (
        "A 5300 fills in references such as %dR8501 each time a string is read. "
        "A template cannot be told from its text, and writing replaces it for good"
    ),
}
_MAY_BE_INDIRECT = (
    "A variant may be indirect, which cannot be seen from outside: "
    "writing it then changes the register that it points at, even an output"
)


class Backup(NamedTuple):
    """Where the present state was saved, and what it holds."""

    path: Path
    values: Mapping[Address, Value]


BackUp: TypeAlias = Callable[[Progress], Backup]


@dataclass
class Plan:
    """`growth` resizes tables. Their cells can be checked only afterwards, so they come `later`."""

    changes: list[Change] = field(default_factory=list)
    growth: list[Change] = field(default_factory=list)
    later: dict[Address, Value] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    hazard: str = ""  # of the plan as a whole
    seconds: float = 0.0
    marks: dict[Address, str] = field(default_factory=dict)  # why a change is asked about apart

    @property
    def is_empty(self) -> bool:
        return not (self.changes or self.growth)

    def warnings(self) -> list[str]:
        """The hazards, and then the cautions."""
        changes = (*self.growth, *self.changes)
        texts = (self.hazard, *(c.hazard for c in changes), *(c.caution for c in changes))
        return list(dict.fromkeys(filter(None, texts)))

    def lines(self, names: Names) -> list[str]:
        """The marked ones first, as a long plan is shown only in part."""
        return self.marked_lines(names) + [change_line(change, names) for change in self.unmarked()]

    def marked_lines(self, names: Names) -> list[str]:
        return [
            f"{change_line(change, names)}  ({self.marks[change.address]})"
            for change in self.changes
            if change.address in self.marks
        ]

    def unmarked(self) -> list[Change]:
        return [c for c in (*self.growth, *self.changes) if c.address not in self.marks]

    def risks(self) -> list[str]:
        """What writing the marked values may do."""
        return [risk for mark, risk in _RISKS.items() if mark in self.marks.values()]

    def leave_out(self, addresses: Collection[Address]) -> None:
        self.changes = [change for change in self.changes if change.address not in addresses]
        self.marks = {a: mark for a, mark in self.marks.items() if a not in addresses}

    def leave_out_marked(self) -> list[str]:
        """Gives the lines that say so."""
        lines = [
            f"Left out ({mark}): {summarize(marked, len(marked))}"
            for mark in _RISKS
            if (marked := [address for address, why in self.marks.items() if why == mark])
        ]
        self.leave_out(self.marks)
        return lines

    def summary(self) -> str:
        then = (
            f", then up to {count(len(self.later), 'cell')} of what was resized"
            if self.later
            else ""
        )
        return (
            f"{count(len(self.growth) + len(self.changes), 'value')} to write, "
            f"in about {duration(self.seconds)}{then}"
        )


def raw_line(change: Change, names: Names) -> str:
    new = change.new if change.address.area == "run" else show(change.new)
    return f"{names.label(change.address)}: {show(change.old)} -> {new}"


def _as_shown(change: Change, names: Names) -> str:
    return names.display(change.address).change_note(change.old, change.new)


def change_line(change: Change, names: Names) -> str:
    return raw_line(change, names) + _as_shown(change, names)


def result_line(result: Result, names: Names) -> str:
    detail = f" ({result.detail})" if result.detail else ""
    line = f"{raw_line(result.change, names)}  {result.outcome}{detail}"
    return line + _as_shown(result.change, names)


def differing(
    engine: Engine, wanted: Mapping[Address, Value], present: Mapping[Address, Value]
) -> list[Change]:
    def equal(address: Address) -> bool:
        typed = engine.family.book.area(address).kind == "variant"
        return (identical if typed else same)(present[address], wanted[address])

    different = [(address, Exactly(wanted[address])) for address in wanted if not equal(address)]
    return engine.gate.prepare(different, present) if different else []


def _is_variant(engine: Engine, address: Address) -> bool:
    return engine.family.book.area(address).kind == "variant" or is_variant_register(address)


def mark_strings(plan: Plan) -> None:
    plan.marks |= {c.address: MAY_BE_TEMPLATE for c in plan.changes if isinstance(c.old, str)}


def finish_plan(engine: Engine, plan: Plan) -> Plan:
    if any(_is_variant(engine, change.address) for change in (*plan.growth, *plan.changes)):
        plan.notes.append(_MAY_BE_INDIRECT)
    for address, value in plan.later.items():
        check_value(address, engine.family.book.area(address), Exactly(value))
    plan.seconds = engine.gate.estimate([*plan.growth, *plan.changes])
    return plan


def read_all(
    engine: Engine, addresses: Sequence[Address], progress: Progress | None
) -> dict[Address, Value]:
    scan = engine.read(addresses, progress)
    if scan.errors:
        raise DeviceError(
            f"could not read {summarize(scan.errors)}: {next(iter(scan.errors.values()))}"
        )
    return scan.values


def catch_up(
    engine: Engine, plan: Plan, back_up: BackUp | None, progress: Progress, *, writes_moving: bool
) -> tuple[Path | None, list[str]]:
    """After the questions: save the present state, and see what has moved since the plan was made.

    Gives the backup's path and the news. The journal gets the values that are really replaced.
    """
    # A register shows only the whole part of a variant, so it is no better than what the plan has.
    changes = [c for c in plan.changes if c.address != RUN and not is_variant_register(c.address)]
    addresses = [change.address for change in changes]
    path, values = back_up(progress) if back_up else (None, engine.read(addresses, progress).values)
    if unread := [address for address in addresses if address not in values]:
        raise DeviceError(f"nothing was written, as {summarize(unread)} could not be read again")
    moved = [c.address for c in changes if not same(c.old, values[c.address])]
    for change in changes:
        change.old = values[change.address]
    if not (unforeseen := [address for address in moved if address not in plan.marks]):
        return path, []
    if not writes_moving:
        plan.leave_out(set(unforeseen))
    fate = "Written all the same" if writes_moving else "Left out"
    which = summarize(unforeseen, len(unforeseen))
    return path, [f"{fate} (changed since the plan was made): {which}"]


def carry_out(engine: Engine, plan: Plan, progress: Progress | None = None) -> list[Result]:
    """The user has seen the plan and its hazards. Each write is read back."""
    results = engine.gate.commit(
        [*plan.growth, *plan.changes], confirmed=True, progress=progress, carries_on=True
    )
    if not plan.later:
        return results
    reason, lost = "an earlier write did not succeed", False
    if all(result.outcome in CARRIED_OUT for result in results):
        try:
            rest = differing(engine, plan.later, read_all(engine, list(plan.later), progress))
            return results + engine.gate.commit(
                rest, confirmed=True, progress=progress, carries_on=True
            )
        except (CtctermError, KeyboardInterrupt) as error:
            reason, lost = str(error) or "cancelled", isinstance(error, LinkError)
    unsent = (Change(address, None, value) for address, value in plan.later.items())
    return results + [Result(change, "not sent", reason, link_lost=lost) for change in unsent]


def outcome_lines(results: Sequence[Result], names: Names) -> list[str]:
    """Exactly what was written and what was not."""
    if not results:
        return ["Nothing was written"]
    outcomes = Counter(result.outcome for result in results)
    if outcomes["done"] == len(results):
        return [f"Wrote and verified {count(len(results), 'value')}"]
    groups: dict[tuple[str, str], list[Address]] = {}
    for result in results:
        groups.setdefault((result.outcome, "" if result.ok else result.detail), []).append(
            result.change.address
        )
    written = groups.pop(("done", ""), [])
    finished = outcomes.keys() <= set(CARRIED_OUT)
    lines = [
        f"{'Wrote and verified' if finished else 'Stopped after'} "
        f"{len(written):,} of {count(len(results), 'value')}",
        f"Written: {summarize(written, len(written)) or 'nothing'}",
    ]
    for (outcome, detail), addresses in groups.items():
        which = (
            names.label(addresses[0])
            if len(addresses) == 1
            else summarize(addresses, len(addresses))
        )
        lines.append(f"{sentence(outcome)}: {which} ({detail})")
    if not finished:
        lines.append("Run it again to finish: only what still differs is written")
    return lines
