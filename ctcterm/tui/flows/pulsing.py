"""Pulsing an output from the screen."""

import asyncio
from functools import partial

from ctcterm.commissioning.plans import change_line, result_line
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.text import duration
from ctcterm.model.values import parse_decimal
from ctcterm.session.live import LiveSession
from ctcterm.session.pulse import LONGEST_SECONDS, Pulse
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.machines import settle
from ctcterm.tui.flows.writing import MAY_OVERWRITE, armed


async def pulse(talk: Talk, session: Viewable, address: Address) -> None:
    live = armed(session)
    label = live.engine.names.label(address)
    if not live.engine.family.book.area(address).writable:
        raise UsageError(f"{address} is not an output. Move to one first")

    def read(text: str) -> float:
        seconds = parse_decimal(text.strip().removesuffix("s"))
        if seconds is None or not 0 < seconds <= LONGEST_SECONDS:
            raise UsageError(f"type a number of seconds, up to {LONGEST_SECONDS:.0f}")
        return seconds

    seconds = await talk.prompt(f"Pulse {label}", ["For how many seconds?"], read, "0.5")
    planned = await talk.work("Checking", lambda _: live.pulses.plan(address, seconds))
    line = f"{change_line(planned.change, live.engine.names)} for {duration(seconds)}, then back"
    await talk.ask(f"Pulse on {session.title}?", [(line, "bold"), MAY_OVERWRITE], {"y": "Pulse"})
    live.pulses.on_end = partial(_tell_end, talk)
    live.pulses.start(planned)


def _tell_end(talk: Talk, ended: Pulse) -> None:
    if ended.alarm:  # the banner has its words
        talk.bell()
    elif ended.began and not ended.began.ok:
        talk.alarm(f"The pulse did not begin well: {ended.began}")
    else:
        talk.note(f"{ended.change.address} is switched back")


async def switch_back(talk: Talk, session: LiveSession, stranded: Pulse) -> None:
    """The key that leads here names the write, and so is the deliberate act."""
    await settle(talk, session, "An output is switched back only on the machine that was pulsed.")
    result = await talk.work("Switching back", lambda _: session.pulses.switch_back(stranded))
    if result is None:
        talk.say(f"{stranded.change.address} was back already", "good")
    elif result.ok:
        talk.say(result_line(result, session.engine.names), "good")
    else:
        talk.alarm(result_line(result, session.engine.names))


async def end_pulses(talk: Talk, session: LiveSession) -> None:
    """Before leaving."""
    guard = session.pulses
    await asyncio.to_thread(guard.finish)
    guard.follow()
    for stranded in guard.stranded:
        title, lines = "An output was not switched back", [(stranded.alarm, "bad bold")]
        if not guard.can_switch_back(stranded):
            await talk.show(title, lines, danger=True)
        elif (
            await talk.ask(title, lines, {"y": "Switch it back", "n": "Leave it"}, danger=True)
            == "y"
        ):
            await switch_back(talk, session, stranded)
