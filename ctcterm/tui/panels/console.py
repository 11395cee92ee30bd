"""The console: the traffic, a frame a line, and a line to type your own."""

import re
from collections import deque
from functools import partial

from ctcterm.link.tap import KEPT_FRAMES, Frame
from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Feature, Profile
from ctcterm.model.text import clock_time, count, is_bad_news, to_hex
from ctcterm.session.listening import ListenSession
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action, action_for
from ctcterm.tui.dialogs.prompt import TextBox
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.console import send_typed
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.widgets.canvas import Line, fit, highlighted, wrap

_ERROR_WORD = re.compile(r"(^|; |^#\d+ )error\b( \w\wH)?")
_DETAIL_LINES = 4
_KEPT_LINES = 200  # of those typed; nobody steps back through more
_KEPT_MEANINGS = 3 * KEPT_FRAMES  # room for both lists, so that it is seldom emptied
_ABOUT_LISTENING = (
    "Every frame that passes by: > a request, in bold if it writes; < a reply; ? anything else; "
    "! an error of the line. Move up to pause and see a frame whole. Nothing can be sent."
)


def _mark(frame: Frame, meaning: str) -> tuple[str, str]:
    """A frame's arrow and roles. Only what is counted as an error looks like one."""
    arrow = {"sent": ">", "received": "<"}.get(frame.direction, "?")
    if frame.probe:
        return arrow, "quiet"
    if frame.direction == "problem":
        return "!", "bad bold"
    if frame.direction == "sent":
        return arrow, "accent bold" if frame.meaning and not frame.polling else "accent"
    return arrow, "warn" if frame.problem or is_bad_news(meaning) else ""


def _as_an_answer(error: re.Match[str]) -> str:
    code = f" ({error[2].strip()})" if error[2] else ""
    return f"{error[1]}answers no{code}"


def _words(frame: Frame, meaning: str) -> str:
    if frame.direction == "received" and not frame.meaning:
        meaning = _ERROR_WORD.sub(_as_an_answer, meaning)
    return f"probe: {meaning}" if frame.probe else meaning


def _is_routine(frame: Frame) -> bool:
    return frame.probe or (frame.polling and frame.direction != "problem")


class ConsolePanel(Panel):
    about = (
        "Every frame: > sent, < received, ? skipped, ! an error of the line. "
        "A probe is ctcterm finding out what the device has, where no is an answer too. "
        "Move up to pause and see a frame whole. "
        "What you type passes the same gate as any write."
    )
    needs_profile = False
    wants_width = restless = filters = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        if isinstance(session, ListenSession):
            self._live, self._frames_after = None, session.frames
            self.about = _ABOUT_LISTENING
        else:
            assert isinstance(session, LiveSession)
            self._live, self._frames_after = session, session.engine.tap.frames
        self._hint = self._live.engine.family.console_hint if self._live else ""
        self._all: deque[Frame] = deque(maxlen=KEPT_FRAMES)
        self._own: deque[Frame] = deque(
            maxlen=KEPT_FRAMES
        )  # kept apart, so polling cannot push them out
        self._listed: list[Frame] = []
        self._meanings: dict[int, str] = {}
        self._serial = 0
        self._paused = self._hide_polling = False
        self._sifted_by = ""
        self._history: list[str] = []
        self._recalled = 0
        self._box = TextBox(placeholder=self._hint)

    def own_actions(self) -> list[Action]:
        if self.typing:
            return [
                Action("enter", "Send", "", self._send),
                Action("up", "Earlier", "", partial(self._recall, -1)),
                Action("down", "Later", "", partial(self._recall, 1)),
                Action("escape ctrl+c", "Stop typing", "", partial(self._set_typing, typing=False)),
            ]
        start_typing = partial(self._set_typing, typing=True)
        send = Action("enter", "Type", f"Send your own: {self._hint}.", start_typing)
        return [
            *([send] if self._live else []),
            Action(
                "space",
                "Resume" if self._paused else "Pause",
                "Freeze the list, or let it run.",
                self._toggle_pause,
            ),
            Action(
                "h",
                "Show polling" if self._hide_polling else "Hide polling",
                "Leave out routine reads and probes; errors stay.",
                self._toggle_polling,
            ),
            Action(
                "E",
                "Save",
                "Save the listed frames for Wireshark (.pcapng).",
                self._save,
                on_bar=not self._live,
            ),
            Action("x delete", "Clear", "Empty the list.", self._clear, on_bar=False),
        ]

    def on_mount(self) -> None:
        self._box.display = False
        self._box.add_class("typing-line")
        self.screen.query_one("#main").mount(self._box)

    def show(self, *, shown: bool) -> None:
        super().show(shown=shown)
        if self.typing:
            self._set_typing(typing=False)

    def _set_typing(self, *, typing: bool) -> None:
        self.typing = self._box.display = typing
        self.screen.set_focus(self._box if typing else None)
        if typing:  # or the answer would scroll away at once
            self._hide_polling, self._paused = True, False
            self._relist()

    async def take_typed(self, key: str) -> bool:
        if action := action_for(key, self.own_actions()):
            await self._box.settled()
            self.host.perform(action)
        return action is not None or key in ("tab", "shift+tab")

    async def _send(self) -> None:
        if self._live and (text := self._box.value.strip()):
            self._history = [*(old for old in self._history if old != text), text][-_KEPT_LINES:]
            self._recalled = len(self._history)
            self._box.replace_all("")
            try:
                await send_typed(self.talk, self._live, text)
            except UsageError:  # nothing was sent, so it can be mended or typed over
                self._box.replace_all(text)
                self._box.select_all()
                raise

    async def _save(self) -> None:
        from ctcterm.tui.flows.capturing import save_frames

        frames = [frame._replace(meaning=self._cells(frame)[3]) for frame in self._listed]
        await save_frames(self.talk, self.session, frames, self._protocol())

    def _protocol(self) -> str:
        if isinstance(self.session, ListenSession):
            return self.session.protocol
        assert self._live
        return self._live.engine.protocol or self._live.engine.options.protocol or ""

    def _recall(self, steps: int) -> None:
        self._recalled = max(0, min(self._recalled + steps, len(self._history)))
        self._box.replace_all([*self._history, ""][self._recalled])

    def _toggle_pause(self) -> None:
        self._paused = not self._paused
        self._relist()

    def _toggle_polling(self) -> None:
        self._hide_polling = not self._hide_polling
        self._relist()

    def _clear(self) -> None:
        self._all.clear()
        self._own.clear()
        self._relist()

    def _meaning(self, frame: Frame) -> str:
        if frame.meaning or not self._live or frame.direction in ("skipped", "problem"):
            return frame.meaning or frame.problem
        if frame.serial not in self._meanings:
            if len(self._meanings) > _KEPT_MEANINGS:
                self._meanings.clear()
            engine = self._live.engine
            self._meanings[frame.serial] = engine.family.decode(
                frame.data, frame.request, self._protocol(), engine.names
            )
        return self._meanings[frame.serial]

    def _cells(self, frame: Frame) -> tuple[str, str, str, str]:
        """Its time, arrow, bytes and meaning."""
        meaning = self._meaning(frame)
        arrow, _ = _mark(frame, meaning)
        return clock_time(frame.time), arrow, to_hex(frame.data), _words(frame, meaning)

    def _passes(self, frame: Frame) -> bool:
        return not self.sieve or self.sieve.passes(
            to_hex(frame.data), _words(frame, self._meaning(frame))
        )

    def chosen(self) -> Chosen:
        if not self._listed:
            return Chosen()
        cells = self._cells(self._listed[min(self.cursor.index, len(self._listed) - 1)])
        return Chosen("\t".join(cells), value=cells[2])

    def copies(self) -> dict[str, str]:
        chosen = self.chosen()
        return {
            "This line": chosen.row,
            "Its bytes": chosen.value,
            "All lines shown": "\n".join("\t".join(self._cells(frame)) for frame in self._listed),
        }

    def caption(self) -> str:
        if self._paused and self._listed:
            return f"{min(self.cursor.index + 1, len(self._listed)):,} of {len(self._listed):,}"
        return count(len(self._listed), "frame")

    def _relist(self) -> None:
        self._sifted_by = self.sieve.text
        self._listed = list(filter(self._passes, self._own if self._hide_polling else self._all))
        self.cursor.index = len(self._listed)

    def _collect(self) -> None:
        frames = self._frames_after(self._serial)
        own = [frame for frame in frames if not _is_routine(frame)]
        self._serial = frames[-1].serial if frames else self._serial
        self._all += frames
        self._own += own
        self._listed += filter(self._passes, own if self._hide_polling else frames)
        del self._listed[:-KEPT_FRAMES]
        self.cursor.index = len(self._listed)

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        if self._sifted_by != self.sieve.text:
            self._relist()
        if not self._paused:
            self._collect()
        hex_width = max((width - 16) * 2 // 5 // 3 * 3, 12)
        state = []
        if self._paused:
            state.append("PAUSED")
        if self._hide_polling:
            state.append("polling hidden")
        lines: list[Line] = [
            [(f" {'Time':14} {'Bytes':{hex_width}} Meaning  ", "head"), (", ".join(state), "warn")]
        ]
        if not self._listed and self.sieve:
            return lines + self.empty("No frame passes the filter.", width)
        if not self._listed and not self._live:
            return lines + self.empty("No frames to show.", width)
        if not self._listed:
            return lines + self.empty(
                "No frames to show. Press enter to send one."
                if not self.typing
                else "Type below, and press enter.",
                width,
            )
        room = height - 1 - (_DETAIL_LINES if self._paused else 0)
        for index in self.cursor.window(len(self._listed), room):
            frame = self._listed[index]
            meaning = self._meaning(frame)
            arrow, roles = _mark(frame, meaning)
            line = [
                (f" {clock_time(frame.time)} ", "quiet"),
                (f"{arrow} ", roles),
                (fit(to_hex(frame.data), hex_width) + " ", "quiet"),
                (_words(frame, meaning), roles),
            ]
            lines.append(
                highlighted(line, width) if self._paused and index == self.cursor.index else line
            )
        if self._paused:
            frame = self._listed[self.cursor.index]
            lines += [[]] * (room + 1 - len(lines))
            whole = wrap(self._cells(frame)[3], width, "bold")[:2] + wrap(to_hex(frame.data), width)
            lines += whole[:_DETAIL_LINES]
        return lines

    def navigate(self, key: str) -> bool:
        taken = self.cursor.take_key(key)
        if taken:
            self._paused = key != "end"
        return taken

    def scrolled(self, rows: int) -> None:
        self._paused = True
        self.cursor.move(rows)

    def point_at(self, x: int, y: int) -> None:
        self._paused, self.cursor.index = True, self.cursor.top + max(y - 1, 0)
