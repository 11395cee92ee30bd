"""What a snapshot lacks when it is not taken in the binary protocol."""

from ctcterm.devices.ctc.addresses import CONFIG, HIGH_GENERAL, register
from ctcterm.devices.driver import Driver
from ctcterm.model.profile import Omission, Profile
from ctcterm.model.sample import Failure

_WHY = "a snapshot needs the binary protocol for that"


def without_binary(driver: Driver, profile: Profile) -> list[Omission]:
    omissions = []
    first = register(HIGH_GENERAL[0])
    with driver.line.tap.probe():
        found = driver.read([first])[first]
    if not (isinstance(found, Failure) and found.lasting):
        omissions.append(Omission(f"{first}-{HIGH_GENERAL[-1]}", _WHY, "R", HIGH_GENERAL))
    if profile.model.startswith("5"):  # only binary tells a 5300 from a 5200
        omissions.append(Omission("variants, if it has any", _WHY, "V"))
    if "table" in profile.missing:
        omissions.append(Omission("the data table", profile.missing["table"], "D"))
    if profile.model != "2200":
        omissions.append(Omission(str(CONFIG), _WHY, CONFIG.area))
    return omissions
