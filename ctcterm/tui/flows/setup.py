"""Setting a controller up, and ending its fault."""

from dataclasses import replace

from ctcterm.commissioning import recovery
from ctcterm.commissioning.setup.advice import closing_lines, way_after_power_cycle
from ctcterm.commissioning.setup.draft import Draft
from ctcterm.commissioning.setup.present import (
    ports_out_of_reach,
    selection_words,
    selector_hazard,
)
from ctcterm.commissioning.setup.writing import SetupRun
from ctcterm.devices.service_points import Setting
from ctcterm.model.errors import UsageError
from ctcterm.model.options import Options
from ctcterm.model.task_words import fault_lines
from ctcterm.model.text import sentence
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.connecting import settle_up
from ctcterm.tui.flows.machines import check_still_on, waiting_for_user
from ctcterm.tui.flows.navigator import Navigator
from ctcterm.tui.flows.writing import armed
from ctcterm.tui.widgets.canvas import Span


async def set_up(talk: Talk, navigator: Navigator, viewed: Viewable) -> None:
    session = armed(viewed)
    engine, identity = session.engine, session.identity
    machine = identity.machine if identity.sure else None
    await talk.work("Checking", lambda _: identity.visit())  # the questions are about this one
    draft = await talk.work("Reading the settings", lambda _: Draft(engine, machine))
    ports, beside_program = draft.registers.ports, False
    choices = [
        ("Network", "Address or DHCP, mask, gateway and CTNet node."),
        *((f"Serial port {port}", "Baud rate and framing.") for port in ports),
        ("Save", "Keep the settings as they stand through a power cycle."),
    ]
    chosen = await talk.choose(f"Set up {session.title}", choices)
    if chosen == 0:
        for setting in draft.network_questions():
            await _ask(talk, draft, setting)
    elif chosen <= len(ports):
        beside_program = await _open_port(talk, session, draft, ports[chosen - 1])
        for setting in draft.registers.serial:
            await _ask(talk, draft, setting)
    async with waiting_for_user(talk, session):
        saves = await _ask_to_write(talk, session, draft)
        run = SetupRun(draft, saves=saves, beside_program=beside_program)
        await talk.insist(list(draft.warnings(saves=saves)))
    armed(session)
    await talk.work("Setting up", lambda working: run.carry_out(working.report))
    if run.followed_to:
        session.settings.opener.change_line(*run.followed_to)
    await _tell(talk, navigator, session, run)


async def _ask(talk: Talk, draft: Draft, setting: Setting) -> None:
    default, why = draft.suggestion(setting)
    lines: list[Span | str] = [f"Now: {setting.words(draft.old[setting.key])}"]
    lines += [(f"Enter takes {default}, {why}.", "warn")] if why else []
    lines.append((f"{sentence(setting.hint)}.", "quiet"))

    def read(text: str) -> bool:
        draft.answer(setting, text)
        return True

    await talk.prompt(setting.label, lines, read, default)


async def _open_port(talk: Talk, session: LiveSession, draft: Draft, port: int) -> bool:
    """True if the user has accepted doing it beside a running program."""
    if why := ports_out_of_reach(session.engine):
        raise UsageError(why)
    hazard = await talk.work("Checking", lambda _: selector_hazard(session.engine))
    words = f"{selection_words(draft.registers, port)}."
    async with waiting_for_user(talk, session):
        await talk.ask(f"Select port {port} on {session.title}?", [words], {"y": "Select it"})
        await talk.insist([hazard, "it is safer to stop the program first"] if hazard else [])
    check_still_on(session, draft.connection)
    await talk.work("Reading the port's settings", lambda _: draft.open_port(port))
    return bool(hazard)


async def _ask_to_write(talk: Talk, session: LiveSession, draft: Draft) -> bool:
    """True if it is to be saved too."""
    lines: list[Span] = [
        (f"{label:18}{old} -> {new}", "bold") if new else (f"{label:18}{old}", "quiet")
        for label, old, new in draft.rows()
    ]
    if not draft.changed():
        lines.append(("Nothing differs from what it has now.", ""))
    answers = {"s": "Write and save", "w": "Write only"} if draft.changed() else {"s": "Save"}
    return await talk.ask(f"Set up {session.title}?", lines, answers) == "s"


async def _tell(talk: Talk, navigator: Navigator, session: LiveSession, run: SetupRun) -> None:
    way = None if run.followed_to else way_after_power_cycle(run)
    lines: list[Span] = [(line, "bold" * line.startswith(" ")) for line in closing_lines(run)]
    if not way:
        await talk.show("Set-up", lines, danger=bool(run.trouble))
        return
    await talk.ask("Set-up", lines, {"r": "Reconnect so, after the power cycle"})
    await _reconnect(talk, navigator, session, way)


async def _reconnect(talk: Talk, navigator: Navigator, session: LiveSession, way: Options) -> None:
    machine, given = session.identity.machine, way.given()
    launch = replace(session.launch, options={}, machine=machine.name if machine else None)
    session.identity.keep_changed_signs()
    await settle_up(talk, session)
    await navigator.open(launch.open(given.pop("target"), given, session.settings.opener))


async def recover(talk: Talk, viewed: Viewable) -> None:
    session = armed(viewed)
    engine = session.engine
    ways, connection = recovery.recoveries(engine), engine.connection
    status = await talk.work("Checking", lambda _: recovery.faulted_state(engine))
    assert status.fault
    fault: Span = (fault_lines(status.fault, engine.names)[0], "bad bold")
    choices = [(sentence(way.name), f"{sentence(way.effect)}.") for way in ways]
    async with waiting_for_user(talk, session):
        way = ways[await talk.choose(f"Recover {session.title} from its fault", choices, [fault])]
        await talk.insist(recovery.hazards_of(way, status))
    check_still_on(session, connection)
    outcome = await talk.work(
        "Recovering", lambda working: recovery.recover(engine, way, status, working.progress)
    )
    if outcome.succeeded:
        talk.say(outcome.words, "good")
    else:
        await talk.show("The recovery did not succeed", [f"{outcome.words}."], danger=True)
