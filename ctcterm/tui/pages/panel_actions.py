"""What can be done alike in every panel: filter it, and name or copy what is chosen."""

from collections.abc import Callable
from functools import partial

from ctcterm.model.errors import UsageError
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action, action_for
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel

_LONGEST_FILTER = 60  # characters; more would not show in a pane's border


class PanelActions:
    def __init__(
        self,
        talk: Talk,
        session: Viewable,
        panel: Callable[[], Panel],
        to_terminal: Callable[[str], None],
    ) -> None:
        self._talk, self._session, self._panel = talk, session, panel
        self._to_terminal = to_terminal
        self.is_typing = False  # a filter

    def keyed(self) -> list[Action]:
        panel = self._panel()
        if self.is_typing:
            return [
                Action("enter", "Keep filter", "", partial(self._set_typing, typing=False)),
                Action("escape ctrl+c", "Show all", "", self._show_all),
            ]
        actions = []
        if panel.sieve:
            actions.append(Action("escape", "Show all", "Take the filter off.", self._show_all))
        if panel.filters:
            about = "Show only rows whose address, name, description or value holds what you type."
            actions.append(Action("/", "Filter", about, partial(self._set_typing, typing=True)))
        return [
            *actions,
            Action(
                "N",
                "Name",
                "Name and describe what is under the cursor.",
                self._name,
                on_bar=bool(panel.nameable()),
            ),
            Action("C", "Copy", "Copy a value, a row or the diagnosis.", self._copy, on_bar=False),
        ]

    def take_typed(self, key: str) -> None:
        """No key is passed on, so that nothing typed for a filter can act on the machine."""
        panel = self._panel()
        if action := action_for(key, self.keyed()):
            action.run()
        elif key == "backspace":
            self._filter_by(panel.sieve.text[:-1])
        elif key == "space" or len(key) == 1:
            self._filter_by(panel.sieve.text + (" " if key == "space" else key))
        elif key in ("up", "down", "pageup", "pagedown"):
            panel.navigate(key)

    def _set_typing(self, *, typing: bool) -> None:
        self.is_typing = typing

    def _filter_by(self, text: str) -> None:
        panel = self._panel()
        panel.sieve.text, panel.cursor.index = text[:_LONGEST_FILTER], 0

    def _show_all(self) -> None:
        self.is_typing, self._panel().sieve.text = False, ""

    async def _name(self) -> None:
        from ctcterm.tui.flows.naming import name_chosen

        things = self._panel().nameable()
        if not things:
            self._talk.stray_keys.expect()  # the name is about to be typed
            raise UsageError("there is nothing to name here")
        choices = [(thing.row.replace("\t", "  "), "") for thing in things]
        index = await self._talk.choose("Name", choices) if len(things) > 1 else 0
        await name_chosen(self._talk, self._session, things[index])

    async def _copy(self) -> None:
        from ctcterm.tui.flows.copying import copy

        await copy(self._talk, self._session, self._panel().copies(), self._to_terminal)
