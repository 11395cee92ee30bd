"""The families, each imported only when it is used."""

from ctcterm.devices.family import Family
from ctcterm.model.errors import UsageError
from ctcterm.model.options import DEVICES


def family_named(name: str) -> Family:
    match name:
        case "ctc":
            from ctcterm.devices.ctc.family import CtcFamily

            return CtcFamily()
        case "deltamax":
            from ctcterm.devices.deltamax.family import DeltaMaxFamily

            return DeltaMaxFamily()
        case "m1450":
            from ctcterm.devices.m1450.family import M1450Family

            return M1450Family()
    raise UsageError(f"{name!r} is not a device family. Use one of {', '.join(DEVICES)}")
