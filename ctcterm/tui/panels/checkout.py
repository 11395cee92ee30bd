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
from ctcterm.tui.flows.pulsing import pulse
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.widgets import big_text
from ctcterm.tui.widgets.canvas import Line, Span, fit, highlighted

_SAVE_SECONDS = 2.0
_INTERVAL = 0.05  # quick enough to catch a sensor that is only flicked
_TOP_LINES = big_text.HEIGHT + 3


def _level_words(level: object) -> Span:
    if level is None:
        return "?", "warn"
    return ("ON", "good bold") if level else ("off", "quiet")


class CheckoutPanel(Panel):
    about = (
        "Trip each sensor: the input that changed is shown large, "
        "with the bell, and is ticked off once "
        "seen both on and off. The sheet is kept, and resumes the next time."
    )
    wants_width = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        assert isinstance(session, LiveSession)
        self._live = session
        self._problem = ""
        self._announced = 0
        self._saved_at = 0.0
        self._bell = True

    def _sheet(self) -> Checkout | None:
        if self._live.checkout is None and not self._problem:
            try:
                self._live.open_checkout()
                self._announced = 0
            except UsageError as error:
                self._problem = f"{error}. Mend it, or press x to start over."
        return self._live.checkout

    @property
    def _address(self) -> Address:
        points = list(self._live.checkout.points) if self._live.checkout else []
        if not points:
            raise UsageError("there is no point to choose")
        return points[min(self.cursor.index, len(points) - 1)]

    def own_actions(self) -> list[Action]:
        if self._live.identity.in_question:
            return []
        return [
            Action(
                "p", "Pulse", "Switch an output over for a set time. It needs arming.", self._pulse
            ),
            Action("n", "Note", "Write a note on this point.", self._note),
            Action("e", "Export", "Save the sheet as CSV or HTML.", self._export),
            Action("g /", "Go to", "Go to a point, by address or name.", self._go_to),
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
            return self.empty("Each machine has its own sheet: say which one this is.", width)
        sheet, names = self._sheet(), self.source.names
        if sheet is None:
            return self.empty(self._problem, width)
        self.want(sheet.points, min(self.session.interval, _INTERVAL))
        self._keep_up(sheet)
        lines = self._banner(sheet, width)
        lines.append(
            [
                (f"   {'Point':7}{'Name':18}{'Now':5}{'Seen':8}", "head"),
                (fit(sheet.tally(), width - 42, right=True), "accent"),
            ]
        )
        points = list(sheet.points.items())
        for index in self.cursor.window(len(points), height - _TOP_LINES):
            address, point = points[index]
            level = self.source.sample(address).good
            now = _level_words(level)
            sightings = {"on": point.seen_on, "off": point.seen_off}
            seen = " ".join(word for word, was_seen in sightings.items() if was_seen)
            warnings = "".join(f"{warning}! " for warning in sheet.warnings(address))
            line = [
                (" ✓ " if point.checked else "   ", "good bold"),
                (fit(str(address), 7), "bold"),
                (fit(names.of(address), 17) + " ", ""),
            ]
            line += [
                (fit(now[0], 5), now[1]),
                (fit(seen, 8), "quiet"),
                (warnings, "warn"),
                (point.note, ""),
            ]
            lines.append(highlighted(line, width) if index == self.cursor.index else line)
        return lines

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
        return [
            [],
            *([(row, roles)] for row in rows),
            [(" ".join(filter(None, words)).center(width), "bold")],
        ]

    def _keep_up(self, sheet: Checkout) -> None:
        if sheet.latest and sheet.latest.serial != self._announced:
            self._announced = sheet.latest.serial
            if self._bell:
                self.talk.bell()
        if sheet.unsaved and time.perf_counter() - self._saved_at > _SAVE_SECONDS:
            self._saved_at = time.perf_counter()
            sheet.save()

    def point_at(self, x: int, y: int) -> None:
        if y >= _TOP_LINES:
            self.cursor.index = self.cursor.top + y - _TOP_LINES

    def _toggle_bell(self) -> None:
        self._bell = not self._bell
        self.talk.say(f"The bell is {'on' if self._bell else 'off'}")

    async def _pulse(self) -> None:
        address = self._address
        if not self.source.names.book.area(address).is_output:
            address = await self.ask_address(
                "Pulse which output?", "An address such as O5, or a name."
            )
        await pulse(self.talk, self.session, address)

    async def _note(self) -> None:
        address, sheet = self._address, self._live.checkout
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
        self.cursor.index = list(sheet.points).index(address)

    async def _start_over(self) -> None:
        await self.talk.ask(
            "Start the checkout over?", ["Every tick and note is cleared."], {"y": "Clear them"}
        )
        self._problem = ""
        (self._live.checkout or self._live.open_checkout(fresh=True)).start_over()
