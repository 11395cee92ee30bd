"""A simulated 5300's shell commands for its project. No manual shows their answers."""

import re
from collections.abc import Callable

from ctcterm.sim.disk import SimDisk

_COMMAND = re.compile(r"(run|get|(?:get|set|clear) startup) project(?: +(.+))?")
_USUAL = "/_system/Programs/press.gz"


class Projects:
    def __init__(self, disk: SimDisk, note: Callable[[tuple[str, object]], None]) -> None:
        self._disk, self._note = disk, note
        self.running = self.at_startup = _USUAL

    def power_up(self) -> None:
        self.running = self.at_startup

    def answer(self, line: str, restart: Callable[[], None]) -> str | None:
        """None if it is no such command."""
        if not (match := _COMMAND.fullmatch(line)):
            return None
        verb, named = match.groups()
        if verb in ("run", "set startup"):
            usual = self.at_startup if verb == "run" else self.running
            if (path := self._disk.resolve("/", named or usual)) not in self._disk.files:
                return f"ERROR: there is no project file {path}"
            self._note((f"{verb} project", path))
            if verb == "run":
                self.running = path
                restart()
            else:
                self.at_startup = path
            return f"SUCCESS: {path}"
        if named:
            return None
        if verb == "clear startup":
            self._note(("clear startup project", self.at_startup))
            self.at_startup = ""
            return "SUCCESS: no project runs at power-up"
        return (self.running if verb == "get" else self.at_startup) or "No project"
