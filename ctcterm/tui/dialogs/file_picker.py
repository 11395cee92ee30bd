"""Asking for a path, which can be typed, or picked from the folder that is listed below it."""

import os
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from textual.widgets.input import Selection

from ctcterm.model.home import expand_home
from ctcterm.tui.dialogs.completion import MOST_SUGGESTIONS, Completer, Suggestion
from ctcterm.tui.dialogs.prompt import Prompt
from ctcterm.tui.widgets.canvas import Line, Span, fit

T = TypeVar("T")
_UP = os.pardir + os.sep
_FACTS_WIDTH = 32  # of a file's size and date, with the margins


class FileCompleter(Completer):
    """Until a name is begun, it offers only folders and the files that fit."""

    when_empty = "No file or folder here begins like that."

    def __init__(self, suffixes: Sequence[str], proposed: str) -> None:
        self._suffixes, self._proposed = tuple(suffixes), proposed
        self._facts: dict[str, str] = {}

    def suggest(self, text: str) -> list[Suggestion]:
        folder, start = os.path.split(text.lstrip('"'))
        if start == self._proposed:
            start = ""
        try:
            names = self._names_in(expand_home(folder) or os.curdir, start.casefold())
        except (OSError, ValueError):
            return []
        found = [Suggestion(os.path.join(folder, name), name) for name in names]
        if start:
            return found[:MOST_SUGGESTIONS]
        above = os.path.normpath(os.path.join(expand_home(folder), os.pardir))
        return [*found[:MOST_SUGGESTIONS], Suggestion(os.path.join(above, ""), _UP)]

    def _names_in(self, folder: str, start: str) -> list[str]:
        files, folders = [], []
        with os.scandir(folder) as entries:
            for entry in entries:
                name = entry.name.casefold()
                if not name.startswith(start) or (name.startswith(".") and not start):
                    continue
                if os.path.isdir(entry):
                    folders.append(entry.name + os.sep)
                elif start or not self._suffixes or name.endswith(self._suffixes):
                    files.append(entry.name)
        return [*sorted(files, key=str.casefold), *sorted(folders, key=str.casefold)]

    def row(self, suggestion: Suggestion, width: int) -> Line:
        if suggestion.name.endswith(os.sep):
            about = "  the folder above" if suggestion.name == _UP else ""
            return [(f"  {suggestion.name}", "accent"), (about, "quiet")]
        if suggestion.text not in self._facts:
            self._facts[suggestion.text] = _size_and_date(suggestion.text)
        name = fit(suggestion.name, max(width - _FACTS_WIDTH, _FACTS_WIDTH))
        return [(f"  {name}", ""), (self._facts[suggestion.text], "quiet")]


def _size_and_date(path: str) -> str:
    try:
        status = os.stat(expand_home(path))
        date = time.strftime("%Y-%m-%d %H:%M", time.localtime(status.st_mtime))
    except (OSError, OverflowError, ValueError):
        return ""
    return f"{-(-status.st_size // 1000):>7,} kB  {date}"


class FilePicker(Prompt[T]):
    """Enter opens a folder. The name of a file that is to be saved goes along into it."""

    def __init__(
        self,
        title: str,
        text: Sequence[Span],
        read: Callable[[str], T],
        value: str,
        suffixes: Sequence[str],
        *,
        saves: bool = False,
    ) -> None:
        super().__init__(title, text, read, value, FileCompleter(suffixes, os.path.basename(value)))
        self._saves = saves
        self._file_name = os.path.basename(value) if saves else ""

    def submit(self) -> None:
        text = self.box.value
        may_be_folder = text.endswith(("/", os.sep)) or (text and not self._saves)
        if may_be_folder and os.path.isdir(expand_home(text)):
            self._enter(os.path.join(text, ""))
        else:
            super().submit()

    def clicked_on(self, index: int) -> None:
        super().clicked_on(index)
        if self.box.value.endswith(os.sep):
            self._enter(self.box.value)

    def _enter(self, folder: str) -> None:
        self.box.replace_all(folder + self._file_name)
        self.box.selection = Selection(len(folder), len(self.box.value))
        self.suggest_anew()
