"""What the header, the banner and the panels all take from the diagnosis."""

import contextlib
from collections.abc import Sequence

from ctcterm.diagnosis.findings import NOT_LOOKED, Diagnosis
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.profile import Profile
from ctcterm.model.text import duration, over, sentence
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable

SUSPECT_MARK = "!"
_WHOLE_SECONDS_BELOW = 10  # where `duration` would give fractions, which only flicker


def can_be_judged(profile: Profile) -> bool:
    """A recording that lists no banks may hold points all the same."""
    return bool(profile.features & {"io", "tasks"}) or not profile.banks


def present_diagnosis(session: Viewable) -> Diagnosis:
    """Without a link, what was found before may no longer be so."""
    return session.history.diagnosis() if session.source.state.phase == "up" else NOT_LOOKED


def suspect_channels(session: Viewable) -> Sequence[str]:
    """Those that show the likeliest suspect, its own first."""
    suspects = present_diagnosis(session).suspects
    return suspects[0].channels if suspects else ()


def addresses_of(channels: Sequence[str], names: Names) -> list[Address]:
    """Those of `channels` that are addresses, as a task or the run state is not."""
    addresses = []
    for channel in channels:
        if channel != "run" and not channel.startswith("task"):
            with contextlib.suppress(UsageError):
                addresses += names.book.parse(channel)
    return addresses


def full_stop(text: str) -> str:
    return sentence(text) + ("" if text.endswith((".", "?", "!")) else ".")


def calm_duration(seconds: float) -> str:
    """For a time that runs on the screen."""
    return f"{max(int(seconds), 0)} s" if seconds < _WHOLE_SECONDS_BELOW else duration(seconds)


def how_long(diagnosis: Diagnosis, now: float) -> str:
    if diagnosis.since is None:
        return ""
    seconds = now - diagnosis.since
    if diagnosis.since_is_exact:
        return calm_duration(seconds)
    return f"over {calm_duration(seconds)}" if seconds < _WHOLE_SECONDS_BELOW else over(seconds)


def unconfirmed_machine(session: Viewable) -> str:
    """The name of the machine whose baseline waits for the user to say that this is it."""
    offer = session.identity.offer if isinstance(session, LiveSession) else None
    return offer.machine.name if offer and offer.machine else ""
