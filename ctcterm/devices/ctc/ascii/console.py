"""What a typed ASCII line would do."""

from ctcterm.devices.ctc.ascii.frames import RUN_COMMANDS, Spoken, parse_commands
from ctcterm.devices.ctc.hazards import hazard_of
from ctcterm.model.address import RUN

_ACTIONS = {sign: action for action, sign in RUN_COMMANDS.items()}


def classify(frame: bytes) -> tuple[bool, str] | None:
    """Whether it writes, and its hazard; None if it is no known command."""
    spoken = parse_commands(frame[:-1].decode("latin-1")) if frame.endswith(b"\r") else None
    if spoken is None:
        return None
    changing = [s for s in spoken if s.value is not None or s.other not in ("", "C")]
    return bool(changing), next(filter(None, map(_hazard, changing)), "")


def _hazard(spoken: Spoken) -> str:
    if spoken.address:
        return hazard_of(spoken.address, spoken.value)
    return hazard_of(RUN, _ACTIONS[spoken.other]) if spoken.other in _ACTIONS else ""
