"""A simulated controller's answers in the ASCII protocols."""

import re

from ctcterm.sim.controller import Controller

_MODES = {"PT": "terminal", "PC": "computer", "PCL": "computer-lf"}


class AsciiSpeaker:
    def __init__(self, controller: Controller) -> None:
        self.controller = controller
        self.mode = controller.quirks.ascii_mode

    def answer(self, line: str) -> str:
        """The reply to a line that has lost its CR."""
        line = line.replace(" ", "").lstrip("\n")
        commands = line.split(";") if self.controller.model.is_5000 else [line]
        return "".join(self._dress(self._carry_out(command)) for command in commands)

    def _dress(self, text: str) -> str:
        if self.mode == "terminal":
            return f"\n{text}\r\n" if text else "\n"
        return text + ("\r" if self.mode == "computer" else "\r\n")

    def _carry_out(self, command: str) -> str:
        controller = self.controller
        if command in _MODES:
            self.mode = _MODES[command]
            controller.log.append(("mode", self.mode))
            return command.replace("PC", controller.quirks.mode_reply)
        if controller.has_register_commands_only and not command.startswith(("R", "P")):
            return "?\a"
        if command in ("+", "-", "*") and not controller.withholds():
            controller.run(
                stop=controller.stopped if command == "*" else command == "-", reset=command == "*"
            )
            return ""
        if command == "C" and not controller.model.is_5000:
            inputs, outputs, analog = (len(controller.points[area]) for area in ("I", "O", "AI"))
            return f"I={inputs} O={outputs} A={analog} M=0 C=0 T=1 D=1 P=0"
        match = re.fullmatch(
            r"(R|I|O|F|AI|AO|D)(\d{1,9})(?:,(\d{1,9}))?(?:=(-?\d{1,10}))?", command, re.A
        )
        if not match or (match[1] == "D") != bool(match[3]) or (match[1][-1] == "I" and match[4]):
            return "P\a" if command.startswith("P") else "?\a"
        numbers = [int(number) for number in match.group(2, 3) if number]
        if 0 in numbers:
            return "<\a"
        if controller.withholds(numbers[0] if match[1] == "R" else 0):
            return ">\a"
        reply = self._access(match[1], numbers, int(match[4]) if match[4] else None)
        return ">\a" if reply is None else str(reply)

    def _access(self, area: str, at: list[int], value: int | None) -> int | str | None:
        controller = self.controller
        if area == "D":
            if not controller.has_cell(*at) or not 0 <= (value or 0) <= 65535:
                return None
            if value is None:
                return controller.table[at[0] - 1][at[1] - 1]
            controller.write_cell(at[0], at[1], value)
            return ""
        if value is None and area == "R":
            return controller.read_register(at[0])
        if value is None:
            return (
                controller.points[area][at[0] - 1]
                if at[0] <= len(controller.points[area])
                else None
            )
        if area == "R":
            return (
                ""
                if -(2**31) <= value < 2**31 and controller.write_register(at[0], value)
                else None
            )
        return "" if controller.write_point(area, at[0], value) else None
