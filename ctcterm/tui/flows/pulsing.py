"""Pulsing an output from the screen."""

from ctcterm.commissioning.plans import change_line
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.text import duration
from ctcterm.model.values import parse_decimal
from ctcterm.session.pulse import LONGEST_SECONDS, Pulse
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.writing import MAY_OVERWRITE, armed


async def pulse(talk: Talk, session: Viewable, address: Address) -> None:
    live = armed(session)
    label = live.engine.names.label(address)
    if not live.engine.family.book.area(address).writable:
        raise UsageError(f"{address} is not an output. Move to one first")
    if live.pulses.is_pulsing(address):
        raise UsageError(f"{address} is being pulsed already")

    def read(text: str) -> float:
        seconds = parse_decimal(text.strip().removesuffix("s"))
        if seconds is None or not 0 < seconds <= LONGEST_SECONDS:
            raise UsageError(f"type a number of seconds, up to {LONGEST_SECONDS:.0f}")
        return seconds

    seconds = await talk.prompt(f"Pulse {label}", ["For how many seconds?"], read, "0.5")
    planned = await talk.work("Checking", lambda _: Pulse(live.engine, address, seconds))
    line = f"{change_line(planned.change, live.engine.names)} for {duration(seconds)}, then back"
    await talk.ask(f"Pulse on {session.title}?", [(line, "bold"), MAY_OVERWRITE], {"y": "Pulse"})
    live.pulses.start(planned)
