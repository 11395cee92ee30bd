"""The ways in which the demo press can be stopped, and their words."""

from typing import NamedTuple


class Jam(NamedTuple):
    label: str
    caused: str
    cleared: str


JAMS = {
    "sensor": Jam(
        "Jam the machine, or clear the jam",
        "Something will jam in this cycle or the next",
        "The jam is cleared",
    ),
    "stuck": Jam(
        "Make a switch stick on, or free it",
        "A switch will stick in this cycle or the next",
        "The switch is free again",
    ),
    "guard": Jam(
        "Open the guard, or close it",
        "The guard is open, so the next cycle will not start",
        "The guard is closed",
    ),
    "pressure": Jam(
        "Make the ram leak, or mend it",
        "The press will not build its force",
        "The leak is mended",
    ),
    "part": Jam(
        "Run out of parts, or bring more",
        "The next part will not come",
        "There are parts again",
    ),
}
