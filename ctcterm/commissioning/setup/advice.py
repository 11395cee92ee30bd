"""What to tell the user after a set-up: what holds now, and how to reach the controller."""

import re
from collections.abc import Iterator

from ctcterm.commissioning.setup.draft import Draft
from ctcterm.commissioning.setup.unfinished import ADDRESS_KEYS
from ctcterm.commissioning.setup.writing import SetupRun
from ctcterm.link.target import parse_target
from ctcterm.model.errors import LinkError
from ctcterm.model.framing import Framing
from ctcterm.model.network import UNSET, dotted
from ctcterm.model.options import WIRING_OPTIONS, Options

_NEEDED_TO_REACH = ("protocol", "baud", "framing", "node", "unit", *WIRING_OPTIONS)


def command_for(options: Options, machine: str = "", verb: str = "") -> str:
    """Quoted so that cmd.exe and POSIX shells both take it."""
    words = ["ctcterm", verb, options.target]
    for name in _NEEDED_TO_REACH:
        if (value := getattr(options, name)) is True:
            words.append(f"--{name}")
        elif value is not None and value is not False:
            words += [f"--{name}", str(value)]
    words += ["--machine", machine] if machine else []
    return " ".join(w if re.fullmatch(r"[\w:/.-]+", w) else f'"{w}"' for w in words if w)


def _command(draft: Draft, options: Options) -> str:
    return command_for(options, draft.machine.name if draft.machine else "")


def _at(draft: Draft, line: tuple[int, Framing]) -> Options:
    options, (baud, framing) = draft.engine.options, line
    is_usual = framing == Framing() and not options.framing
    return options._replace(baud=baud, framing=None if is_usual else str(framing))


def _on_ethernet(draft: Draft) -> Options:
    """By the new address."""
    options, ip = draft.engine.options, dotted(draft.new["ip"])
    if draft.is_on_serial:
        return Options(f"{draft.engine.family.schemes[0]}://{ip}")
    return options._replace(target=parse_target(options.target)._replace(place=ip).url)


def way_after_power_cycle(run: SetupRun) -> Options | None:
    """Where the present link will probably not do any more, the one that will."""
    draft = run.draft
    if run.saved != "yes":
        return None
    if not draft.is_on_serial:
        return _on_ethernet(draft) if draft.changes("ip") and draft.new["ip"] != UNSET else None
    line = draft.line_of(draft.new) if draft.changes("baud", "framing") else None
    return _at(draft, line) if line and draft.engine.baud else None


def closing_lines(run: SetupRun) -> list[str]:
    if run.trouble:
        return [f"Stopped: {run.trouble}", *_after_trouble(run)]
    return list(_after_saving(run) if run.saves else _unsaved(run))


def _followed(run: SetupRun) -> Iterator[str]:
    if run.followed_to:
        command = _command(run.draft, _at(run.draft, run.followed_to))
        yield f"This link is on port {run.draft.port}, which has changed already. It is now:"
        yield f"  {command}"


def _after_trouble(run: SetupRun) -> Iterator[str]:
    draft = run.draft
    if run.saved == "unknown":
        yield "It is not known whether the settings were saved. Cycle the power and look."
    elif run.saved == "yes":
        yield "The save was acknowledged. Cycle the power and look."
    else:
        yield "Nothing was saved."
    if run.address_left == "put back":
        yield "The network settings were put back as they were."
    elif run.address_left == "half-written":
        yield "The address may be half-written. Run setup again, or cycle the power to drop it."
    sent = {r.change.address for r in run.results if r.outcome not in ("not sent", "refused")}
    if any(sent.intersection(setting.addresses) for setting in draft.registers.serial):
        yield from _followed(run)
        if isinstance(run.trouble, LinkError) and draft.is_on_serial:
            yield (
                f"If this link is on port {draft.port}, the change has probably cut it. "
                "Set that port up over Ethernet or the other port."
            )
        if run.saved == "no":
            yield f"Port {draft.port} keeps what was written until the power is cycled."


def _unsaved(run: SetupRun) -> Iterator[str]:
    yield "Written, but not saved: a power cycle brings the old settings back."
    if run.draft.changes("node", *ADDRESS_KEYS):
        yield "Network settings take effect only after a save and then a power cycle."
    yield from _followed(run)
    options = _at(run.draft, run.followed_to) if run.followed_to else run.draft.engine.options
    machine = run.draft.machine.name if run.draft.machine else ""
    yield "To save them:"
    yield f"  {command_for(options, machine, 'setup')} --save"


def _after_saving(run: SetupRun) -> Iterator[str]:
    draft = run.draft
    if run.followed_to and not draft.changes("node", *ADDRESS_KEYS):
        yield "Saved."
    else:
        yield "Saved. Cycle the controller's power for it to take effect."
    yield from _followed(run)
    if not run.followed_to and draft.changes("baud", "framing"):
        yield from _port_advice(draft)
    if draft.new["ip"] == UNSET:
        yield "Its address will come from a DHCP server. `ctcterm info` on a serial port shows it."
    elif draft.changes("ip") or not draft.changed():
        yield "After the power cycle, over Ethernet:"
        yield f"  {_command(draft, _on_ethernet(draft))}"


def _port_advice(draft: Draft) -> Iterator[str]:
    if not (line := draft.line_of(draft.new)):
        return
    if draft.is_on_serial and draft.engine.baud:
        yield f"If this cable is on port {draft.port}, after the power cycle:"
        yield f"  {_command(draft, _at(draft, line))}"
    else:
        yield f"On port {draft.port}, use --baud {line[0]} --framing {line[1]} from then on."
