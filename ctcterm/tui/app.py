"""The app: it routes keys, runs flows one at a time, and redraws at a bounded rate."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from textual import events
from textual.app import App, SystemCommand
from textual.filter import LineFilter
from textual.screen import Screen
from textual.widget import Widget

from ctcterm.files.recent import last_theme
from ctcterm.model.errors import CtctermError, UsageError
from ctcterm.session.live import Launch, LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action, key_of
from ctcterm.tui.ascii_only import AsciiOnly
from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.dialogs.talk import Dismissed, Talk
from ctcterm.tui.pages.base import Page
from ctcterm.tui.themes import Look, load_look

FRAME_SECONDS = 0.1
_RESTING_FRAME_SECONDS = 0.2  # while nothing changes, to spare a laptop's battery
_SCREENS_WITHOUT_DIALOG = 2  # Textual's default screen, and the page
_TURNS_TO_NEXT_QUESTION = 3  # of the event loop, for a flow to take an answer and ask again


class CtcApp(App[None]):
    TITLE = "ctcterm"

    def __init__(
        self,
        session: Viewable | None,
        launch: Launch | None = None,
        theme: str | None = None,
        *,
        ascii_only: bool = False,
    ) -> None:
        super().__init__()
        self.session = session
        self.launch = launch or Launch()
        self.talk = Talk(self)
        self.page: Page | None = None
        self.crash: BaseException | None = None
        self.has_quit = False  # as opposed to being ended from outside
        self.error_console.quiet = True  # the command line tells of a crash, and where its log is
        self.animation_level = "none"
        self._plain = [AsciiOnly()] if ascii_only else []
        self._flow: asyncio.Task[None] | None = None
        self._next_frame: asyncio.TimerHandle | None = None
        try:
            self.wear(load_look(theme or last_theme() or "dark"))
        except UsageError as error:
            if theme:
                raise
            self.wear(load_look("dark"))
            self.talk.say(str(error), "warn")

    def wear(self, look: Look) -> None:
        self.look = look
        self.register_theme(look.theme)
        self.theme = look.name

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._plain]

    def get_default_screen(self) -> Screen[Any]:
        return Screen()

    async def on_mount(self) -> None:
        await self.push_screen(self._page_for(self.session))
        self._frame()

    def _frame(self) -> None:
        """A plain timer: Textual's own costs more than a frame in which nothing changes."""
        try:
            self.tick()
        except Exception as error:
            self._handle_exception(error)
            return
        resting = (
            self.page and self.page.is_still and len(self.screen_stack) <= _SCREENS_WITHOUT_DIALOG
        )
        self._next_frame = asyncio.get_running_loop().call_later(
            _RESTING_FRAME_SECONDS if resting else FRAME_SECONDS, self._frame
        )

    def _page_for(self, session: Viewable | None) -> Page:
        self.talk.turn_to(session)
        if session is None:
            from ctcterm.tui.pages.connect import ConnectPage

            self.page = ConnectPage(self.talk, self)
        else:
            from ctcterm.tui.pages.main import MainPage

            if isinstance(session, LiveSession):
                session.guard_console()
            self.page = MainPage(self.talk, self, session)
        return self.page

    async def open(self, session: Viewable | None) -> None:
        """Close the present session, and show another or the connect screen."""
        self.page = None
        words = await asyncio.to_thread(self.close_session)
        self.session = session
        if not self.is_running:
            return
        # Cancelling it would cancel the tasks of the widgets that it waits for.
        await asyncio.shield(self.switch_screen(self._page_for(session)))
        if words:
            self.talk.alarm(" ".join(words))

    def leave(self) -> None:
        self.has_quit = True
        self.exit()

    def close_session(self, *, abandoned: bool = False) -> list[str]:
        session, self.session = self.session, None
        if abandoned and isinstance(session, LiveSession):
            return [notice.text for notice in session.abandon()]
        return [notice.text for notice in session.close()] if session else []

    def tick(self) -> None:
        if self.page and self.page.is_mounted and self.is_running:
            with self._errors_told():
                self.page.tick()
            if isinstance(self.screen, Dialog):
                self.screen.tick()

    @contextlib.contextmanager
    def _errors_told(self) -> Iterator[None]:
        try:
            yield
        except CtctermError as error:  # such as a recording on a stick that was pulled out
            self.talk.say(str(error), "bad")

    def respond(self, widget: Widget, response: Callable[[], None]) -> None:
        """A page that has been left still gets events for a moment, with its session closed."""
        if widget.screen is self.page or isinstance(widget.screen, Dialog):
            with self._errors_told():
                response()

    def redraw_page(self, page: Screen[None]) -> None:
        if page is self.page:
            self.tick()

    @property
    def busy(self) -> bool:
        return self._flow is not None and not self._flow.done()

    def perform(self, action: Action) -> None:
        """Run an action. While a flow is under way, only its own dialogs take any."""
        if isinstance(self.screen, Dialog):
            action.run()
        elif not self.busy:
            self._flow = asyncio.create_task(self._run(action))

    async def _run(self, action: Action) -> None:
        boxes_before = self.talk.boxes_shown
        try:
            result: Awaitable[object] | None = action.run()
            if result is not None:
                await result
        except Dismissed:
            pass
        except CtctermError as error:
            self.talk.say(str(error), "bad")
            if self.talk.boxes_shown > boxes_before:
                self.talk.stray_keys.expect()
        except Exception as error:
            self._handle_exception(error)
        if self.page and self.is_running:
            self.page.wake()

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.MouseDown) and not event.is_forwarded:
            if isinstance(self.session, LiveSession):
                self.session.engine.gate.keep_armed()
            if isinstance(event, events.Key) and await self._take_key(key_of(event), event.time):
                return
        await super().on_event(event)

    async def _take_key(self, key: str, pressed_at: float) -> bool:
        """Keys are taken here, in order, so that fast typing lands in the dialog that it opened."""
        while self.talk.working not in (None, self.screen):  # a moment, until it ends or shows
            await asyncio.sleep(0.005)
        shown = self.screen
        is_early = pressed_at < self.talk.worked_until
        if is_early and isinstance(shown, Dialog) and not shown.takes_type_ahead:
            return True  # nobody can answer what they have not seen
        if mounting := self.talk.mounting:
            self.talk.mounting = None
            await mounting
        key = "ctrl+c" if key == "ctrl+q" else key
        if key == "ctrl+c" and isinstance(self.session, LiveSession):
            self.session.pulses.cut_short()
        screen = self.screen
        is_typed_into = isinstance(screen, Dialog) and screen.takes_type_ahead
        if not is_typed_into and self.talk.stray_keys.catch(key):
            self.talk.note_once("Keys are ignored until you pause, as the box has closed")
            return True
        if isinstance(screen, Dialog):
            taken = await screen.take_key(key)
        elif screen is self.page and self.page:
            if self.busy:
                return True
            self.talk.hush()
            taken = True
            with self._errors_told():
                taken = await self.page.take_key(key)
        else:
            return self.page is None
        for _ in range(_TURNS_TO_NEXT_QUESTION):
            await asyncio.sleep(0)
        return taken

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for action in self.page.all_actions() if self.page else ():
            key = f" ({action.key})" if action.keys else ""
            yield SystemCommand(
                action.label + key.replace("[", r"\["), action.help, partial(self.perform, action)
            )

    def _handle_exception(self, error: Exception) -> None:
        """Private to Textual, which has no public way to learn what a widget has raised."""
        self.crash = self.crash or error
        super()._handle_exception(error)

    async def on_unmount(self) -> None:
        if self._next_frame:
            self._next_frame.cancel()
        if self.talk.working:
            self.talk.working.cancelled = True
        if self._flow and self._flow is not asyncio.current_task():
            self._flow.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await self._flow
