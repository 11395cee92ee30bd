"""The system panel: settings and states in words."""

from typing import NamedTuple, cast

from ctcterm.model.address import Address
from ctcterm.model.profile import Feature, Profile
from ctcterm.service.info import system_addresses, system_lines, unused_addresses
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.navigator import Navigator
from ctcterm.tui.flows.setup_actions import recovery_actions, setup_actions
from ctcterm.tui.flows.versions import sections_of, versions_actions
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.widgets.canvas import Line, fit, highlighted, wrap
from ctcterm.tui.widgets.row_cursor import RowCursor

_INTERVAL = 2.0
_UNUSED_INTERVAL = 30.0  # unused blocks are most of a 5300's registers, and are seldom set up


class _Setting(NamedTuple):
    section: str
    label: str
    words: str | None
    address: Address | None  # where one alone holds it


def _roles(words: str | None) -> str:
    if words is None:
        return "warn"
    if words.startswith(("ERROR", "FAILED", "TIMED OUT", "ABORTED")):
        return "bad bold"
    return "quiet" if words == "no" else "bold"


class SystemPanel(Panel):
    about = "What the device's system registers or status bits say, in words."
    filters = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._settings: dict[tuple[str, str], _Setting] = {}
        self._rows: RowCursor[tuple[str, str]] = RowCursor()
        self._owners: list[tuple[str, str] | None] = []  # of each line

    def own_actions(self) -> list[Action]:
        return [
            *recovery_actions(self.talk, self.session, "F"),
            *setup_actions(self.talk, cast(Navigator, self.host), self.session, "s"),
            *versions_actions(self.talk, self.session, "V"),
        ]

    def _cells(self, setting: _Setting) -> tuple[str, ...]:
        cells = setting.section, setting.label, setting.words or "?"
        if (address := setting.address) is None:
            return cells
        return *cells, self.source.names.label(address), self.source.names.description(address)

    def chosen(self) -> Chosen:
        if (key := self._rows.chosen) is None:
            return Chosen()
        setting = self._settings[key]
        row = "\t".join(self._cells(setting)).rstrip()
        return Chosen(row, setting.words or "", setting.address)

    def caption(self) -> str:
        address = self.chosen().address
        label = self.source.names.label(address) if address else ""
        return ", ".join(filter(None, (label, self._rows.position())))

    def rows_wanted(self) -> int | None:
        return max(len(self._owners), 2)

    def _read(self, profile: Profile) -> None:
        alone = {
            (r.section, r.label): r.addresses[0] for r in profile.readouts if len(r.addresses) == 1
        }
        lines = system_lines(profile, lambda address: self.source.sample(address).good)
        self._settings = {
            (section, f"{label} {n}"): _Setting(section, label, words, None)  # labels may repeat
            for section, rows in sections_of(self.session)
            for n, (label, words) in enumerate(rows)
        } | {
            (section, label): _Setting(section, label, words, alone.get((section, label)))
            for section, label, words in lines
        }

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        unused = unused_addresses(profile, self.source.sample)
        self.want([a for a in system_addresses(profile) if a not in unused], _INTERVAL)
        self.want(unused, _UNUSED_INTERVAL)
        top = next(iter(self._settings), None)
        self._read(profile)
        passing = [key for key, s in self._settings.items() if self.sieve.passes(*self._cells(s))]
        self._rows.window(passing, height, self.sieve.text)
        if passing and top != next(iter(self._settings)):  # versions have come, or gone
            self._rows.choose(passing[0])
        if self._rows.chosen is None:  # nothing is written here, so any row will do
            self._rows.move(0)
        column = max((len(self._settings[key].label) for key in passing), default=0) + 5
        lines: list[Line] = []
        self._owners, last = [], ""
        for key in passing:
            section, label, words, _ = self._settings[key]
            if section != last:
                lines.append([(f" {section}", "head")])
                self._owners.append(None)
            last, roles = section, _roles(words)
            first, *more = wrap(
                "? not known" if words is None else words, width, roles, " " * column
            )
            line = [(fit(f"   {label}", column), ""), (first[0][0][column:], roles)]
            lines += [highlighted(line, width) if key == self._rows.chosen else line, *more]
            self._owners += [key] * (1 + len(more))
        if not lines:
            return self.empty("No setting passes the filter.", width)
        shown = self._window(height)
        return lines[shown.start : shown.stop]

    def _window(self, height: int) -> range:
        """The lines to show: all of the chosen setting, and the line above it."""
        own = [y for y, key in enumerate(self._owners) if key == self._rows.chosen]
        for y in (own[-1], own[0] - 1):
            self.cursor.index = y
            shown = self.cursor.window(len(self._owners), height)
        return shown

    def navigate(self, key: str) -> bool:
        return self._rows.take_key(key)

    def scrolled(self, rows: int) -> None:
        self._rows.move(rows)

    def point_at(self, x: int, y: int) -> None:
        line = self.cursor.top + y
        if line < len(self._owners) and (key := self._owners[line]):
            self._rows.choose(key)
