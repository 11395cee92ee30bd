"""Saying which machine this is, and arming once that is settled."""

import contextlib
from collections.abc import AsyncIterator
from functools import partial

from ctcterm.machines.catalogue import check_free, checked_name
from ctcterm.machines.recognition import Candidate
from ctcterm.machines.summary import details, in_words
from ctcterm.model.errors import UsageError
from ctcterm.model.text import sentence
from ctcterm.session.live import LiveSession
from ctcterm.session.offers import last_seen
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.base import labelled
from ctcterm.tui.dialogs.talk import Talk

_ABOVE_NEW = 5  # machines listed before "a new machine", which must not scroll out of sight


async def _look(talk: Talk, session: LiveSession) -> None:
    if session.identity.in_question and not session.identity.offer:
        await talk.work("Recognising the machine", lambda _: session.identity.wait_for_signs())
        session.tick()
        session.identity.judge_pending()


async def settle(talk: Talk, session: LiveSession, why: str) -> None:
    """Ask the open question now, as what comes next depends on it."""
    await _look(talk, session)
    if offer := session.identity.offer:
        connection = session.engine.connection
        answers = {"y": offer.answer, "m": "Another machine"}
        answer = await talk.ask(offer.question, [why], answers)
        check_still_on(session, connection)
        if answer == "y":
            session.identity.agree(offer)
        else:
            await choose(talk, session)


async def arm(talk: Talk, session: LiveSession) -> None:
    await settle(talk, session, "Writes are checked against the machine, and journalled under it.")
    session.arm()
    talk.say("Armed: writes now reach the machine, each after one more question", "warn")


async def choose(talk: Talk, session: LiveSession) -> None:
    await _look(talk, session)
    identity, machine = session.identity, session.identity.machine
    actions = []
    if machine and identity.sure:
        actions += [
            Action("", f"Rename {machine.name}", "", partial(_rename, talk, session)),
            Action(
                "",
                f"What is remembered of {machine.name}",
                "",
                lambda: talk.show(
                    machine.name, [labelled(*row) for row in in_words(details(machine))]
                ),
            ),
        ]
    connection = session.engine.connection
    others = [
        Action(
            "",
            f"This is {candidate.machine.name}",
            _evidence(candidate),
            partial(_pick, talk, session, candidate, connection),
        )
        for candidate in identity.candidates()
        if not (machine and identity.sure and candidate.machine.id == machine.id)
    ]
    new = Action("", "This is a new machine", "", partial(_add, talk, session, connection))
    await talk.menu(
        "Which machine is this?", [*actions, *others[:_ABOVE_NEW], new, *others[_ABOVE_NEW:]]
    )


def _evidence(candidate: Candidate) -> str:
    machine, likeness = candidate
    if likeness.differences:
        return f"Only with a replaced controller: this one has {likeness.hard_words()}."
    told = likeness.soft_words() if likeness.differing else "nothing that was compared differs"
    return f"{last_seen(machine)}. {sentence(told)}."


def check_still_on(session: LiveSession, connection: int) -> None:
    if session.engine.connection != connection:
        raise UsageError("the link was lost meanwhile, so the answer does not count")


@contextlib.asynccontextmanager
async def waiting_for_user(
    talk: Talk, session: LiveSession, undone: str = "written"
) -> AsyncIterator[None]:
    """`Session.waiting_for_user` around dialogs, with its reads kept off the screen's thread."""
    connection = session.engine.connection
    await talk.work("Checking", lambda _: session.identity.sight())
    with contextlib.ExitStack() as waiting:
        waiting.enter_context(session.waiting_for_user(undone))
        yield
        check_still_on(session, connection)
        await talk.work("Checking", lambda _: waiting.close())


async def _pick(talk: Talk, session: LiveSession, candidate: Candidate, connection: int) -> None:
    machine, likeness = candidate
    if likeness.differences:
        await talk.ask(
            f"Was the controller of {machine.name} replaced?",
            [
                f"This one has {likeness.hard_words()}.",
                "If you accept it, the names and lists are kept, and writes may go to it.",
            ],
            {"y": "Accept it"},
            danger=True,
        )
    check_still_on(session, connection)
    session.identity.choose(machine, replaced=bool(likeness.differences))
    talk.say(f"This is {machine.name}", "good")


async def _add(talk: Talk, session: LiveSession, connection: int) -> None:
    def read(text: str) -> str:
        check_free(name := checked_name(text))
        return name

    name = await talk.prompt("A new machine", ["Its name."], read)
    check_still_on(session, connection)
    session.identity.add(name)
    talk.say(f"It is remembered as {name}", "good")


async def _rename(talk: Talk, session: LiveSession) -> None:
    def read(text: str) -> str:
        session.rename(text)
        return session.machine_name

    name = await talk.prompt("Rename the machine", ["Its name."], read, session.machine_name)
    talk.say(f"It is remembered as {name}", "good")
