"""Asking for a line of text, with a drop-down list of completions."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from textual.binding import Binding
from textual.events import Key
from textual.widget import Widget
from textual.widgets import Input, Static

from ctcterm.model.errors import CtctermError
from ctcterm.model.text import sentence, visible
from ctcterm.tui.actions import Action, action_for
from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.dialogs.choices import Choices
from ctcterm.tui.dialogs.completion import Completer, Suggestion
from ctcterm.tui.widgets.canvas import Span

T = TypeVar("T")
_LONGEST_TEXT = 2000  # so that a file pasted by mistake cannot stall the screen
_LIST_ROWS = 8  # always, so that the box does not jump as the list grows and shrinks
_ROWS_BESIDE_LIST = 14  # the border, a few lines of text, the box, a refusal and the keys
_LIST_KEYS = {"down": "down", "up": "up", "shift+tab": "up"}
_LIST_KEYS |= {"pagedown": "pagedown", "pageup": "pageup"}


class TextBox(Input):
    def __init__(self, value: str = "", placeholder: str = "") -> None:
        super().__init__(visible(value), placeholder, max_length=_LONGEST_TEXT)
        self.cursor_blink = False

    def validate_value(self, value: str) -> str:
        return visible(value)

    async def on_key(self, event: Key) -> None:
        """As bindings, backspace and the like go by way of the app, and are overtaken."""
        for binding in Binding.make_bindings(Input.BINDINGS):
            if binding.key == event.key:
                event.stop()
                await self.run_action(binding.action)
                return

    async def settled(self) -> str:
        """The text, once the keys that are on their way here have arrived."""
        arrived = asyncio.Event()
        if self.call_later(arrived.set):
            await arrived.wait()
        return self.value

    def replace_all(self, text: str) -> None:
        self.value = text
        self.cursor_position = len(self.value)


class Prompt(Dialog[T]):
    """`read` turns the text into the answer; its error is shown, and the dialog stays.

    It also stays after an answer, which may yet be refused, until it is closed. Moving in the
    list fills the box, so enter always takes what the box shows.
    """

    takes_type_ahead = True
    DEFAULT_CSS = """
    Prompt Static { padding: 0 1; min-height: 1; max-height: 4; color: $error; }
    Prompt Choices { margin: 0 1; background: $surface 45%; }
    """

    def __init__(
        self,
        title: str,
        text: Sequence[Span],
        read: Callable[[str], T],
        value: str = "",
        complete: Completer | None = None,
        *,
        danger: bool = False,
        appends: bool = False,
    ) -> None:
        super().__init__(title, text, danger=danger)
        self._read, self._completer = read, complete
        self.box = TextBox(value)
        self.box.select_on_focus = not appends  # so that typing replaces a suggestion
        self._problem = Static(markup=False)
        self._list = Choices()
        self._suggestions: list[Suggestion] = []
        self._heeded = self.box.value  # the text that the list and the refusal are about

    def hide_what_is_typed(self) -> None:
        self.box.set_reactive(Input.password, value=True)

    def extras(self) -> Iterable[Widget]:
        if self._completer:
            return self.box, self._list, self._problem
        return self.box, self._problem

    def extra_rows(self) -> int:
        return 3 + (self._list_rows if self._completer else 0)

    @property
    def _list_rows(self) -> int:
        return max(min(self.app.size.height - _ROWS_BESIDE_LIST, _LIST_ROWS), 1)

    def on_mount(self) -> None:
        self.set_focus(self.box)
        self._list.styles.height = self._list_rows
        self.suggest_anew()

    def close(self) -> None:
        if self._completer:
            self._completer.follow(())
        super().close()

    def actions(self) -> list[Action]:
        listed = [
            Action("tab", "Complete", "", self._complete),
            Action("down", "Pick", "", lambda: self._move("down")),
        ]
        ok = Action("enter", "OK", "", self.submit)
        return [ok, *(listed if self._completer else []), *super().actions()]

    async def take_key(self, key: str) -> bool:
        action = action_for(key, self.actions())
        if not action and key not in _LIST_KEYS:
            return key == "tab"
        await self.box.settled()
        self._heed_typing()
        if action:
            action.run()
        else:
            self._move(_LIST_KEYS[key])
        return True

    def on_input_changed(self) -> None:
        self._heed_typing()

    def _heed_typing(self) -> None:
        if self.box.value != self._heeded:
            self.suggest_anew()

    def suggest_anew(self) -> None:
        self._heed_box()
        if completer := self._completer:
            self._suggestions = completer.suggest(self.box.value)
            rows = [completer.row(found, self._list.size.width) for found in self._suggestions]
            self._list.show(rows or [[(f"  {completer.when_empty}", "quiet")]])
            self._list.disabled = not rows

    def _heed_box(self) -> None:
        self._heeded = self.box.value
        if self._problem.content:
            self._problem.update("")

    def tick(self) -> None:
        super().tick()
        if completer := self._completer:
            self._list.styles.height = self._list_rows
            shown = [n for n in self._list.in_view if n < len(self._suggestions)]
            completer.follow([self._suggestions[n] for n in shown])
            for n in shown:
                self._list.change(n, completer.row(self._suggestions[n], self._list.size.width))

    def _move(self, key: str) -> None:
        if self._suggestions:
            self._list.take_key(key)
            self._fill_from(self._list.highlighted or 0)

    def _fill_from(self, index: int) -> None:
        self.box.replace_all(self._suggestions[index].text)
        self._heed_box()

    def _complete(self) -> None:
        self._move("down")
        if len(self._suggestions) == 1:  # so that the next tab goes on, as into a folder
            self.suggest_anew()

    def on_option_list_option_selected(self, event: Choices.OptionSelected) -> None:
        if event.option_index < len(self._suggestions):
            self.clicked_on(event.option_index)

    def clicked_on(self, index: int) -> None:
        self._fill_from(index)

    def submit(self) -> None:
        if self.answer.done():
            return
        try:
            self.answer.set_result(self._read(self.box.value))
        except CtctermError as error:
            self.refuse(error)

    def refuse(self, error: CtctermError) -> None:
        if self.answer.done():
            self.answer = asyncio.get_running_loop().create_future()
        if not self._completer:  # a short value is typed anew, a path or a list is mended
            self.box.select_all()
        self._problem.update(visible(sentence(str(error))))
