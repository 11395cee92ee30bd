"""How flows and panels speak with the user. Dialogs are imported when used, to start quickly."""

import asyncio
import contextlib
import os
import re
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

from textual.message import Message
from textual.widget import AwaitMount

from ctcterm.engine.source import Subscription
from ctcterm.files.disk import home_expanded
from ctcterm.files.windows import check_name_to_write, usable_name
from ctcterm.model.errors import Cancelled, CtctermError, LinkError, UsageError
from ctcterm.model.text import sentence
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.dialogs.stray_keys import StrayKeys
from ctcterm.tui.dialogs.working import Working
from ctcterm.tui.widgets.canvas import Span

if TYPE_CHECKING:
    from ctcterm.tui.dialogs.completion import Completer
    from ctcterm.tui.dialogs.prompt import Prompt

T = TypeVar("T")
U = TypeVar("U")
Text: TypeAlias = Sequence[Span | str]
_MESSAGE_SECONDS, _READING_SECONDS = 8.0, 2.0
_QUICK_SECONDS = 0.4  # work that ends sooner shows no progress
_JOINED_CHARACTERS = 150  # kept of a message that news joins, so that both fit the bar
_MOST_HAZARDS = 6  # more would push the question off a small screen
_LONGEST_NAME, _LONGEST_PATH = 200, 1000  # a little below what file systems refuse
_STATE_INTERVAL = 1.0  # between reads of the values beside completions, which are only glanced at


class Dismissed(Exception):
    """The user left a dialog, which ends the flow without a word."""


def _spans(text: Text) -> list[Span]:
    return [(line, "") if isinstance(line, str) else line for line in text]


def _joined(message: str, news: str) -> str:
    """A cut shows, and falls between words, so that half a number never passes for one."""
    if len(message) <= _JOINED_CHARACTERS:
        return f"{message}. {news}"
    return f"{message[:_JOINED_CHARACTERS].rsplit(' ', 1)[0]} … {news}"


class Stage(Protocol):
    """Where dialogs appear."""

    @property
    def is_running(self) -> bool: ...

    def push_screen(self, screen: Dialog[Any]) -> AwaitMount: ...

    def bell(self) -> None: ...


class Talk:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._message: Span = ("", "")
        self._until = 0.0
        self._alarm = ""
        self.mounting: AwaitMount | None = None
        self.working: Working | None = None
        self.worked_until = 0.0  # on the clock that stamps keys
        self.stray_keys = StrayKeys()
        self.boxes_shown = 0
        self._session: Viewable | None = None
        self._states: Subscription | None = None

    def turn_to(self, session: Viewable | None) -> None:
        """Whose names are completed from now on."""
        self._session, self._states = session, None

    def say(self, text: str, roles: str = "") -> None:
        self._message, self._until = (sentence(text), roles), time.perf_counter() + _MESSAGE_SECONDS

    def alarm(self, text: str) -> None:
        """Rings the bell, and stays until a key is pressed."""
        self.say(text, "bad solid")
        self._alarm, self._until = sentence(text), float("inf")
        self.bell()

    def bell(self) -> None:
        self._stage.bell()

    def note(self, text: str) -> None:
        """News that nobody asked for. It joins an alarm, or what has not been read yet."""
        if self._until == float("inf"):
            self._message = (_joined(self._alarm, sentence(text)), self._message[1])
        elif self._until - time.perf_counter() > _MESSAGE_SECONDS - _READING_SECONDS:
            self._message = (_joined(self._message[0], sentence(text)), self._message[1])
        else:
            self.say(text)

    def note_once(self, text: str) -> None:
        """It joins the message that is shown, however old, unless that has it already."""
        shown, roles = self.message()
        if not shown:
            self.say(text, "warn")
        elif text not in shown:
            self._message = (_joined(shown, text), roles)

    def hush(self) -> None:
        self._until = 0.0

    def message(self) -> Span:
        return self._message if time.perf_counter() < self._until else ("", "")

    def _push(self, dialog: Dialog[Any]) -> None:
        self.boxes_shown += 1
        self.mounting = self._stage.push_screen(dialog)

    async def _open(self, dialog: Dialog[T]) -> T:
        self._push(dialog)
        return await _answer_to(dialog)

    async def _open_until_accepted(
        self, prompt: "Prompt[T]", check: Callable[[T], Awaitable[U]]
    ) -> U:
        self._push(prompt)
        try:
            while True:
                answer = await _answer_to(prompt)
                try:
                    return await check(answer)
                except CtctermError as error:
                    prompt.refuse(error)
        finally:
            if self._stage.is_running:
                prompt.close()

    async def show(self, title: str, text: Text, *, danger: bool = False) -> None:
        with contextlib.suppress(Dismissed):
            await self.ask(title, text, {}, danger=danger)

    async def ask(
        self,
        title: str,
        text: Text,
        answers: Mapping[str, str],
        *,
        danger: bool = False,
    ) -> str:
        from ctcterm.tui.dialogs.question import Question

        return await self._open(Question(title, _spans(text), answers, danger=danger))

    async def insist(self, hazards: Sequence[str]) -> None:
        """The second question, before anything hazardous. It takes a word, not a key."""

        def read(text: str) -> bool:
            if text.strip().lower() != "yes":
                raise UsageError("type yes to go ahead, or press esc")
            return True

        if hazards:
            lines: list[Span | str] = [
                (sentence(hazard) + ".", "warn") for hazard in hazards[:_MOST_HAZARDS]
            ]
            await self.prompt("Are you sure?", [*lines, "Type yes to go ahead."], read, danger=True)

    async def choose(self, title: str, choices: Sequence[tuple[str, str]], text: Text = ()) -> int:
        from ctcterm.tui.dialogs.menu import Menu

        return await self._open(Menu(title, choices, _spans(text)))

    async def tick_boxes(
        self,
        title: str,
        text: Text,
        items: Sequence[tuple[str, bool]],
        *,
        confirm: str,
        danger: bool = False,
    ) -> list[int]:
        """Each item has a label, and is ticked at first or not. This gives the ticked indexes."""
        from ctcterm.tui.dialogs.tick_boxes import TickBoxes

        return await self._open(
            TickBoxes(title, _spans(text), items, confirm=confirm, danger=danger)
        )

    async def menu(self, title: str, actions: Sequence[Action]) -> None:
        action = actions[await self.choose(title, [(a.label, a.help) for a in actions])]
        if (result := action.run()) is not None:
            await result

    async def prompt(
        self,
        title: str,
        text: Text,
        read: Callable[[str], T],
        value: str = "",
        complete: "Completer | None" = None,
        *,
        danger: bool = False,
        appends: bool = False,
    ) -> T:
        from ctcterm.tui.dialogs.prompt import Prompt

        prompt = Prompt(title, _spans(text), read, value, complete, danger=danger, appends=appends)
        return await self._open_until_accepted(prompt, _accept)

    async def prompt_password(self, title: str, text: Text) -> str:
        from ctcterm.tui.dialogs.prompt import Prompt

        prompt = Prompt(title, _spans(text), str)
        prompt.hide_what_is_typed()
        return await self._open_until_accepted(prompt, _accept)

    async def prompt_checked(
        self,
        title: str,
        text: Text,
        read: Callable[[str], T],
        check: Callable[[T], Awaitable[U]],
        value: str = "",
    ) -> U:
        """For an answer that takes `work` to judge. The box stays until `check` accepts it."""
        from ctcterm.tui.dialogs.prompt import Prompt

        return await self._open_until_accepted(Prompt(title, _spans(text), read, value), check)

    async def prompt_names(
        self, title: str, text: str, read: Callable[[str], T], words: Sequence[str]
    ) -> T:
        return await self.prompt(title, [text], read, complete=self.completer(words))

    def completer(self, names: Sequence[str]) -> "Completer":
        from ctcterm.tui.dialogs.name_completion import NameCompleter

        assert self._session
        if self._states is None:
            self._states = self._session.source.subscribe((), _STATE_INTERVAL, "background")
        return NameCompleter(self._session, names, self._states)

    async def prompt_path(
        self, title: str, text: Text, read: Callable[[str], T], suffixes: Sequence[str]
    ) -> T:
        """For text that may be the path of such a file, or something else."""
        from ctcterm.tui.dialogs.file_picker import FilePicker

        picker = FilePicker(title, _spans(text), read, "", suffixes)
        return await self._open_until_accepted(picker, _accept)

    async def load_file(
        self,
        title: str,
        what: str,
        load: Callable[[Path], Awaitable[T]],
        suggestion: Path | None = None,
    ) -> T:
        """The picker stays until `load` accepts a file. It lists the suffixes that `what` names."""
        from ctcterm.tui.dialogs.file_picker import FilePicker

        def read(text: str) -> Path:
            if not os.path.isfile(path := _path(text)):
                raise UsageError(f"there is no file {path}")
            return path

        lines = [(what, ""), (f"In {Path.cwd()}", "quiet")]
        picker = FilePicker(title, lines, read, str(suggestion or ""), re.findall(r"\.\w+", what))
        return await self._open_until_accepted(picker, load)

    async def file_to_save(
        self, title: str, suggestion: Path, *suffixes: str, keeps: Path | None = None
    ) -> Path:
        """Asks before replacing a file, unless it is the one that `keeps` this very thing."""
        from ctcterm.tui.dialogs.file_picker import FilePicker

        def read(text: str) -> Path:
            path = _path(text)
            if suffixes and not path.suffix:
                path = path.with_name(path.name + suffixes[0])
            if suffixes and path.suffix.lower() not in suffixes:
                raise UsageError(f"the name must end in {' or '.join(suffixes)}")
            check_name_to_write(path)
            folder = path.absolute().parent
            if os.path.isdir(path) or not os.path.isdir(folder):
                raise UsageError("name a file in a folder that exists")
            if not os.access(folder, os.W_OK):
                raise UsageError(f"you may not write in {folder}. Choose another folder")
            return path

        lines = [
            (f"A {' or '.join(suffixes)} file" if suffixes else "Any name", ""),
            (f"In {Path.cwd()}", "quiet"),
        ]
        offered = suggestion if suggestion == keeps else usable_name(suggestion)
        picker = FilePicker(title, lines, read, str(offered), suffixes, saves=True)
        path = await self._open_until_accepted(picker, _accept)
        if path.exists() and path != keeps:
            await self.ask("That file exists", [str(path)], {"y": "Replace it"})
        return path

    async def work(self, title: str, job: Callable[[Working], T]) -> T:
        """Run `job` on another thread, with a progress bar and a way to cancel if it takes long."""
        self.working = dialog = Working(title)
        task: asyncio.Future[Any] = asyncio.ensure_future(asyncio.to_thread(job, dialog))
        shown = False
        try:
            if shown := not (await asyncio.wait([task], timeout=_QUICK_SECONDS))[0]:
                self._push(dialog)
            result: T = await task
        except LinkError as error:
            raise LinkError(f"{title} did not finish: {error}") from None
        except Cancelled:
            self.say("Cancelled")
            raise Dismissed from None
        finally:
            dialog.cancelled, self.working = True, None
            self.worked_until = Message().time
            if shown and self._stage.is_running:
                dialog.finish(None)
            if dialog.was_typed_at:
                self.stray_keys.expect()
        return result


async def _answer_to(dialog: Dialog[T]) -> T:
    answer = await dialog.answer
    if answer is None:
        raise Dismissed
    return answer


async def _accept(answer: T) -> T:
    return answer


def _path(text: str) -> Path:
    text = text.strip().strip('"')
    if not Path(text).name or len(Path(text).name) > _LONGEST_NAME or len(text) > _LONGEST_PATH:
        raise UsageError("type a file's name")
    return home_expanded(text)
