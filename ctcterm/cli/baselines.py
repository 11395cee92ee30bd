"""The baseline that a command judges by."""

from ctcterm.cli.output import warn
from ctcterm.diagnosis.baseline import Baseline
from ctcterm.machines.baselines import KeptBaseline
from ctcterm.machines.catalogue import all_machines, find_machine
from ctcterm.machines.machine import Machine
from ctcterm.model.text import listed

_MOST_NAMED = 12  # machines, the last seen first


def tell_of_unused_baselines() -> None:
    """A command never guesses the machine, so "no baseline" may only mean that none was named."""
    names = [machine.name for machine in all_machines()[0] if machine.baseline_file.exists()]
    if names:
        kept_for = listed(names, _MOST_NAMED)
        warn(f"A baseline is used only with --machine NAME. One is kept for {kept_for}")


def machine_and_baseline(name: str | None) -> tuple[Machine | None, Baseline | None]:
    if name is None:
        return None, None
    machine = find_machine(name)
    return machine, KeptBaseline(machine).baseline
