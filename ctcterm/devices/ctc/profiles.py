"""What a CTC controller offers, in the terms that panels and snapshots use."""

from collections.abc import Mapping

from ctcterm.devices.ctc.addresses import LAST_GENERAL, register
from ctcterm.model.profile import Bank, Grid, Role

DATA_TABLE = Grid("Data table", "D", origin=1)
FIRST_LOOK = tuple(map(register, range(1, 17)))

_BANKS: tuple[tuple[str, Role, str, str, int], ...] = (
    ("Inputs", "inputs", "I", "inputs", 1024),
    ("Outputs", "outputs", "O", "outputs", 1024),
    ("Flags", "flags", "F", "flags", 256),
    ("Analog inputs", "analog", "AI", "analog_inputs", 256),
    ("Analog outputs", "analog", "AO", "analog_outputs", 256),
)
COUNT_OF_AREA = {area: key for _, _, area, key, _ in _BANKS} | {"S": "servos"}


def banks(counts: Mapping[str, int]) -> tuple[Bank, ...]:
    return (
        Bank("Registers", "memory", "R", range(1, LAST_GENERAL + 1)),
        *(
            Bank(title, role, area, range(1, min(counts.get(key, 0), most) + 1))
            for title, role, area, key, most in _BANKS
        ),
    )


def beyond(area: str, number: int, counts: Mapping[str, int]) -> str:
    """Why a point is not there, if it is not. A bank read would report it as off."""
    key = COUNT_OF_AREA.get(area, "")
    if number <= counts.get(key, number):
        return ""
    noun = key.replace("_", " ")
    return f"no such {noun[:-1]}: the controller has {counts[key] or 'none'}"
