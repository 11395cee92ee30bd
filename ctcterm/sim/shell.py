"""A simulated admin shell: the login, and the few commands that the manuals show."""

import re

from ctcterm.sim.controller import Controller
from ctcterm.sim.device import Port, Reply
from ctcterm.sim.kermit import KermitServer
from ctcterm.sim.versions import versions_text

USER = PASSWORD = "admin"
_PROMPT = "BlueFusion/>"
_WILL_ECHO_AND_GO_AHEAD = b"\xff\xfb\x01\xff\xfb\x03"


class Shell(Port):
    def __init__(self, controller: Controller, *, telnet: bool = False) -> None:
        self._controller = controller
        self._telnet = telnet
        self._line = ""
        self._user: str | None = None
        self._logged_in = False
        self.kermit: KermitServer | None = None
        self.ended = False

    def greeting(self) -> bytes:
        text = b"\r\nSimulated administrator interface\r\nLogin: "
        return _WILL_ECHO_AND_GO_AHEAD + text if self._telnet else text

    def power_cycle(self) -> None:
        self.ended = True

    def time_out(self) -> None:
        """End without a word, as after a long idle time."""
        self.ended = True

    def receive(self, data: bytes, now: float) -> list[Reply]:
        if self.kermit:
            answer = self.kermit.receive(data)
            if self.kermit.ended:
                self.kermit, answer = None, answer + f"\r\n{_PROMPT}".encode()
            return [Reply(answer)] if answer else []
        said = ""
        for char in re.sub(rb"(?s)\xff[\xfb-\xfe].|[\0\n\x01]", b"", data).decode("latin-1"):
            if self.ended:
                break
            if char == "\r":
                line, self._line = self._line.strip(), ""
                said += "\r\n" + self._answer(line)
            elif char in "\b\x7f":
                said += "\b \b" if self._line else ""
                self._line = self._line[:-1]
            else:
                self._line = (self._line + char)[:200]
                said += "*" if self._user is not None and not self._logged_in else char
        return [Reply(said.encode("latin-1"))] if said else []

    def _answer(self, line: str) -> str:
        if self._user is None:
            self._user = line
            return "Password: "
        if not self._logged_in:
            self._logged_in = (self._user, line) == (USER, PASSWORD)
            self._user = self._user if self._logged_in else None
            return _PROMPT if self._logged_in else "Login failed\r\nLogin: "
        if line == "quit":
            self.ended = True
            return "Goodbye\r\n"
        if line == "server" and not self._telnet:
            self.kermit = KermitServer(self._controller.disk)
            return "Kermit Server Active (^X to return to command mode)\r\n"
        if line == "mon reboot":
            self._controller.power_cycle()
            self.ended = True
            return ""
        reply = (
            "ERROR: try get versions, get vproperties N, mon reboot, or quit\r\n" if line else ""
        )
        if line == "get versions":
            reply = versions_text(self._controller)
        elif self._controller.has_variants and (told := self._about_project(line)):
            reply = f"{told}\r\n"
        elif match := re.fullmatch(r"get vproperties ([0-9]{5})", line):
            array = self._controller.array(int(match[1]))
            reply = f"SUCCESS: Variant {match[1]}, rows {array.rows}, columns {array.columns}\r\n"
        return reply + _PROMPT

    def _about_project(self, line: str) -> str | None:
        controller = self._controller
        return controller.projects.answer(line, lambda: controller.run(stop=False, reset=True))
