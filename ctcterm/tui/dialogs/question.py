"""Text to read, or to answer."""

from collections.abc import Mapping, Sequence
from functools import partial

from textual.containers import HorizontalGroup
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Button

from ctcterm.model.text import visible
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.widgets.canvas import Span


class Answer(Button, can_focus=False):
    """It never has the focus, so enter cannot press it."""

    def __init__(self, action: Action, *, leads: bool) -> None:
        label = Content.assemble((action.key, "bold"), " ", visible(action.label))
        super().__init__(label, compact=True, classes="leads" if leads else "")
        self.run = action.run


class Question(Dialog[str]):
    """A key and a button for each answer. Enter is never one, so holding it decides nothing."""

    DEFAULT_CSS = """
    Question HorizontalGroup Answer.-style-default {
        min-width: 0; margin-left: 1; text-style: none;
        color: $foreground; background: $foreground 15%;
        &:hover { background: $foreground 30%; }
        &.leads { color: $background; background: $primary; }
    }
    Question.danger HorizontalGroup Answer.-style-default.leads { background: $error; }
    """

    def __init__(
        self, title: str, text: Sequence[Span], answers: Mapping[str, str], *, danger: bool = False
    ) -> None:
        self._answers = answers
        super().__init__(title, text, danger=danger)

    def foot(self) -> Widget:
        leads = len(self._answers) == 1  # of several, none is suggested
        first, *others = self.actions()
        return HorizontalGroup(
            Answer(first, leads=leads), *(Answer(action, leads=False) for action in others)
        )

    def on_button_pressed(self, event: Button.Pressed) -> None:
        assert isinstance(event.button, Answer)
        event.button.run()

    def actions(self) -> list[Action]:
        if not self._answers:
            return [Action("escape enter q ? ctrl+c", "Close", "", lambda: self.finish(None))]
        answers = [
            Action(f"{k} {k.upper()}", label, "", partial(self.finish, k))
            for k, label in self._answers.items()
        ]
        return [*answers, Action("escape n ctrl+c", "Cancel", "", lambda: self.finish(None))]
