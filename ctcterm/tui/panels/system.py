"""The system panel: settings and states in words. It only reads."""

from ctcterm.model.profile import Profile
from ctcterm.service.info import system_addresses, system_lines
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.widgets.canvas import Line, fit, wrap

_INTERVAL = 2.0


def _roles(words: str | None) -> str:
    if words is None:
        return "warn"
    if words.startswith(("ERROR", "FAILED", "TIMED OUT", "ABORTED")):
        return "bad bold"
    return "quiet" if words == "no" else "bold"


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
            if section != last:
                lines.append([(f" {section}", "head")])
            last = section
            roles = _roles(words)
            first, *more = wrap(
                "? not known" if words is None else words, width, roles, " " * column
            )
            lines += [[(fit(f"   {label}", column), ""), (first[0][0][column:], roles)], *more]
        if len(lines) <= height:
            return lines
        shown = self.cursor.page_window(len(lines), height - 1)
        return [
            *lines[shown.start : shown.stop],
            [(" ↓ more" if shown.stop < len(lines) else "", "accent")],
        ]
