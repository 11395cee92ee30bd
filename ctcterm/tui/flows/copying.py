"""Putting text on the clipboard."""

import asyncio
from collections.abc import Callable, Mapping

import pyperclip

from ctcterm.diagnosis.findings import Diagnosis
from ctcterm.model.errors import UsageError
from ctcterm.model.text import count, sentence, visible
from ctcterm.recording.finding_words import GUESS
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.verdict import present_diagnosis

_ONLY_THE_TERMINAL = (
    "went to the terminal to copy. If it does not paste, hold shift and select with the mouse"
)


async def copy(
    talk: Talk, session: Viewable, offers: Mapping[str, str], to_terminal: Callable[[str], None]
) -> None:
    everything = {**offers, "The diagnosis": _diagnosis_text(present_diagnosis(session))}
    texts = {what: _as_plain_text(text) for what, text in everything.items() if text}
    if not texts:
        raise UsageError("there is nothing to copy here")
    choices = [(what, _preview(text)) for what, text in texts.items()]
    what = choices[await talk.choose("Copy", choices)][0]
    to_terminal(texts[what])  # the only way that reaches the user's own computer over SSH
    try:
        await asyncio.to_thread(pyperclip.copy, texts[what])
    except (pyperclip.PyperclipException, OSError):
        talk.say(f"{what} {_ONLY_THE_TERMINAL}")
    else:
        talk.say(f"{what} went to the clipboard", "good")


def _as_plain_text(text: str) -> str:
    """It may be pasted into a terminal, so only tabs and line ends stay as they are."""
    return "\n".join("\t".join(map(visible, line.split("\t"))) for line in text.split("\n"))


def _preview(text: str) -> str:
    lines = text.split("\n")
    return count(len(lines), "line") if len(lines) > 1 else text.replace("\t", "  ")


def _diagnosis_text(diagnosis: Diagnosis) -> str:
    if not diagnosis.headline:
        return ""
    lines = [diagnosis.headline]
    for first in diagnosis.suspects[:1]:
        lines += [f"Evidence: {first.evidence}", f"What to check: {first.check}"]
    lines += [f"Also suspect: {each.label}: {each.evidence}" for each in diagnosis.suspects[1:]]
    lines += map(sentence, diagnosis.notes)
    lines += [f"{GUESS}: {guess}" for guess in diagnosis.guesses]
    return "\n".join(lines)
