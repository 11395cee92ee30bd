"""What a typed ASCII line would do."""

from ctcterm.devices.ctc.ascii.frames import RUN_COMMANDS, parse_commands
from ctcterm.devices.ctc.hazards import Verdict, verdict_on
from ctcterm.model.address import RUN, Address

_ACTIONS = {sign: action for action, sign in RUN_COMMANDS.items()}


def classify(frame: bytes) -> Verdict | None:
    """None if it is no known command."""
    spoken = parse_commands(frame[:-1].decode("latin-1")) if frame.endswith(b"\r") else None
    if spoken is None:
        return None
    written: list[tuple[Address, object]] = []
    read = []
    for address, value, other in spoken:
        if other in _ACTIONS:
            written.append((RUN, _ACTIONS[other]))
        elif address and value is not None:
            written.append((address, value))
        elif address:
            read.append(address)
    verdict = verdict_on(written, read)
    sets_mode = any(command.other.startswith("P") for command in spoken)
    return verdict._replace(writes=verdict.writes or sets_mode)
