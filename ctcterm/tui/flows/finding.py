"""The rounds of the register finder."""

import asyncio
import contextlib
import math
import threading
from functools import partial

from ctcterm.model.errors import Cancelled, CtctermError
from ctcterm.model.profile import Bank, Profile
from ctcterm.model.text import count, sentence
from ctcterm.service.finder import search as searching
from ctcterm.service.finder import traces
from ctcterm.service.finder.scope import searchable_banks
from ctcterm.service.finder.search import Looks, Round, Search
from ctcterm.service.finder.traces import Question
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk, Text

_BY_ITSELF = (
    (Question("is changing", traces.moved), "Timers, positions, measurements."),
    (Question("counts up", traces.only_rose), "It rises, and never falls."),
    (Question("stands still", traces.stood_still), "Drops all that moves by itself."),
)
_WHEN_I_ACT = (
    (Question("changes when I act", traces.moved), "Press that button, or turn that knob."),
    (Question("stays when I act", traces.stood_still), "Do something that should not move it."),
    (Question("goes up when I act", traces.only_rose), "Also for a slow counter: make a part."),
    (Question("goes down when I act", traces.only_fell), "It falls, and never rises."),
)


def bank_words(bank: Bank) -> str:
    return f"{bank.area}{bank.numbers[0]}-{bank.numbers[-1]}"


async def narrow(talk: Talk, search: Search) -> None:
    actions = [
        Action("", "Equals a value", "One that a display shows.", partial(by_value, talk, search))
    ]
    for questions, ask in ((_BY_ITSELF, _by_watching), (_WHEN_I_ACT, _by_acting)):
        actions += [
            Action("", sentence(q.words), about, partial(ask, talk, search, q))
            for q, about in questions
        ]
    if search.rounds and search.rounds[-1].doubtful:
        about = "Drops those that were kept only as they could not be read."
        actions.append(
            Action("", "Was always read", about, lambda: _tell(talk, search.drop_doubtful()))
        )
    await talk.menu("Keep what...", actions)


async def by_value(talk: Talk, search: Search) -> None:
    lines: Text = [
        'A raw number, a range like 1190..1200, or "part of a text".',
        ("Where a display shows 11.94, a register often holds 1194.", "quiet"),
    ]
    question = await talk.prompt(
        "Keep what equals", lines, partial(traces.equals, displays=search.displays)
    )
    looks = await _begin(talk, search)
    await _look(talk, looks)
    _tell(talk, search.end_round(looks, question))


async def _by_watching(talk: Talk, search: Search, question: Question) -> None:
    looks = await _begin(talk, search)
    await talk.work(
        f"Watching {count(len(looks.traces), 'value')}",
        lambda w: looks.take_for(searching.WATCH_SECONDS, w.progress),
    )
    _tell(talk, search.end_round(looks, question))


async def _by_acting(talk: Talk, search: Search, question: Question) -> None:
    looks = await _begin(talk, search)
    await _look(talk, looks)
    lines: Text = [
        f"{count(len(looks.traces), 'value')} noted. Do it at the machine, then press y.",
        (
            "They are read meanwhile, but a change that is over between two looks is missed. "
            "Hold a button down for a while.",
            "quiet",
        ),
    ]
    answered = threading.Event()
    meanwhile = asyncio.ensure_future(asyncio.to_thread(_look_until, looks, answered))
    try:
        await talk.ask("Now act", lines, {"y": "I have done it"})
    finally:
        answered.set()
        trouble = await meanwhile
    if trouble:
        raise trouble
    await _look(talk, looks)
    _tell(talk, search.end_round(looks, question))


def _look_until(looks: Looks, answered: threading.Event) -> CtctermError | None:
    def stop_if_answered(done: float, total: float) -> None:
        if answered.is_set():
            raise Cancelled

    try:
        with contextlib.suppress(Cancelled):
            looks.take_for(math.inf, stop_if_answered)
    except CtctermError as error:
        return error
    return None


async def _begin(talk: Talk, search: Search) -> Looks:
    return await talk.work("Seeing what there is", lambda w: search.begin_round(w.progress))


async def _look(talk: Talk, looks: Looks) -> None:
    title = f"Reading {count(len(looks.traces), 'value')}"
    await talk.work(title, lambda w: looks.take(w.progress))


def _tell(talk: Talk, ended: Round) -> None:
    text = f"{len(ended.candidates):,} of {ended.out_of:,} left"
    if ended.looks > 1:
        text += f", after {ended.looks} looks"
    if ended.doubtful:
        text += f"; {ended.doubtful:,} kept unjudged"
    talk.say(text, "warn" if ended.doubtful or not ended.candidates else "good")


async def choose_banks(talk: Talk, profile: Profile) -> list[Bank]:
    banks = searchable_banks(profile)
    choices = [("Everything", banks)]
    if profile.arrays:
        choices.append(("All but variants", profile.banks_of("memory")))
    choices += [(bank.title, [bank]) for bank in banks]
    labels = [(title, ", ".join(map(bank_words, chosen))) for title, chosen in choices]
    return choices[await talk.choose("Start afresh, and look in", labels)][1]
