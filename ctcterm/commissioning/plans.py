"""Bringing a device to a wanted state: writing only what differs, and saying what was written."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ctcterm.engine.engine import Engine
from ctcterm.model.address import Address, summarize
from ctcterm.model.changes import CARRIED_OUT, Change, Result
from ctcterm.model.errors import CtctermError, DeviceError, LinkError
from ctcterm.model.names import Names
from ctcterm.model.options import Progress
from ctcterm.model.text import count, duration, sentence
from ctcterm.model.values import Exactly, Value, check_value, identical, same, show


@dataclass
class Plan:
    """`growth` resizes tables. Their cells can be checked only afterwards, so they come `later`."""

    changes: list[Change] = field(default_factory=list)
    growth: list[Change] = field(default_factory=list)
    later: dict[Address, Value] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    hazard: str = ""  # of the plan as a whole
    seconds: float = 0.0

    @property
    def is_empty(self) -> bool:
        return not (self.changes or self.growth)

    def hazards(self) -> list[str]:
        hazards = (self.hazard, *(change.hazard for change in (*self.growth, *self.changes)))
        return list(dict.fromkeys(filter(None, hazards)))

    def lines(self, names: Names) -> list[str]:
        return [change_line(change, names) for change in (*self.growth, *self.changes)]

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


def change_line(change: Change, names: Names) -> str:
    new = change.new if change.address.area == "run" else show(change.new)
    return f"{names.label(change.address)}: {show(change.old)} -> {new}"


def result_line(result: Result, names: Names) -> str:
    detail = f" ({result.detail})" if result.detail else ""
    return f"{change_line(result.change, names)}  {result.outcome}{detail}"


def differing(
    engine: Engine, wanted: Mapping[Address, Value], present: Mapping[Address, Value]
) -> list[Change]:
    def equal(address: Address) -> bool:
        typed = engine.family.book.area(address).kind == "variant"
        return (identical if typed else same)(present[address], wanted[address])

    different = [(address, Exactly(wanted[address])) for address in wanted if not equal(address)]
    return engine.gate.prepare(different, present) if different else []


def finish_plan(engine: Engine, plan: Plan) -> Plan:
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
