"""Remembering a machine's mask and gateway, which its replacement will need."""

import contextlib

from ctcterm.commissioning.setup.present import read_settings, setup_map
from ctcterm.devices.service_points import SetupMap, Values
from ctcterm.engine.engine import Engine
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import CtctermError
from ctcterm.model.network import UNSET

SUBNET_KEYS = ("mask", "gateway")


def keep_subnet(machine: Machine, registers: SetupMap, values: Values) -> None:
    """Not those of a spare that has yet to be given the machine's address."""
    by_key = {setting.key: setting for setting in registers.network}
    if values["ip"] != UNSET and by_key["ip"].sign not in machine.memory.former:
        machine.keep_subnet({key: by_key[key].words(values[key]) for key in SUBNET_KEYS})


def learn_subnet(engine: Engine, machine: Machine) -> None:
    """It is an aside, so a controller that has none, or fails to tell, stops nothing."""
    if engine.family.setup_map():
        with contextlib.suppress(CtctermError):
            registers, connection = setup_map(engine), engine.connection
            values = read_settings(engine, registers.network)
            if engine.connection == connection:
                keep_subnet(machine, registers, values)
