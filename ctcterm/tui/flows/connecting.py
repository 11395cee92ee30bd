"""Opening, finding, judging and leaving a connection."""

import asyncio
import contextlib
import sys
from dataclasses import replace

from textual.app import SuspendNotSupported

from ctcterm.commissioning.plans import result_line
from ctcterm.files.disk import home_expanded
from ctcterm.model.address import Address
from ctcterm.model.errors import CtctermError, LinkError, UsageError
from ctcterm.model.names import Names
from ctcterm.model.options import Options
from ctcterm.model.values import Value
from ctcterm.service.doctor import examine, measure_beside
from ctcterm.service.survey import survey
from ctcterm.session.link_opener import Opener
from ctcterm.session.live import Launch, LiveSession
from ctcterm.session.viewable import ReplaySession, Viewable
from ctcterm.tui.dialogs.talk import Dismissed, Talk, Text
from ctcterm.tui.flows.navigator import Navigator
from ctcterm.tui.flows.pulsing import end_pulses

_DOCTOR_READS = 100  # enough to show an error rate of a few percent
_HIGHEST_NODE = 999  # a longer number is a slip of the finger


async def open_typed(talk: Talk, navigator: Navigator) -> None:
    def read(text: str) -> Viewable:
        text = text.strip().strip('"')
        return (
            ReplaySession(home_expanded(text))
            if text.lower().endswith(".ctcrec")
            else navigator.launch.open(text)
        )

    lines: Text = [
        "A port, a network address, a workspace (.toml) or a recording (.ctcrec).",
        (
            "Like COM3, udp://192.0.2.10, tcp://press4, modbus://press4, socket://server:4001.",
            "quiet",
        ),
    ]
    await navigator.open(await talk.prompt_path("Connect to", lines, read, (".toml", ".ctcrec")))


async def scan(talk: Talk, navigator: Navigator, target: str, opener: Opener | None = None) -> None:
    searcher = (
        opener.with_options(opener.options.wiring_only()) if opener else Opener(Options(target))
    )
    await _find_and_open(talk, navigator, searcher, replace(navigator.launch, options={}))


async def search_on(
    talk: Talk, navigator: Navigator, session: LiveSession, options: Options
) -> None:
    """No plain controller has answered. If nothing else does, the port is watched as before."""
    searcher, launch = session.settings.opener.with_options(options), session.launch
    workspace = session.settings.workspace
    target = str(workspace.path) if workspace and workspace.path else options.target
    await navigator.open(None)
    try:
        await _find_and_open(talk, navigator, searcher, launch, target)
    except (Dismissed, LinkError):
        await navigator.open(replace(launch, searches=False).open(target, like=searcher))
        raise


async def _find_and_open(
    talk: Talk, navigator: Navigator, searcher: Opener, launch: Launch, target: str = ""
) -> None:
    port = searcher.options.target
    found = await talk.work(f"Scanning {port}", lambda w: survey(searcher, w.report))
    options = found.options
    if found.ring and found.ring > 1:
        nodes = [(f"Node {node}", "") for node in range(1, found.ring + 1)]
        options = options._replace(
            protocol="ascii",
            node=1 + await talk.choose(f"Found {found}. Which node?", nodes),
        )
    given = options.given()
    del given["target"]
    await navigator.open(launch.open(target or port, given, searcher))
    talk.say(f"Found {found}", "good")


async def doctor(talk: Talk, opener: Opener) -> None:
    verdict = await talk.work(
        "Judging the line", lambda w: examine(opener, _DOCTOR_READS, w.report)
    )
    await talk.show("Doctor", verdict.lines(), danger=not verdict.healthy)


async def settle_up(talk: Talk, session: Viewable) -> None:
    """Before leaving: end pulses, and offer to put outputs back and to save the workspace."""
    if not isinstance(session, LiveSession):
        return
    await end_pulses(talk, session)
    if session.identity.offer and (session.has_unkept_choices or session.left_outputs.changed()):
        from ctcterm.tui.flows.machines import settle

        with contextlib.suppress(Dismissed):  # nobody is kept from leaving
            await settle(
                talk, session, "What you have changed belongs to one machine. Esc leaves this open."
            )
    await _offer_outputs(talk, session)
    workspace = session.settings.workspace
    if (
        workspace
        and workspace.path
        and session.lists.edited
        and (
            await talk.ask(
                "The workspace has changed",
                [str(workspace.path)],
                {"y": "Save it", "n": "Leave it"},
            )
            == "y"
        )
    ):
        session.save_workspace(workspace.path)


def _left_line(names: Names, address: Address, was: Value, now: Value | None) -> str:
    both = names.display(address).both
    return f"{names.label(address)}: was {both(was)}, left at {both(now)}"


async def _offer_outputs(talk: Talk, session: LiveSession) -> None:
    engine, left = session.engine, session.left_outputs.changed()
    if not left:
        return
    title = "You left outputs changed"
    try:
        changes = await talk.work("Checking", lambda _: session.left_outputs.prepare_return(engine))
    except CtctermError as error:
        lines = [_left_line(engine.names, a, was, now) for a, (was, now) in left.items()]
        await talk.ask(
            title,
            [*lines, (f"They cannot be put back: {error}", "bad")],
            {"y": "Leave anyway"},
            danger=True,
        )
        return
    lines = [_left_line(engine.names, c.address, c.new, c.old) for c in changes]
    if changes and await talk.ask(title, lines, {"y": "Put them back", "n": "Leave them"}) == "y":
        was_armed = session.armed
        engine.gate.arm()  # that answer is the deliberate act
        results = await talk.work(
            "Writing", lambda w: engine.gate.commit(changes, confirmed=True, progress=w.progress)
        )
        if not was_armed:
            engine.gate.disarm()
        if failed := [result_line(result, engine.names) for result in results if not result.ok]:
            await talk.ask("Not all were put back", failed, {"y": "Leave anyway"}, danger=True)


async def leave(talk: Talk, navigator: Navigator, session: Viewable) -> None:
    await settle_up(talk, session)
    navigator.leave()


async def go_to_connect_page(talk: Talk, navigator: Navigator, session: Viewable) -> None:
    await settle_up(talk, session)
    navigator.launch = replace(
        navigator.launch, options={}, symbols=None, watch=(), triggers=(), machine=None
    )
    await navigator.open(None)


async def switch_node(talk: Talk, navigator: Navigator, session: LiveSession) -> None:
    options = session.settings.options

    def read(text: str) -> Viewable:
        if not text.strip().isdecimal() or not 0 < int(text) <= _HIGHEST_NODE:
            raise UsageError("type a node's number: 1 is the first controller round the ring")
        given = options._replace(
            node=int(text), protocol=None, baud=session.engine.baud or options.baud
        ).given()
        # Another node is another machine, so names and triggers do not go with it.
        launch = replace(session.launch, options={}, symbols=None, triggers=(), machine=None)
        return launch.open(given.pop("target"), given, session.settings.opener)

    other = await talk.prompt(
        "Switch ring node", [f"Now: {options.node or 'none'}. A ring speaks ASCII only."], read
    )
    await settle_up(talk, session)
    await navigator.open(other)


async def scan_again(talk: Talk, navigator: Navigator, session: LiveSession) -> None:
    await settle_up(talk, session)
    await navigator.open(None)
    await scan(talk, navigator, session.settings.options.target, session.settings.opener)


async def judge_line(talk: Talk, navigator: Navigator, session: LiveSession) -> None:
    engine = session.engine
    if engine.state.phase == "up":
        verdict = await talk.work(
            "Judging the line", lambda w: measure_beside(engine, _DOCTOR_READS, w.report)
        )
        await talk.show("Doctor", verdict.lines(), danger=not verdict.healthy)
        return
    await settle_up(talk, session)
    await navigator.open(None)
    await doctor(talk, session.settings.opener)


async def shell(talk: Talk, navigator: Navigator, session: LiveSession) -> None:
    from ctcterm.service.shell import run_shell
    from ctcterm.tui.flows.writing import armed

    def print_text(text: str) -> None:
        print(text, end="", file=sys.__stdout__, flush=True)

    armed(session)
    await talk.insist(["commands in the admin shell act at once, and are not journalled"])
    with contextlib.ExitStack() as lent:
        await asyncio.to_thread(lent.enter_context, session.lending_link())
        try:
            with navigator.suspend():
                print_text("Admin shell. Ctrl+] returns to ctcterm.\n")
                try:
                    run_shell(session.settings.opener, print_text, None)
                except CtctermError as error:
                    talk.say(str(error), "bad")
        except SuspendNotSupported:
            raise UsageError("this terminal cannot show the shell. Use `ctcterm shell`") from None
