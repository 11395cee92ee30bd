"""Exporting and importing data tables, variant arrays and cam programs."""

from pathlib import Path
from typing import Any, NamedTuple

from ctcterm.commissioning.plans import Backup, Plan, differing, finish_plan, mark_strings, read_all
from ctcterm.commissioning.snapshots import backup_path
from ctcterm.engine.engine import Engine
from ctcterm.files.cams import load_cams, save_cams
from ctcterm.files.tables import Cell, load_table, save_table
from ctcterm.machines.machine import Machine
from ctcterm.model.address import Address
from ctcterm.model.errors import DeviceError, UsageError
from ctcterm.model.options import Progress
from ctcterm.model.profile import Bank, Grid
from ctcterm.model.values import (
    INT32,
    Exactly,
    Setpoints,
    Single,
    Size,
    Unsigned,
    Value,
    check_value,
)


class TableChoice(NamedTuple):
    resize: bool = False
    partial: bool = False  # a smaller file fills the top left corner
    header: bool | None = None
    sheet: str | None = None


class NeedsChoice(UsageError):
    """An import cannot go on until the user picks one of `choices`: changes to a TableChoice."""

    def __init__(self, question: str, choices: dict[str, dict[str, Any]]) -> None:
        flags = (
            f"--{'no-' * (not on)}{name}"
            for choice in choices.values()
            for name, on in choice.items()
        )
        cures = (f"{flag} ({label.lower()})" for flag, label in zip(flags, choices, strict=True))
        super().__init__(f"{question}. Nothing was written: pass {' or '.join(cures)}")
        self.question, self.choices = question, choices


def choose_grid(engine: Engine, name: str | None, *, to_change: bool = False) -> Grid:
    profile = engine.describe()
    if name is None:
        if not profile.grids:
            raise DeviceError(profile.why_not("table"))
        return profile.grids[0]
    if to_change and engine.names.book.looks_like(name):
        engine.names.resolve(name, to_change=True)  # refuses it if it is a name as well
    grid = profile.grid_named(name)
    if grid is None and not name.strip().isdecimal():
        address = engine.names.resolve_one(name, to_change=to_change)
        grid = profile.grid_named(f"{address.area}{address.number}") if address.at else None
    if grid is None:
        known = [g.name for g in profile.grids] + (["V36101 to V36800"] if profile.arrays else [])
        raise UsageError(
            f"the {profile.model} has no table {name}. It has {', '.join(known) or 'none'}"
        )
    return grid


def size_of(engine: Engine, grid: Grid) -> tuple[int, int]:
    size = grid.fixed_size or read_all(engine, [grid.size_address], None)[grid.size_address]
    assert isinstance(size, Size)
    return size.numbers[0], size.numbers[1]


def export_table(
    engine: Engine, grid: Grid, path: Path, progress: Progress | None = None
) -> tuple[int, int]:
    rows, columns = size_of(engine, grid)
    if not rows * columns:
        raise DeviceError(f"the {grid.title.lower()} has no cells, so nothing was saved")
    values = read_all(engine, grid.cells(range(rows), range(columns)), progress)
    places = ([grid.cell(row, column) for column in range(columns)] for row in range(rows))
    table = [[values[cell] if cell else None for cell in row] for row in places]
    named = [engine.names.column(n + 1) for n in range(columns)] if grid.origin else []
    save_table(path, table, named)
    return rows, columns


def plan_table_import(
    engine: Engine, grid: Grid, path: Path, choice: TableChoice, progress: Progress | None = None
) -> Plan:
    first = grid.cell(0, 0)
    assert first
    area = engine.family.book.area(first)
    file = load_table(
        path,
        variants={"variant": True, "int": False}.get(area.kind),
        header=choice.header,
        sheet=choice.sheet,
        column_names=engine.names.columns() if grid.origin else (),
    )
    size, headings = size_of(engine, grid), file.layout.headings
    if area.kind == "variant" and headings and choice.header is None and file.size != size:
        if (file.size[0] + len(headings), file.size[1]) != size:
            choices = {"Heading": {"header": True}, "Text for the array": {"header": False}}
            raise NeedsChoice(
                f"The first row of {path} may be a heading, or text for the array", choices
            )
        file = load_table(path, variants=True, header=False, sheet=choice.sheet)
    # Scripts may rely on a text file's empty lines being passed over, so those only get a warning.
    if (moved := file.layout.moved_up) and moved[0].sheet:
        raise UsageError(
            f"{moved[0].place(path)}: an empty row stands above it, so it is not clear which row "
            "of the table this is. Delete the empty row, fill it with ?, or add a Row column"
        )
    wanted: dict[Address, Cell] = {}
    for row, cells in enumerate(file.cells):
        for column, cell in enumerate(cells):
            address = grid.cell(row, column)
            try:
                if cell.value is not None:
                    if address is None or not engine.family.book.knows(address):
                        raise UsageError("the table cannot be that large")
                    check_value(address, area, cell.value)
                    if isinstance(cell.value, int) and not INT32[0] <= cell.value < 2**32:
                        raise UsageError(f"{cell.value} does not fit in 32 bits")
                    wanted[address] = cell
            except UsageError as error:
                raise file.fail(row, column, str(error)) from None
    plan = Plan(notes=file.warnings)
    if grid.refuses_columns(size, file.size[1]):
        raise UsageError(
            f"{path} is {Size(file.size)}, and {grid.name} is {Size(size)}. "
            "A non-volatile array cannot gain columns: use a file that fits"
        )
    fits = all(ours <= theirs for ours, theirs in zip(file.size, size, strict=True))
    if file.size != size and not (fits and choice.partial):
        can_resize = not grid.fixed_size and not (grid.prefix and fits)  # an array never shrinks
        if not (choice.resize and can_resize):
            choices = {"Resize the table": {"resize": True}} if can_resize else {}
            choices |= {"Fill its top left corner": {"partial": True}} if fits else {}
            misfit = f"{path} is {Size(file.size)}, and the table is {Size(size)}"
            raise (
                NeedsChoice(misfit, choices)
                if choices
                else UsageError(f"{misfit}. Use a file that fits")
            )
        plan.later = {address: _typed(cell, None) for address, cell in wanted.items()}
        if not wanted:
            raise UsageError(f"{path} holds no values, only ?")
        last = max(plan.later)
        growth = (
            (last, Exactly(plan.later[last]))
            if grid.prefix
            else (grid.size_address, Size(file.size))
        )
        plan.growth = engine.gate.prepare([growth])
        # An array keeps its cells as it grows, so those can be compared now.
        there = set(grid.cells(range(size[0]), range(size[1])) if grid.prefix else ())
        plan.later = {a: value for a, value in plan.later.items() if a not in there}
        wanted = {a: cell for a, cell in wanted.items() if a in there and a != last}
    if wanted:
        present = read_all(engine, list(wanted), progress)
        plan.changes = differing(
            engine, {a: _typed(cell, present[a]) for a, cell in wanted.items()}, present
        )
    mark_strings(plan)
    return finish_plan(engine, plan)


def _typed(cell: Cell, present: Value | None) -> Value:
    """A cell keeps its type wherever the file's value fits it."""
    value = cell.value
    assert value is not None
    if isinstance(present, str) or isinstance(value, str):
        return cell.text
    if isinstance(present, float):
        return (
            Single(value) if isinstance(present, Single) and abs(value) < 3.4e38 else float(value)
        )
    if isinstance(value, float) and not (
        isinstance(present, int) and value.is_integer() and abs(value) < 2**31
    ):
        return value
    unsigned = value > INT32[1] or (isinstance(present, Unsigned) and value >= 0)
    return Unsigned(value) if unsigned else int(value)


def cam_bank(engine: Engine) -> Bank:
    profile = engine.describe()
    if not profile.banks_of("cams"):
        raise UsageError(f"the {profile.model} has no cams. For an M1450, pass --device m1450")
    return profile.banks_of("cams")[0]


def read_cams(engine: Engine, progress: Progress | None = None) -> dict[int, Setpoints]:
    values = read_all(engine, cam_bank(engine).addresses, progress)
    return {
        address.number: value for address, value in values.items() if isinstance(value, Setpoints)
    }


def export_cams(engine: Engine, path: Path, progress: Progress | None = None) -> None:
    save_cams(path, read_cams(engine, progress))


def back_up_cams(
    engine: Engine, machine: Machine | None, progress: Progress | None = None
) -> Backup:
    present, area = read_cams(engine, progress), cam_bank(engine).area
    save_cams(path := backup_path(engine, machine, ".csv"), present)
    return Backup(path, {Address(area, (channel,)): pairs for channel, pairs in present.items()})


def plan_cam_import(
    engine: Engine, path: Path, progress: Progress | None = None, sheet: str | None = None
) -> Plan:
    bank, dial = cam_bank(engine), engine.describe().dial
    assert dial
    scale = read_all(engine, [dial.scale], None)[dial.scale]
    assert isinstance(scale, int)
    program, warnings = load_cams(path, bank.numbers, scale, sheet)
    present = read_cams(engine, progress)
    wanted: dict[Address, Value] = {
        Address(bank.area, (channel,)): setpoints
        for channel, setpoints in program.items()
        if setpoints.merged(scale + 1) != present[channel].merged(scale + 1)
    }
    if kept := [
        str(channel) for channel in present if channel not in program and present[channel].pairs
    ]:
        warnings.append(
            f"Channels that the file does not name are left as they are: {', '.join(kept)}"
        )
    changes = differing(engine, wanted, {address: present[address.number] for address in wanted})
    return finish_plan(engine, Plan(changes, notes=warnings))
