"""Snapshots, table and cam files, workspaces, symbols and the journal."""

from functools import partial
from pathlib import Path

from ctcterm.commissioning import snapshots, tables
from ctcterm.commissioning.comparison import Comparison, Offer, offers, watch_differences
from ctcterm.commissioning.plans import BackUp, Plan
from ctcterm.commissioning.restore import Choice, plan_restore
from ctcterm.engine.engine import Engine
from ctcterm.files import snapshots as snapshot_files
from ctcterm.files import symbols as symbol_files
from ctcterm.files.disk import dated_path
from ctcterm.files.io_lists import Reading
from ctcterm.files.journal import read_journal
from ctcterm.files.sheets import NeedsSheet
from ctcterm.model.address import summarize
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.profile import Grid
from ctcterm.model.text import count
from ctcterm.model.values import Size, show
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk, Text
from ctcterm.tui.dialogs.working import Working
from ctcterm.tui.flows.plans import follow_plan
from ctcterm.tui.flows.writing import armed

# Longer lists would make their dialog slow to open.
_MOST_DIFFERENCES, _MOST_MOVING, _MOST_JOURNAL_ENTRIES = 2000, 500, 500


def suggest(session: Viewable, suffix: str, kind: str = "") -> Path:
    return dated_path(
        Path(),
        "-".join(filter(None, (session.stem, kind))),
        suffix,
    )


async def _ask_snapshot(talk: Talk, session: LiveSession, title: str) -> snapshot_files.Snapshot:
    async def load(path: Path) -> snapshot_files.Snapshot:
        snapshot = await talk.work("Reading the file", lambda _: snapshot_files.load_snapshot(path))
        session.last_snapshot = path
        return snapshot

    snapshot = await talk.load_file(title, "A snapshot (.json)", load, session.last_snapshot)
    if warnings := snapshot.code_page_warnings:
        lines = [(warning, "warn") for warning in warnings]
        await talk.ask("Use this snapshot?", lines, {"y": "Use it"})
    return snapshot


async def save_snapshot(talk: Talk, session: LiveSession) -> None:
    path = await talk.file_to_save("Save a snapshot", suggest(session, ".json"), ".json")
    engine, watched = (
        session.engine,
        [a for a in session.lists.addresses if len(a.at) == 1 and not a.part],
    )
    taken = await talk.work(
        "Taking the snapshot",
        lambda w: snapshots.take_snapshot(engine, watched, variants=True, progress=w.progress),
    )
    await talk.work("Saving", lambda _: session.save_snapshot(path, taken))
    session.last_snapshot = path
    unread = f". Could not be read: {summarize(taken.unread)}" if taken.unread else ""
    saved = f"Saved {count(len(taken.values), 'value')} in {path}{unread}"
    if taken.left_out:
        await talk.show(
            "Not a whole backup", [saved, *((line, "warn") for line in taken.left_out_lines())]
        )
    talk.say(saved, "warn" if unread or taken.left_out else "good")


def _difference_lines(
    first: snapshot_files.Snapshot,
    second: snapshot_files.Snapshot,
    steady: list[snapshots.Difference],
    names: Names,
) -> Text:
    every = snapshots.compare(first, second)
    kept = {difference.address for difference in steady}
    moving = [(d.line(names.displays), "quiet") for d in every if d.address not in kept][
        :_MOST_MOVING
    ]
    lines = [
        (count(len(steady), "difference") if steady else "No differences", "bold"),
        *((line, "warn") for line in snapshots.not_compared(first, second)),
        *((d.line(names.displays), "") for d in steady[:_MOST_DIFFERENCES]),
    ]
    more = [
        ("", ""),
        (
            f"And {count(len(every) - len(steady), 'value')} of those that move by themselves:",
            "head",
        ),
        *moving,
    ]
    return lines + (more if moving else [])


async def compare_live(talk: Talk, session: LiveSession) -> None:
    old = await _ask_snapshot(talk, session, "Compare with the machine")
    engine = session.engine
    now = await talk.work("Reading", lambda w: snapshots.take_like(engine, old, w.progress))
    comparison = await talk.work(
        "Watching for values that move by themselves",
        lambda w: watch_differences(engine, old, now, w.progress),
    )
    title, lines = (
        "Snapshot -> machine",
        _difference_lines(old, now, comparison.steady, engine.names),
    )
    offered = offers(engine, comparison)
    if not offered:
        await talk.show(title, lines)
    elif not session.armed:
        how = "To restore some of them from here, arm with W and compare again."
        await talk.show(title, [lines[0], (how, "quiet"), *lines[1:]])
    else:
        await talk.ask(title, lines, {"r": "Choose what to restore"})
        await _restore_ticked(talk, session, comparison, offered)


def _tick_box(offer: Offer, names: Names) -> tuple[str, bool]:
    address, name, saved, present = offer.difference
    line = f"{f'{address} {name}'.rstrip()}: {show(present)} -> {show(saved)}"
    line += names.display(address).change_note(present, saved)
    return (f"{line}  ({offer.reservation})", False) if offer.reservation else (line, True)


async def _restore_ticked(
    talk: Talk, session: LiveSession, comparison: Comparison, offered: list[Offer]
) -> None:
    lines: list[tuple[str, str]] = [
        ("Each ticked value goes back: machine -> snapshot.", ""),
        ("A counter that stood still while it was watched is ticked too.", "warn"),
    ]
    listed = offered[:_MOST_DIFFERENCES]
    if rest := len(snapshots.compare(comparison.snapshot, comparison.present)) - len(offered):
        why = "inputs, run state, sizes, or values that could not be read"
        lines.append((f"Not offered: {count(rest, 'difference')} in {why}.", "quiet"))
    if unlisted := len(offered) - len(listed):
        lines.append((f"{unlisted:,} more do not fit here: use Restore a snapshot.", "warn"))
    ticked = await talk.tick_boxes(
        "Restore which?",
        lines,
        [_tick_box(offer, session.engine.names) for offer in listed],
        confirm="Show the plan",
    )
    if not ticked:
        talk.say("Nothing is ticked, so nothing was written", "warn")
        return
    choice = Choice([str(listed[index].difference.address) for index in ticked])
    plan, back_up = await _plan_restore(talk, session, comparison.snapshot, choice, comparison)
    await follow_plan(talk, session, "Restore", plan, back_up)


async def compare_files(talk: Talk, session: LiveSession) -> None:
    first = await _ask_snapshot(talk, session, "The earlier snapshot")
    second = await _ask_snapshot(talk, session, "The later snapshot")
    steady = snapshots.compare(first, second, without_moving=True)
    await talk.show(
        "Earlier -> later", _difference_lines(first, second, steady, session.engine.names)
    )


async def restore(talk: Talk, session: LiveSession) -> None:
    armed(session)
    snapshot = await _ask_snapshot(talk, session, "Restore a snapshot")
    lines: Text = [
        "Leave this empty for general registers, tables and variants.",
        (
            "Or name what to restore: addresses, ranges, names, or registers, table, variants, "
            "outputs, flags, run. Add resize to give the data table the snapshot's size.",
            "quiet",
        ),
    ]

    def read(text: str) -> Choice:
        words = text.split()
        named = [word for word in words if word.lower() != "resize"]
        return Choice(named, (), len(named) < len(words))

    check = partial(_plan_restore, talk, session, snapshot)
    plan, back_up = await talk.prompt_checked("Restore what?", lines, read, check)
    await follow_plan(talk, session, "Restore", plan, back_up)


async def _plan_restore(
    talk: Talk,
    session: LiveSession,
    snapshot: snapshot_files.Snapshot,
    choice: Choice,
    compared: Comparison | None = None,
) -> tuple[Plan, BackUp]:
    engine, machine = armed(session).engine, session.identity.machine
    plan, present = await talk.work(
        "Reading the present state",
        lambda w: plan_restore(engine, snapshot, choice, w.progress, machine, compared),
    )
    return plan, partial(snapshots.back_up_anew, engine, machine, present, plan)


async def choose_grid(talk: Talk, session: LiveSession, *, to_change: bool = False) -> Grid:
    engine, profile = session.engine, session.engine.profile
    if profile is None:
        raise UsageError("there is no table to choose yet")
    if not profile.grids:
        raise UsageError(profile.why_not("table"))
    choices = [(grid.title, "") for grid in profile.grids]
    if profile.arrays:
        choices.append(("A variant array", ""))
    index = await talk.choose("Which table?", choices) if len(choices) > 1 else 0
    if index < len(profile.grids):
        return profile.grids[index]
    words = [
        s.name for s in engine.names.symbols if s.address and profile.grid_named(str(s.address))
    ]
    return await talk.prompt_names(
        "Which array?",
        "Its number, such as V36201, or its name.",
        lambda t: tables.choose_grid(engine, t, to_change=to_change),
        words,
    )


async def export_table(talk: Talk, session: LiveSession) -> None:
    grid = await choose_grid(talk, session)
    path = await talk.file_to_save(
        f"Export the {grid.title.lower()}", suggest(session, ".csv", grid.name), ".csv", ".tab"
    )
    size = await talk.work(
        "The export", lambda w: tables.export_table(session.engine, grid, path, w.progress)
    )
    talk.say(f"Saved {Size(size)} cells in {path}", "good")


async def import_table(talk: Talk, session: LiveSession) -> None:
    engine = armed(session).engine
    grid = await choose_grid(talk, session, to_change=True)
    plan = await talk.load_file(
        f"Import into the {grid.title.lower()}",
        "A .csv, .xlsx or .tab file",
        partial(_plan_table_import, talk, engine, grid),
    )
    await follow_plan(talk, session, "Import", plan)


async def _plan_table_import(talk: Talk, engine: Engine, grid: Grid, path: Path) -> Plan:
    choice = tables.TableChoice()

    def compare(working: Working) -> Plan:
        return tables.plan_table_import(engine, grid, path, choice, working.progress)

    while True:
        try:
            return await talk.work("Comparing", compare)
        except NeedsSheet as need:
            choice = choice._replace(sheet=await _choose_sheet(talk, need))
        except tables.NeedsChoice as need:
            answers = {label[0].lower(): label for label in need.choices}
            choice = choice._replace(
                **need.choices[
                    answers[await talk.ask("Import a table", [f"{need.question}."], answers)]
                ]
            )


async def _choose_sheet(talk: Talk, need: NeedsSheet) -> str:
    return need.names[await talk.choose("Which sheet?", [(name, "") for name in need.names])]


async def export_cams(talk: Talk, session: LiveSession) -> None:
    path = await talk.file_to_save(
        "Export the cam program", suggest(session, ".csv", "cams"), ".csv"
    )
    await talk.work("The export", lambda w: tables.export_cams(session.engine, path, w.progress))
    talk.say(f"Saved the cam program in {path}", "good")


async def import_cams(talk: Talk, session: LiveSession) -> None:
    engine = armed(session).engine

    async def load(path: Path, sheet: str | None = None) -> Plan:
        try:
            return await talk.work(
                "Comparing", lambda w: tables.plan_cam_import(engine, path, w.progress, sheet)
            )
        except NeedsSheet as need:
            return await load(path, await _choose_sheet(talk, need))

    plan = await talk.load_file(
        "Import a cam program", "A .csv or .xlsx file with rows of channel, on and off", load
    )
    await follow_plan(
        talk,
        session,
        "Import",
        plan,
        partial(tables.back_up_cams, engine, session.identity.machine),
    )


async def save_as_workspace(talk: Talk, session: LiveSession) -> None:
    opened = session.settings.workspace.path if session.settings.workspace else None
    path = await talk.file_to_save(
        "Save the workspace",
        opened or Path(f"{session.stem}.toml"),
        ".toml",
        keeps=opened,
    )
    session.save_workspace(path)
    talk.say(f"Saved. Open it with: ctcterm {path}", "good")


async def load_symbols(talk: Talk, session: LiveSession) -> None:
    book = session.engine.family.book

    async def load(path: Path) -> Reading:
        reading = await talk.work("Reading", lambda _: symbol_files.read_symbols(path, [book]))
        session.use_symbols(reading.symbols, path)
        return reading

    reading = await talk.load_file(
        "Load a symbol file",
        "Quickstep 2, QuickBuilder, or an I/O list as CSV or a workbook",
        load,
        session.settings.symbols_path,
    )
    loaded = f"Loaded {count(len(reading.symbols), 'name')}"
    if reading.taken or reading.warnings:
        await talk.show(loaded, [*reading.taken, *((text, "warn") for text in reading.warnings)])
    kept = f", kept for {session.machine_name}" if session.identity.sure else ""
    talk.say(loaded + kept, "good")


async def show_journal(talk: Talk, session: LiveSession) -> None:
    entries = (await talk.work("Reading", lambda _: read_journal()))[-_MOST_JOURNAL_ENTRIES:]
    lines = [(str(entry), "" if entry.outcome == "done" else "warn") for entry in reversed(entries)]
    await talk.show("The journal, the newest first", lines or ["Nothing has been written yet."])
