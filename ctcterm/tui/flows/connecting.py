"""Opening, finding, judging and leaving a connection."""

import asyncio
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from textual.app import SuspendNotSupported

from ctcterm.commissioning.plans import result_line
from ctcterm.model.errors import CtctermError, UsageError
from ctcterm.model.options import Options
from ctcterm.model.values import show
from ctcterm.service.doctor import examine, measure
from ctcterm.service.survey import survey
from ctcterm.session.link_opener import Opener
from ctcterm.session.live import LiveSession, ReplaySession, Viewable
from ctcterm.tui.dialogs.talk import Text

if TYPE_CHECKING:
    from ctcterm.tui.app import CtcApp

_DOCTOR_READS = 100


async def open_typed(app: "CtcApp") -> None:
    def read(text: str) -> Viewable:
        text = text.strip().strip('"')
        return (
            ReplaySession(Path(text)) if text.lower().endswith(".ctcrec") else app.launch.open(text)
        )

    lines: Text = [
        "A port, a network address, a workspace (.toml) or a recording (.ctcrec).",
        (
            "Like COM3, udp://192.0.2.10, tcp://press4, modbus://press4, socket://server:4001.",
            "quiet",
        ),
    ]
    await app.open(await app.talk.prompt("Connect to", lines, read))


async def scan(app: "CtcApp", target: str, opener: Opener | None = None) -> None:
    searcher = Opener(Options(target), bench=opener.bench if opener else None)
    found = await app.talk.work(f"Scanning {target}", lambda w: survey(searcher, w.report))
    options = found.options
    if found.ring and found.ring > 1:
        nodes = [(f"Node {node}", "") for node in range(1, found.ring + 1)]
        options = options._replace(
            protocol="ascii",
            node=1 + await app.talk.choose(f"Found {found}. Which node?", nodes),
        )
    given = options.given()
    await app.open(replace(app.launch, options={}).open(given.pop("target"), given, searcher))
    app.talk.say(f"Found {found}", "good")


async def doctor(app: "CtcApp", opener: Opener) -> None:
    verdict = await app.talk.work(
        "Judging the line", lambda w: examine(opener, _DOCTOR_READS, w.report)
    )
    await app.talk.show("Doctor", verdict.lines(), danger=not verdict.healthy)


async def settle_up(app: "CtcApp", session: Viewable) -> None:
    """Before leaving: end pulses, and offer to put outputs back and to save the workspace."""
    if not isinstance(session, LiveSession):
        return
    for pulse in list(session.pulses):
        await asyncio.to_thread(pulse.finish)
        if pulse.alarm:
            app.bell()
            await app.talk.show(
                "An output was not switched back", [(pulse.alarm, "bad bold")], danger=True
            )
    await _offer_outputs(app, session)
    workspace = session.settings.workspace
    if workspace and workspace.path and session.lists.edited:
        from ctcterm.tui.flows.files import keep_workspace

        if (
            await app.talk.ask(
                "The workspace has changed",
                [str(workspace.path)],
                {"y": "Save it", "n": "Leave it"},
            )
            == "y"
        ):
            keep_workspace(session, workspace.path)


async def _offer_outputs(app: "CtcApp", session: LiveSession) -> None:
    engine, talk, left = session.engine, app.talk, session.left_outputs.changed()
    if not left:
        return
    title = "You left outputs changed"
    try:
        changes = await talk.work("Checking", lambda _: session.left_outputs.prepare_return(engine))
    except CtctermError as error:
        lines = [
            f"{engine.names.label(a)}: was {show(was)}, left at {show(now)}"
            for a, (was, now) in left.items()
        ]
        await talk.ask(
            title,
            [*lines, (f"They cannot be put back: {error}", "bad")],
            {"y": "Leave anyway"},
            danger=True,
        )
        return
    lines = [
        f"{engine.names.label(c.address)}: was {show(c.new)}, left at {show(c.old)}"
        for c in changes
    ]
    if changes and await talk.ask(title, lines, {"y": "Put them back", "n": "Leave them"}) == "y":
        was_armed = session.armed
        engine.gate.arm()  # that answer is the deliberate act
        results = await talk.work(
            "Writing", lambda w: engine.gate.commit(changes, True, w.progress)
        )
        if not was_armed:
            engine.gate.disarm()
        if failed := [result_line(result, engine.names) for result in results if not result.ok]:
            await talk.ask("Not all were put back", failed, {"y": "Leave anyway"}, danger=True)


async def leave(app: "CtcApp", session: Viewable) -> None:
    await settle_up(app, session)
    app.exit()


async def go_to_connect_page(app: "CtcApp", session: Viewable) -> None:
    await settle_up(app, session)
    app.launch = replace(app.launch, options={}, symbols=None, watch=(), triggers=())
    await app.open(None)


async def switch_node(app: "CtcApp", session: LiveSession) -> None:
    options = session.settings.options

    def read(text: str) -> int:
        if not text.strip().isdecimal() or not 0 < int(text) < 1000:
            raise UsageError("type a node's number: 1 is the first controller round the ring")
        return int(text)

    node = await app.talk.prompt(
        "Switch ring node", [f"Now: {options.node or 'none'}. A ring speaks ASCII only."], read
    )
    given = options._replace(
        node=node, protocol=None, baud=session.engine.baud or options.baud
    ).given()
    # Another node is another machine, so names and triggers do not go with it.
    launch = replace(session.launch, options={}, symbols=None, triggers=())
    other = launch.open(given.pop("target"), given, session.settings.opener)
    await settle_up(app, session)
    await app.open(other)


async def scan_again(app: "CtcApp", session: LiveSession) -> None:
    await settle_up(app, session)
    await app.open(None)
    await scan(app, session.settings.options.target, session.settings.opener)


async def judge_line(app: "CtcApp", session: LiveSession) -> None:
    engine = session.engine
    if engine.state.phase == "up":
        verdict = await app.talk.work(
            "Judging the line", lambda w: engine.call(lambda d: measure(d, _DOCTOR_READS, w.report))
        )
        await app.talk.show("Doctor", verdict.lines(), danger=not verdict.healthy)
        return
    await settle_up(app, session)
    await app.open(None)
    await doctor(app, session.settings.opener)


async def shell(app: "CtcApp", session: LiveSession) -> None:
    from ctcterm.service.shell import run_shell
    from ctcterm.tui.flows.writing import armed

    def print_text(text: str) -> None:
        print(text, end="", file=sys.__stdout__, flush=True)

    engine = armed(session).engine
    await app.talk.insist(["commands in the admin shell act at once, and are not journalled"])
    await asyncio.to_thread(engine.lend_link)
    try:
        with app.suspend():
            print_text("Admin shell. Ctrl+] returns to ctcterm.\n")
            try:
                run_shell(session.settings.opener, print_text, None)
            except CtctermError as error:
                app.talk.say(str(error), "bad")
    except SuspendNotSupported:
        raise UsageError("this terminal cannot show the shell. Use `ctcterm shell`") from None
    finally:
        engine.take_link_back()
