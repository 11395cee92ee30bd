"""Naming what is under the cursor, and saving the names as a file."""

import contextlib
from functools import partial
from pathlib import Path
from typing import Protocol

from ctcterm.files.symbols import save_symbols, typed_description, typed_symbol
from ctcterm.machines.catalogue import check_free, checked_name
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol
from ctcterm.model.text import count
from ctcterm.session.live import LiveSession
from ctcterm.session.naming import Namer
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Dismissed, Talk
from ctcterm.tui.flows.machines import check_still_on, settle

_WHY_MACHINE = "Names are kept with the machine."


class Chosen(Protocol):
    """What a panel has under its cursor."""

    @property
    def address(self) -> Address | None: ...

    @property
    def step(self) -> int | None: ...

    @property
    def column(self) -> int | None: ...


async def name_chosen(talk: Talk, session: Viewable, chosen: Chosen) -> None:
    """Each answer is kept as it is given, so esc ends the questions and loses nothing."""
    thing = typed_symbol(_subject(chosen), "", session.source.names.book)
    if isinstance(session, LiveSession):
        await _know_machine(talk, session)
    namer, before = Namer(session), session.source.names.shown_for(thing)
    symbol = await _ask_name(talk, session, namer, before)
    if not symbol.name:
        left = session.source.names.shown_for(thing).name
        talk.say(f"{thing.subject} is {left} again" if left else f"{thing.subject} has no name")
        return
    with contextlib.suppress(Dismissed):
        symbol = await _ask_description(talk, namer, symbol)
        if thing.kind == "input":
            await _ask_contact(talk, namer, symbol)
    if namer.machine:
        talk.say(f"{symbol.subject} is {symbol.name}, kept for {namer.machine.name}", "good")
    else:
        cure = "Start with --machine NAME to keep names, or save them with E in I/O"
        talk.say(f"{symbol.subject} is {symbol.name} until you leave. {cure}")


def export_action(talk: Talk, session: Viewable) -> Action:
    about = "Save all names and descriptions as a symbol file (CSV)."
    return Action("E", "Save the names", about, partial(export_names, talk, session), on_bar=False)


async def export_names(talk: Talk, session: Viewable) -> None:
    if not session.source.names.symbols:
        raise UsageError("there are no names to save. N gives one")
    path = await talk.file_to_save("Save the names", Path(f"{session.stem}-names.csv"), ".csv")
    saved = save_symbols(path, session.source.names.symbols)
    talk.say(f"Saved {count(saved, 'name')} in {path.absolute()}", "good")


def _subject(chosen: Chosen) -> str:
    if chosen.column is not None:
        return f"column {chosen.column}"
    if chosen.address:
        return str(chosen.address)
    if chosen.step is not None:
        return f"step {chosen.step}"
    raise UsageError("move the cursor to a point, a register, a step or a column to name it")


async def _know_machine(talk: Talk, session: LiveSession) -> None:
    """Before anything is typed, as the names depend on the machine."""
    identity = session.identity
    await settle(talk, session, _WHY_MACHINE)
    if identity.mismatch:
        raise UsageError(f"nothing can be named, as {identity.mismatch}. Press M to say what it is")
    if identity.machine or session.is_demo:
        return
    if session.engine.state.phase != "up":
        raise UsageError("names are kept with a machine, and none answers yet")
    connection = session.engine.connection

    def read(text: str) -> str:
        check_free(name := checked_name(text))
        return name

    name = await talk.prompt("What is this machine called?", [_WHY_MACHINE], read)
    check_still_on(session, connection)
    identity.add(name)


async def _ask_name(talk: Talk, session: Viewable, namer: Namer, before: Symbol) -> Symbol:
    def read(text: str) -> Symbol:
        name = typed_symbol(before.subject, text, session.source.names.book).name
        namer.give(symbol := before._replace(name=name))
        return symbol

    hint = "Its name. An empty one removes it." if before.name else "Its name."
    lines = [hint, "Next come a description and, for an input, its contact."]
    return await talk.prompt(f"Name {before.subject}", lines, read, before.name)


async def _ask_description(talk: Talk, namer: Namer, named: Symbol) -> Symbol:
    def read(text: str) -> Symbol:
        namer.give(symbol := named._replace(description=typed_description(text)))
        return symbol

    title = f"Describe {named.subject} {named.name}"
    hint = "What it is, or where. The name is kept, also if you press esc."
    return await talk.prompt(title, [hint], read, named.description)


async def _ask_contact(talk: Talk, namer: Namer, symbol: Symbol) -> None:
    choices = [
        ("Normally open", "It is on when it is tripped."),
        ("Normally closed", "It is on at rest, and off when it is tripped."),
    ]
    if symbol.normally_closed:  # so that enter changes nothing
        choices.reverse()
    if await talk.choose(f"How is {symbol.subject} {symbol.name} wired?", choices):
        namer.give(symbol._replace(normally_closed=not symbol.normally_closed))
