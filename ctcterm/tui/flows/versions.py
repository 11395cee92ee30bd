"""Logging in for the serial number, the firmware and the modules."""

from ctcterm.session import versions
from ctcterm.session.identity import Reading
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.dialogs.working import Working


def versions_actions(talk: Talk, session: Viewable, key: str = "") -> list[Action]:
    profile = session.source.profile
    if not (isinstance(session, LiveSession) and profile and "system" in profile.features):
        return []
    about = "Log in, and read the serial number, firmware and modules. It changes nothing."
    action = Action(key, "Versions", about, lambda: _read(talk, session))
    return [action] if session.engine.family.shell_escape() else []


def sections_of(session: Viewable) -> list[versions.Section]:
    return versions.sections(session.identity) if isinstance(session, LiveSession) else []


async def _read(talk: Talk, session: LiveSession) -> None:
    from ctcterm.tui.flows.logins import ask_login

    def work(working: Working) -> Reading:
        reading = versions.read_versions(session, login, working.report)
        identity.wait_for_signs()
        return reading

    identity = session.identity
    await talk.work("Checking", lambda _: versions.check_has_shell(session))
    login = await ask_login(talk, session.title)
    reading = await talk.work("Reading the versions", work)
    identity.take_reading(reading)
    lines = []
    if identity.mismatch:
        owners = identity.serial_owners()
        lines += [f"Warning: {identity.refusal()}."]
        lines += [*(f"This serial number is that of {name}." for name in owners), ""]
    for heading, rows in versions.sections(identity):
        lines += [heading, *(f"  {label}: {words}" for label, words in rows), ""]
    await talk.show("Versions", lines[:-1], danger=bool(identity.mismatch))
