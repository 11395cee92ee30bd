"""Changing a device from the screen. Every path ends at the engine's gate."""

from collections.abc import Sequence
from functools import partial

from ctcterm.commissioning.plans import raw_line, result_line
from ctcterm.commissioning.undo import prepare_undo
from ctcterm.devices.family import Family
from ctcterm.model.address import RUN, Address
from ctcterm.model.changes import Change
from ctcterm.model.display import VIEWS
from ctcterm.model.errors import UsageError
from ctcterm.model.text import duration
from ctcterm.model.typed import bits_for, typed_value
from ctcterm.model.values import Wanted, check_value, identical, parse_decimal, show
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.widgets.canvas import Span

MAY_OVERWRITE: Span = ("A running program may overwrite an output.", "quiet")


def armed(session: Viewable) -> LiveSession:
    if not isinstance(session, LiveSession):
        raise UsageError("a replay cannot write")
    if not session.armed:
        raise UsageError("read-only: press W to arm, then try again")
    return session


async def edit(talk: Talk, session: Viewable, address: Address) -> None:
    """Toggle a point, or ask for a new value."""
    names, area = session.source.names, session.source.names.book.area(address)
    if not area.writable:
        raise UsageError(f"{address} cannot be written: {area.title} are read-only")
    armed(session)
    present = session.source.sample(address).good
    if area.kind == "bit":
        if present is None:
            raise UsageError(f"{address} has no fresh value, so it cannot be toggled")
        await write(talk, session, address, 0 if present else 1)
        return
    display = names.display(address)
    hints = {
        "int": "A whole number from {} to {}; 0x for hex.".format(
            *area.limits or (-(2**31), 2**31 - 1)
        ),
        "variant": "It keeps its type, unless you state one: int:5, double:5, string:abc.",
        "setpoints": "On-off pairs, such as 0-45 350-10; or none.",
        "size": "Rows x columns, such as 20x8.",
    }
    is_viewed = display.format in VIEWS and (isinstance(present, int) or area.kind == "int")
    lines: list[Span | str] = [f"Now: {show(present)}"]
    if display.converts_value(present):
        lines = [f"Now: {show(present)}, shown as {display.text(present)}"]
    if is_viewed:
        lines.append((f"Type the {display.format} value; or its bits, with 0x.", "quiet"))
    else:
        lines.append((hints.get(area.kind, "A number."), "quiet"))
    if display.format == "scaled":
        lines.append((f"That is raw. End it with {display.suffix} to type it scaled.", "quiet"))

    def read(text: str) -> Wanted:
        if is_viewed and parse_decimal(text) is not None:
            return check_value(address, area, str(bits_for(display.format, text)))
        return typed_value(address, area, display, text)

    start = str(present) if area.kind in ("setpoints", "size") and present is not None else ""
    check = partial(_prepare, talk, session, address)
    change = await talk.prompt_checked(f"Change {names.label(address)}", lines, read, check, start)
    await confirm_and_send(talk, session, "Write", change)


async def _prepare(talk: Talk, session: Viewable, address: Address, wanted: Wanted) -> Change:
    gate = armed(session).engine.gate
    (change,) = await talk.work("Checking", lambda _: gate.prepare([(address, wanted)]))
    return change


async def write(talk: Talk, session: Viewable, address: Address, wanted: Wanted) -> None:
    change = await _prepare(talk, session, address, wanted)
    await confirm_and_send(
        talk, session, str(wanted).title() if address == RUN else "Write", change
    )


async def confirm_and_send(
    talk: Talk, session: Viewable, verb: str, change: Change, notes: Sequence[Span] = ()
) -> None:
    engine = armed(session).engine
    lines = [(raw_line(change, engine.names), "bold")]
    if (display := engine.names.display(change.address)).converts:
        old, new = display.text(change.old), display.text(change.new)
        lines.append((f"As {display.format}: {old} -> {new}", "bold"))
    lines += notes
    if engine.family.book.area(change.address).is_output:
        lines.append(MAY_OVERWRITE)
    if engine.family.book.area(change.address).kind == "setpoints":
        seconds = await talk.work("Checking", lambda _: engine.gate.estimate([change]))
        lines.append(
            (
                f"It takes about {duration(seconds)}.",
                "quiet",
            )
        )
    await talk.ask(f"{verb} on {session.title}?", lines, {"y": verb})
    await talk.insist([text for text in (change.hazard, change.caution) if text])
    (result,) = await talk.work(
        "Writing", lambda w: engine.gate.commit([change], confirmed=True, progress=w.progress)
    )
    line = result_line(result, engine.names)
    if not result.ok:
        talk.alarm(line)
    elif _can_be_undone(engine.family, change):
        talk.say(f"{line}. Press u to undo it", "good")
    else:
        talk.say(line, "good")


def _can_be_undone(family: Family, change: Change) -> bool:
    """Otherwise `u` would offer an earlier write."""
    is_a_value = change.address != RUN and family.reads_back(change.address)
    differs = change.old is not None and not identical(change.old, change.new)
    return is_a_value and differs and not change.undoes


async def undo(talk: Talk, session: Viewable) -> None:
    engine, identity = armed(session).engine, armed(session).identity
    change, entry = await talk.work("Checking", lambda _: prepare_undo(engine, identity.visit()))
    notes = [(f"It takes back the write of {entry.when}.", "quiet")]
    await confirm_and_send(talk, session, "Undo", change, notes)
