"""How remembered machines were last reached on a line, so that a search can begin there."""

from ctcterm.machines.catalogue import all_machines
from ctcterm.machines.places import line_of
from ctcterm.model.options import WIRING_OPTIONS, Options

_MOST_WAYS = 4  # each that fails costs up to a second
_OF_THE_DEVICE = ("device", "protocol", "baud", "framing", "node", "unit", "station")


def remembered_ways(options: Options) -> list[Options]:
    """`options` filled in from each machine on its line, the latest first. None contradicts it."""
    line, ways = line_of(options), []
    for machine in sorted(all_machines()[0], key=lambda each: -each.memory.last_seen):
        for route in machine.memory.routes:
            if line_of(route.options) != line:
                continue
            way = route.options._replace(device=machine.memory.device, baud=route.baud).given()
            if way.get("protocol") in ("ascii", "binary") and "node" not in way:
                del way["protocol"]  # it was the user's choice then, and is found anyway
            kept = {name: way[name] for name in (*_OF_THE_DEVICE, *WIRING_OPTIONS) if name in way}
            if all(getattr(options, name) in (None, value) for name, value in kept.items()):
                ways.append(options._replace(**kept))
    return list(dict.fromkeys(ways))[:_MOST_WAYS]


def is_plain(options: Options) -> bool:
    """Whether it is a CTC controller that the usual tries at connecting find."""
    unusual = (options.node, options.unit, options.station, options.framing)
    is_usual = options.device in (None, "ctc") and options.protocol in (None, "auto")
    return is_usual and all(value is None for value in unusual)
