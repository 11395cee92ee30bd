"""Planning the restore of a snapshot."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ctcterm.commissioning.comparison import Comparison
from ctcterm.commissioning.plans import MOVES, Plan, differing, finish_plan, mark_strings
from ctcterm.commissioning.snapshots import (
    omissions,
    restless,
    restored_by_default,
    sized_grids,
    take_like,
    watch_length,
    with_aliases,
)
from ctcterm.engine.engine import Engine
from ctcterm.files.snapshots import Snapshot
from ctcterm.machines.machine import Machine
from ctcterm.model.address import RUN, STATUS, Address, summarize
from ctcterm.model.errors import UsageError
from ctcterm.model.options import Progress
from ctcterm.model.profile import Profile
from ctcterm.model.values import Exactly, Size, Value, identical, same

GROUPS = ("registers", "table", "variants", "outputs", "flags", "run")


class Choice(NamedTuple):
    """Addresses, ranges, names or GROUPS. With `only`, the default is left out."""

    only: Sequence[str] = ()
    also: Sequence[str] = ()
    resize: bool = False
    ignore_moving: bool = False
    watch_seconds: float | None = None


def _named(engine: Engine, profile: Profile, texts: Sequence[str]) -> Callable[[Address], bool]:
    texts = engine.names.rejoined(texts)  # `outputs 1-4` is no group
    groups = {text.lower() for text in texts} & set(GROUPS)
    places = (text for text in texts if text.lower() not in GROUPS)
    chosen = set(engine.names.resolve_all(places, to_change=True))
    chosen.update(profile.addresses_of("memory") if "registers" in groups else ())
    chosen.update(profile.addresses_of("flags") if "flags" in groups else ())
    chosen.update([STATUS] if "run" in groups else ())
    areas = {grid.area for grid in profile.grids if "table" in groups}
    areas.update([profile.arrays.area] if profile.arrays and "variants" in groups else ())
    outputs = set(profile.addresses_of("outputs", "analog") if "outputs" in groups else ())

    def is_named(address: Address) -> bool:
        whole = Address(address.area, address.at[:1]) if len(address.at) == 3 else address
        return address.area in areas or whole in chosen or address in chosen or address in outputs

    return is_named


def plan_restore(
    engine: Engine,
    snapshot: Snapshot,
    choice: Choice,
    progress: Progress | None = None,
    machine: Machine | None = None,
    compared: Comparison | None = None,
) -> tuple[Plan, Snapshot]:
    """The plan, and the state that it was made from: read and watched now, unless `compared`."""
    profile, book = engine.describe(), engine.family.book
    is_named = _named(engine, profile, [*choice.only, *choice.also])
    present = compared.present if compared else take_like(engine, snapshot, progress)
    is_usual = restored_by_default(profile)

    def is_chosen(address: Address) -> bool:
        by_default = not choice.only and is_usual(address)
        return (
            book.area(address).writable
            and address.part != "size"
            and (by_default or is_named(address))
        )

    plan = Plan(notes=[_origin(snapshot, machine), *_warnings(snapshot, present)])
    if machine and _is_of_another(snapshot, machine):
        plan.hazard = f"the snapshot is of {snapshot.machine}, and this is {machine.name}"
    plan.notes += [
        f"{a} is {present.values[a]}, and {snapshot.values[a]} in the snapshot. "
        "It is not restored, and the values may depend on it"
        for a in profile.settings
        if a in snapshot.values
        and a in present.values
        and not is_chosen(a)
        and not same(snapshot.values[a], present.values[a])
    ]
    if not choice.only:
        plan.notes += snapshot.left_out_lines("Not in the snapshot")
    plan.notes += [
        f"Not restored: {omission.what} ({omission.why})"
        for omission in omissions(engine, profile)
        if (not choice.only or {text.lower() for text in choice.only} & set(GROUPS))
        and any(omission.covers(a) and not is_chosen(a) for a in snapshot.values)
    ]
    wanted = {address: value for address, value in snapshot.values.items() if is_chosen(address)}
    now = with_aliases(present.values, wanted)
    held_back = [
        a
        for a, v in wanted.items()
        if engine.family.hazard(a, v) and not is_named(a) and not same(v, now.get(a))
    ]
    for address in held_back:
        plan.notes.append(
            f"{address} is left out unless named: "
            f"{engine.family.hazard(address, wanted.pop(address))}"
        )
    _plan_growth(engine, plan, snapshot, present, wanted, resize=choice.resize)
    if unknown := [address for address in wanted if address not in now]:
        plan.notes.append(
            f"Left out, as they are not there or could not be read: {summarize(unknown)}"
        )
    if unread := [address for address in snapshot.unread if is_chosen(address)]:
        plan.notes.append(f"Left out, as the snapshot could not read them: {summarize(unread)}")
    plan.changes = differing(engine, {a: value for a, value in wanted.items() if a in now}, now)
    if guessed := [c.address for c in plan.changes if snapshot.is_guessed(c.address)]:
        raise UsageError(
            f"the text for {summarize(guessed)} may be garbled, as the snapshot's file is not "
            "UTF-8. Nothing was written: check it in an editor, and save it as UTF-8"
        )
    mark_strings(plan)
    seen = {change.address: now[change.address] for change in plan.changes}
    seconds = watch_length(choice.watch_seconds)
    moved = compared.restless if compared else restless(engine, seen, seconds, progress)
    plan.marks = {address: MOVES for address in seen if address in moved} | plan.marks
    if choice.ignore_moving:
        plan.notes += plan.leave_out_marked()
    if any(_could_count(engine, change.address) for change in plan.unmarked()):
        plan.notes.append(_limit_of_the_watch(present, seconds))
    if is_named(STATUS):
        plan.changes += engine.gate.prepare(_run_command(snapshot, present, profile))
    return finish_plan(engine, plan), present


def _could_count(engine: Engine, address: Address) -> bool:
    profile = engine.describe()
    is_setup = address in (*profile.settings, *profile.tuning, *profile.addresses_of("cams"))
    return not is_setup and engine.family.book.area(address).kind != "bit"


def _limit_of_the_watch(present: Snapshot, seconds: float) -> str:
    """Having risen since the snapshot is no sign of a counter: so has every raised setpoint."""
    if not seconds:
        why = "Nothing was watched"
    elif str(present.values.get(STATUS)).startswith("stopped"):
        why = "The machine is stopped, so its counters stand still"
    else:
        why = f"Only what moved within {seconds:g} s was noticed"
    return f"{why}: an unmarked value may still be a counter, and would be set back"


def _origin(snapshot: Snapshot, machine: Machine | None) -> str:
    source = f"the {snapshot.model} on {snapshot.target}"
    when = f"on {snapshot.taken[:16].replace('T', ' at ')}"
    if not snapshot.machine:
        return f"The snapshot was taken of {source}, {when}"
    unchecked = "" if machine else ". Nothing checks that this is it, as no machine is named"
    return f"The snapshot was taken of {snapshot.machine} ({source}), {when}{unchecked}"


def _is_of_another(snapshot: Snapshot, machine: Machine) -> bool:
    return snapshot.machine not in ("", machine.name) and snapshot.machine_id != machine.id


def _warnings(snapshot: Snapshot, present: Snapshot) -> list[str]:
    notes = []
    state = str(present.values.get(STATUS, "no fault"))
    if state.startswith("running"):
        notes.append(
            "The machine is RUNNING: it will use values as they arrive, and may overwrite them"
        )
    elif state.startswith("no fault"):
        notes.append("This protocol does not tell whether the machine is running")
    if snapshot.model != present.model:
        notes.append(
            f"The snapshot is of another model: a {snapshot.model}, and this is a {present.model}"
        )
    return notes


def _run_command(
    snapshot: Snapshot, present: Snapshot, profile: Profile
) -> list[tuple[Address, Value]]:
    if "control" not in profile.features or STATUS not in snapshot.values:
        raise UsageError(
            "the run state cannot be restored here: it is not in the snapshot, or not supported"
        )
    was, now = (str(s.values.get(STATUS)).startswith("running") for s in (snapshot, present))
    return [] if was == now else [(RUN, "start" if was else "stop")]


def _plan_growth(
    engine: Engine,
    plan: Plan,
    snapshot: Snapshot,
    present: Snapshot,
    wanted: dict[Address, Value],
    *,
    resize: bool,
) -> None:
    """Move the cells of each table that must change size from `wanted` to `plan.later`."""
    for grid in sized_grids(engine.describe()):
        size, now = (
            snapshot.values.get(grid.size_address),
            present.values.get(grid.size_address, Size((1, 1))),
        )
        if not isinstance(size, Size) or not isinstance(now, Size) or identical(size, now):
            continue
        cells = [address for address in wanted if grid.place(address)]
        if not cells:
            continue
        if grid.prefix:  # an array grows when its last cell is written, and never shrinks
            if all(new <= old for new, old in zip(size.numbers, now.numbers, strict=True)):
                continue
            if grid.refuses_columns(now.numbers, size.numbers[1]):
                plan.notes.append(
                    f"{grid.name} is {now}, and {size} in the snapshot. "
                    "A non-volatile array cannot gain columns"
                )
                cells = [address for address in cells if address.at[-1] < now.numbers[1]]
            # The cells that are there already are planned, and watched, like any other value.
            there = set(grid.cells(range(now.numbers[0]), range(now.numbers[1])))
            if not (cells := [address for address in cells if address not in there]):
                continue
            plan.growth += engine.gate.prepare([(max(cells), Exactly(wanted[max(cells)]))])
        elif resize:
            plan.growth += engine.gate.prepare([(grid.size_address, size)])
        else:
            plan.notes.append(
                f"The {grid.title.lower()} is {now}, and {size} in the snapshot. "
                "It is resized only when asked"
            )
            continue
        plan.later |= {address: wanted.pop(address) for address in cells}
