"""The checkout panel: walk the machine, trip each sensor, and see it ticked off."""

import time

from ctcterm.commissioning.checkout import Checkout
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Feature, Profile
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.files import suggest
from ctcterm.tui.flows.naming import export_action
from ctcterm.tui.flows.pulsing import pulse
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.panels.point_list import cells_of, chosen_point, name_width, state_of
from ctcterm.tui.widgets import big_text
from ctcterm.tui.widgets.canvas import Line, fit, highlighted
from ctcterm.tui.widgets.row_cursor import RowCursor

_SAVE_SECONDS = 2.0
_INTERVAL = 0.05  # quick enough to catch a sensor that is only flicked
_STAY_SECONDS = 3.0  # on an output after its pulse, while its sensors answer
_NAME_WIDTH = 18
_TOP_LINES = big_text.HEIGHT + 3


def _findings(sheet: Checkout, address: Address) -> tuple[str, ...]:
    point = sheet.points[address]
    return "checked" if point.checked else "", "; ".join(sheet.warnings(address)), point.note


class CheckoutPanel(Panel):
    about = (
        "Trip each sensor: the input is shown large, with the bell, and the cursor goes to it, so "
        "N names it. An output is ticked once you have pulsed it. What the program moves by itself "
        "is not ticked. The sheet is kept, and resumes the next time."
    )
    wants_width = True
    filters = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        assert isinstance(session, LiveSession)
        self._live = session
        self._problem = ""
        self._announced = 0
        self._saved_at = 0.0
        self._bell = True
        self._rows: RowCursor[Address] = RowCursor()

    def _sheet(self) -> Checkout | None:
        if self._live.checkout is None and not self._problem:
            try:
                self._live.open_checkout()
                self._announced = 0
            except UsageError as error:
                self._problem = f"{error}. Mend it, or press x to start over."
        return self._live.checkout

    def chosen(self) -> Chosen:
        address, sheet = self._rows.chosen, self._live.checkout
        if not sheet or address not in sheet.points:
            return Chosen()
        return chosen_point(self.session, address, *_findings(sheet, address))

    def caption(self) -> str:
        return self._rows.position()

    def rows_wanted(self) -> int | None:
        return _TOP_LINES + len(self._live.checkout.points) if self._live.checkout else None

    def own_actions(self) -> list[Action]:
        if self._live.identity.in_question:
            return []
        return [
            Action(
                "p", "Pulse", "Switch an output over for a set time. It needs arming.", self._pulse
            ),
            Action("space", "Tick", "Tick this point off by hand, or untick it.", self._tick),
            Action("n", "Note", "Write a note on this point.", self._note),
            Action("e", "Export", "Save the sheet as CSV or HTML.", self._export),
            Action("g", "Go to", "Go to a point, by address or name.", self._go_to, on_bar=False),
            export_action(self.talk, self.session),
            Action("s", "Sound", "Turn the bell off or on.", self._toggle_bell, on_bar=False),
            Action(
                "x delete",
                "Start over",
                "Clear every tick and note.",
                self._start_over,
                on_bar=False,
            ),
        ]

    def show(self, *, shown: bool) -> None:
        super().show(shown=shown)
        if self._live.checkout:
            self._live.checkout.listen(wanted=shown)

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        if self._live.identity.in_question:
            self._rows.rows = ()
            return self.empty("Each machine has its own sheet: say which one this is.", width)
        sheet = self._sheet()
        if sheet is None:
            return self.empty(self._problem, width)
        self.want(sheet.points, min(self.session.interval, _INTERVAL))
        self._keep_up(sheet)
        rows = [
            address
            for address in sheet.points
            if not self.sieve
            or self.sieve.passes(*cells_of(self.session, address), *_findings(sheet, address))
        ]
        shown = self._rows.window(rows, height - _TOP_LINES, (self.sieve.text, id(sheet)))
        named = max(name_width(self.source.names, shown), _NAME_WIDTH)
        heads = f"   {'Point':7}{fit('Name', named)}{'Now':5}{'Seen':7}"
        tally = fit(sheet.tally(), width - len(heads) - 1, right=True)
        lines = [*self._banner(sheet, width), [(heads, "head"), (tally, "accent")]]
        for address in shown:
            line = self._line(sheet, address, named)
            lines.append(highlighted(line, width) if address == self._rows.chosen else line)
        return lines if shown else [*lines, *self.empty("No point passes the filter.", width)]

    def _line(self, sheet: Checkout, address: Address, name_cells: int) -> Line:
        point = sheet.points[address]
        place, name, _, activity, description = cells_of(self.session, address)
        level, roles = state_of(self.session, address)
        sightings = {"on": point.seen_on, "off": point.seen_off}
        seen = " ".join(word for word, was_seen in sightings.items() if was_seen)
        untried = "moved, but not tried" if point.changes and not point.checked else ""
        remarks = [(f"{warning}!", "warn") for warning in sheet.warnings(address)]
        remarks += [(activity, ""), (point.note, ""), (untried, "quiet"), (description, "quiet")]
        return [
            (" ✓ " if point.checked else "   ", "good bold"),
            (fit(place, 7), "bold"),
            (fit(name, name_cells - 1) + " ", ""),
            (fit(level, 5), roles),
            (fit(seen, 7), "quiet"),
            *((f" {text} ", look) for text, look in remarks if text),
        ]

    def _banner(self, sheet: Checkout, width: int) -> list[Line]:
        latest, names = sheet.latest, self.source.names
        if latest is None or self.source.state.phase != "up":
            text = (
                "Trip a sensor. The input that changes is shown here."
                if self.source.state.phase == "up"
                else "NO LINK"
            )
            return [
                [],
                [],
                [],
                [(text.center(width), "quiet" if latest is None else "bad bold")],
                [],
                [],
                [],
            ]
        roles = "good" if latest.level else "warn"
        rows = big_text.big_text(f"{latest.address} {'ON' if latest.level else 'OFF'}", width)
        words = [names.label(latest.address), names.activity(latest.address, latest.level)]
        words.append(f"(with {', '.join(map(str, latest.others))})" if latest.others else "")
        if not names.of(latest.address) and latest.address == self._rows.chosen:
            words.append("has no name: N gives it one")
        return [
            [],
            *([(row, roles)] for row in rows),
            [(" ".join(filter(None, words)).center(width), "bold")],
        ]

    def _keep_up(self, sheet: Checkout) -> None:
        if sheet.latest and sheet.trips != self._announced:
            self._announced = sheet.trips
            if not self._is_trying_output():
                self._rows.choose(sheet.latest.address)  # if it is filtered out, nothing is chosen
            if self._bell:
                self.talk.bell()
        if sheet.unsaved and time.perf_counter() - self._saved_at > _SAVE_SECONDS:
            self._saved_at = time.perf_counter()
            sheet.save()

    def _is_trying_output(self) -> bool:
        address, sheet = self._rows.chosen, self._live.checkout
        if not sheet or address not in sheet.points or not sheet.points[address].switched_to:
            return False
        return self.source.now() - self.session.history.changed_at(address) < _STAY_SECONDS

    def navigate(self, key: str) -> bool:
        return self._rows.take_key(key)

    def scrolled(self, rows: int) -> None:
        self._rows.move(rows)

    def point_at(self, x: int, y: int) -> None:
        self._rows.point_at(y - _TOP_LINES)

    def _tick(self) -> None:
        address, sheet = self._rows.require(), self._live.checkout
        if sheet:
            checked = not sheet.points[address].checked
            sheet.tick_by_hand(address, checked=checked)
            sheet.save()
            label = self.source.names.label(address)
            self.talk.say(f"{label} is {'ticked by hand' if checked else 'unticked'}")

    def _toggle_bell(self) -> None:
        self._bell = not self._bell
        self.talk.say(f"The bell is {'on' if self._bell else 'off'}")

    async def _pulse(self) -> None:
        address = self._rows.require()
        if not self.source.names.book.area(address).is_output:
            address = await self.ask_address(
                "Pulse which output?", "An address such as O5, or a name.", to_change=True
            )
        await pulse(self.talk, self.session, address)

    async def _note(self) -> None:
        address, sheet = self._rows.require(), self._live.checkout
        assert sheet
        point = sheet.points[address]
        point.note = await self.talk.prompt(
            f"Note on {self.source.names.label(address)}", [], str.strip, point.note
        )
        sheet.save()

    async def _export(self) -> None:
        if sheet := self._live.checkout:
            path = await self.talk.file_to_save(
                "Export the sheet", suggest(self.session, ".html", "checkout"), ".html", ".csv"
            )
            sheet.export(path, self.source.names)
            self.talk.say(f"Saved {path.absolute()}", "good")

    async def _go_to(self) -> None:
        address, sheet = (
            await self.ask_address("Go to a point", "An address such as I17 or O5, or a name."),
            self._live.checkout,
        )
        if not sheet or address not in sheet.points:
            raise UsageError(f"{address} is not on the sheet")
        if address not in self._rows.rows:
            self.sieve.text = ""
        self._rows.choose(address)

    async def _start_over(self) -> None:
        await self.talk.ask(
            "Start the checkout over?", ["Every tick and note is cleared."], {"y": "Clear them"}
        )
        self._problem = ""
        (self._live.checkout or self._live.open_checkout(fresh=True)).start_over()
