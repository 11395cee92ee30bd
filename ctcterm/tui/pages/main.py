"""The main screen: header, tabs, panels, figures and keys."""

import asyncio
import time
from functools import partial

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical

from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.pages.base import Frame, Page, help_lines
from ctcterm.tui.pages.chart_place import ChartPlace
from ctcterm.tui.pages.panel_actions import PanelActions
from ctcterm.tui.pages.session_actions import SessionActions
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.panels.registry import TABS, WHY, Tab, tabs_for
from ctcterm.tui.widgets.banner import Banner
from ctcterm.tui.widgets.canvas import Canvas, Line, width_of
from ctcterm.tui.widgets.header import figures, header_line
from ctcterm.tui.widgets.key_bar import KeyBar
from ctcterm.tui.widgets.message_bar import MessageBar
from ctcterm.tui.widgets.tab_labels import tab_labels

WIDE = 150  # columns, from which other panels stand beside the chosen one
_CALM_SECONDS = 0.5  # between redraws of the bars and side panels
_STILL_SECONDS = 2.0  # the same, once no value has changed for that long
_LAYOUT_SECONDS = 1.0  # at most; on a tiny terminal a panel may get no room at all
_COMPANIONS = ("I/O", "Why")


class MainPage(Page):
    DEFAULT_CSS = """
    MainPage #body { height: 1fr; }
    MainPage #main { width: 1fr; }
    MainPage #side { width: 70; display: none; }
    MainPage .pane {
        border: round $foreground 30%;
        border-title-color: $primary;
        border-subtitle-color: $foreground 70%;
    }
    MainPage DetailPane { height: 1fr; }
    MainPage #main Panel { border: round $primary; border-title-style: bold; }
    MainPage .typing-line, MainPage .typing-line:focus {
        border: none; height: 1; padding: 0 1; background: $surface;
    }
    """

    def __init__(self, talk: Talk, frame: Frame, session: Viewable) -> None:
        super().__init__(talk, frame)
        self.session = session
        self.tab = TABS[0]
        self._panels: dict[str, Panel] = {self.tab.title: self.tab.create(session, talk)}
        self._companions: dict[str, Panel] = {}
        self._main = Vertical(self.panel, id="main")
        self._side = Vertical(id="side")
        self._own = SessionActions(talk, frame, session, self._tab_action(WHY))
        self._common = PanelActions(talk, session, lambda: self.panel, self._to_terminal)
        self._banner = Banner(self._own.matters)
        self._bars = (
            Canvas(lambda width, _: [header_line(session, width)], classes="header"),
            self._banner,
            Canvas(self._draw_tabs, self._click_tab, classes="bar"),
            MessageBar(talk.message, partial(figures, session)),
            KeyBar(self._bar_actions, always=3),
        )
        self._chart = ChartPlace(session, self._main, lambda: self.panel)
        self._split = True
        self._layout_key: object = None
        self._drawn_version, self._drawn_at, self._changed_at = -1, 0.0, 0.0
        self._companions_at = 0.0
        self._was_armed = self._is_panel_new = False
        self._matters: list[tuple[str, int]] = []

    @property
    def panel(self) -> Panel:
        return self._panels[self.tab.title]

    def compose(self) -> ComposeResult:
        yield from self._bars[:3]
        yield Horizontal(self._main, self._side, id="body")
        yield from self._bars[3:]

    def on_mount(self) -> None:
        self.panel.show(shown=True)
        self.call_after_refresh(self.session.start)

    def _bar_actions(self) -> list[Action]:
        if self.panel.typing:
            return self.panel.actions()
        if self._common.is_typing:
            return self._common.keyed()
        own, common = self.panel.actions(), self._common_actions()
        return [
            *own,
            *self._own.demo(),
            *common,
            *self._own.keyed(),
            self._help_action(),
            self._own.quit,
        ]

    def _common_actions(self) -> list[Action]:
        """A key that the panel has its own use for is not offered twice."""
        taken = {action.keys for action in self.panel.actions() if action.keys}
        common = [*self._common.keyed(), *self._chart.actions()]
        return [action for action in common if action.keys not in taken]

    def _to_terminal(self, text: str) -> None:
        self.app.copy_to_clipboard(text)

    def _help_action(self) -> Action:
        return Action("? f1", "Help", "Show this help.", self._help)

    def _view_actions(self) -> list[Action]:
        return [
            Action(
                "tab", "Next panel", "Go to the next panel.", partial(self._step, 1), on_bar=False
            ),
            Action(
                "shift+tab",
                "Previous panel",
                "Go to the panel before.",
                partial(self._step, -1),
                on_bar=False,
            ),
            Action(
                "|",
                "Side panels",
                "Show or hide the side panels of a wide terminal.",
                self._toggle_split,
                on_bar=False,
            ),
        ]

    def _tab_action(self, tab: Tab) -> Action:
        about = f"Go to the {tab.title} panel."
        return Action(tab.key, tab.title, about, partial(self.choose, tab), on_bar=False)

    def actions(self) -> list[Action]:
        tabs = [self._tab_action(tab) for tab in tabs_for(self.session)]
        answers = [answer for answer in self._banner.shown_answers() if answer.keys != WHY.key]
        return [*answers, *self._bar_actions(), *tabs, *self._view_actions()]

    def all_actions(self) -> list[Action]:
        return [*super().all_actions(), *self._own.unkeyed()]

    async def _see_new_panel(self) -> None:
        """A panel has no rows for a key to act on until it has been drawn."""
        deadline, self._is_panel_new = time.perf_counter() + _LAYOUT_SECONDS, False
        while not self.panel.size.height and time.perf_counter() < deadline:
            await asyncio.sleep(0.005)
        self.panel.tick()

    async def take_key(self, key: str) -> bool:
        if self._is_panel_new:
            await self._see_new_panel()
        if self.panel.typing:
            taken = await self.panel.take_typed(key)
        elif self._common.is_typing and key != "ctrl+p":
            self._common.take_typed(key)
            taken = True
        else:
            taken = await super().take_key(key) or self.panel.navigate(key)
        self.wake()
        return taken

    def choose(self, tab: Tab) -> None:
        self.panel.show(shown=False)
        self.tab, self._common.is_typing, self._is_panel_new = tab, False, True
        if tab.title not in self._panels:
            self._panels[tab.title] = tab.create(self.session, self.talk)
            self.talk.mounting = self._main.mount(self.panel, before=0)
        self.panel.show(shown=True)

    def _step(self, steps: int) -> None:
        tabs = tabs_for(self.session)
        self.choose(
            tabs[(tabs.index(self.tab) + steps) % len(tabs)] if self.tab in tabs else tabs[0]
        )

    def _toggle_split(self) -> None:
        self._split = not self._split

    def _arrange(self) -> None:
        profile = self.session.source.profile
        wide = self._split and self.size.width >= WIDE and not self.panel.wants_width
        if (key := (wide, self.tab, id(profile))) == self._layout_key:
            return
        self._layout_key, self._companions_at = key, 0.0
        beside = tabs_for(self.session) if profile and wide else []
        wanted = [tab for tab in beside if tab.title in _COMPANIONS and tab is not self.tab]
        for tab in wanted:
            if tab.title not in self._companions:
                self._companions[tab.title] = panel = tab.create(self.session, self.talk)
                panel.on_chosen = partial(self.choose, tab)
                self._side.mount(
                    panel, before=0 if tab.title == _COMPANIONS[0] and self._side.children else None
                )
        for title, panel in self._companions.items():
            panel.show(shown=any(tab.title == title for tab in wanted))
        self._side.display = bool(wanted)

    def wake(self) -> None:
        self._drawn_at, self._changed_at = 0.0, time.perf_counter()
        if self.is_mounted:
            self.frame.redraw_page(self)

    def tick(self) -> None:
        session, talk, now = self.session, self.talk, time.perf_counter()
        session.tick()
        if self.is_active and (search := self._own.due_search()):
            self.frame.perform(search)
        moves = self.panel.restless or self.panel.counts_seconds or session.source.is_troubled
        self.is_still = now - self._changed_at > _STILL_SECONDS and not moves
        calm = now - self._drawn_at < (_STILL_SECONDS if self.is_still else _CALM_SECONDS)
        while session.notices:
            text, alarm, brief = session.notices.popleft()
            if alarm:
                talk.alarm(brief or text)
            else:
                talk.note(brief or text)
            calm = False
        if self._was_armed != session.armed:
            self._was_armed, calm = session.armed, False
            if not session.armed and not talk.message()[0] and session.source.state.phase == "up":
                talk.say("Read-only again, as no key was pressed for a while", "good")
        if self._matters != (matters := [(m.text, len(m.answers)) for m in self._own.matters()]):
            self._matters, calm = matters, False
        changed = session.source.version != self._drawn_version
        if calm and not changed and not self.panel.restless:
            return
        if not calm or session.source.state.phase != "up":
            self._drawn_at = now
            self._arrange()
            self._chart.arrange()
            for bar in self._bars:
                bar.redraw()
            self._tick_companions(now)
        if changed:
            self._drawn_version, self._changed_at = session.source.version, now
        for panel in self._panels.values():
            panel.tick()
        self._chart.tick()
        self._label_panel()

    def _tick_companions(self, now: float) -> None:
        """Not at every key, as they would hold up its answer."""
        if now - self._companions_at < _CALM_SECONDS and self.session.source.state.phase == "up":
            return
        self._companions_at = now
        for tab in TABS:
            if companion := self._companions.get(tab.title):
                companion.tick()
                companion.label(f"{tab.key} {tab.title}", companion.caption())

    def _label_panel(self) -> None:
        panel, title = self.panel, self.tab.title
        if self._common.is_typing:
            title += f" ─ /{panel.sieve.text}▏"
        elif panel.sieve:
            title += f" ─ /{panel.sieve.text}"
        panel.label(title, panel.caption())

    def _tab_labels(self, width: int) -> list[tuple[Tab, Line]]:
        tabs = tabs_for(self.session)
        labels = tab_labels([(tab.key, tab.title) for tab in tabs], self.tab.key, width)
        return list(zip(tabs, labels, strict=True))

    def _draw_tabs(self, width: int, height: int) -> list[Line]:
        return [[span for _, label in self._tab_labels(width) for span in label]]

    def _click_tab(self, x: int, y: int) -> None:
        for tab, label in self._tab_labels(self.size.width):
            if 0 <= x < width_of(label):
                self.frame.perform(Action("", "", "", partial(self.choose, tab)))
            x -= width_of(label)

    async def _help(self) -> None:
        everywhere = [*self._own.demo(), *self._own.keyed(), *self._view_actions(), self._own.quit]
        lines = [
            (self.panel.about, ""),
            ("", ""),
            *help_lines(f"In {self.tab.title}", [*self.panel.actions(), *self._common_actions()]),
        ]
        lines += help_lines("Everywhere", everywhere)[:-1]
        lines += [
            ("0 to 9\tGo to a panel.", ""),
            ("ctrl+p\tSearch all commands, and choose a theme.", ""),
            ("", ""),
        ]
        lines.append(
            (
                "A value marked ? is stale, and -- could not be read. Nothing here is "
                "confirmed on real hardware, and ctcterm is not a safety device.",
                "quiet",
            )
        )
        await self.talk.show(f"Help: {self.tab.title}", lines)
