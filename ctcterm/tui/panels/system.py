"""The system panel: settings and states in words. It only reads."""

from ctcterm.model.profile import Profile
from ctcterm.service.info import system_addresses, system_lines
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.widgets.canvas import Line, fit, wrap

_INTERVAL = 2.0


class SystemPanel(Panel):
    about = (
        "What the device's system registers or status bits say, in words. This panel only reads."
    )

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        self.want(system_addresses(profile), _INTERVAL)
        readouts = list(system_lines(profile, lambda address: self.source.sample(address).good))
        column = max((len(label) for _, label, _ in readouts), default=0) + 5
        lines: list[Line] = []
        last = ""
        for section, label, words in readouts:
            lines += [[(f" {section}", "head")]] * (section != last)
            last = section
            alarming = words is not None and words.startswith(
                ("ERROR", "FAILED", "TIMED OUT", "ABORTED")
            )
            roles = (
                "warn"
                if words is None
                else "bad bold"
                if alarming
                else "quiet"
                if words == "no"
                else "bold"
            )
            first, *more = wrap(
                "? not known" if words is None else words, width, roles, " " * column
            )
            lines += [[(fit(f"   {label}", column), ""), (first[0][0][column:], roles)], *more]
        if len(lines) <= height:
            return lines
        shown = self.cursor.page_window(len(lines), height - 1)
        return [
            *lines[shown.start : shown.stop],
            [(" ↓ more" * (shown.stop < len(lines)), "accent")],
        ]
