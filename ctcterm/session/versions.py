"""Reading a session's versions, and setting them beside those that are remembered."""

import contextlib
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ctcterm.model.errors import DeviceError, LinkError, UsageError
from ctcterm.session.core import Session
from ctcterm.session.identity import Identity, Reading

if TYPE_CHECKING:
    from ctcterm.service.admin import Login

RETURN_SECONDS = 10.0  # for a lent line; after a longer gap its cable may have been moved

Section = tuple[str, list[tuple[str, str]]]  # a heading, and labels with their words


def check_has_shell(session: Session) -> None:
    """Before a password is asked for. The shell must be that of the controller which is read."""
    engine = session.engine
    if not engine.family.shell_escape() or "system" not in engine.describe().features:
        raise DeviceError("only a 5200 or 5300 has a login, and tells its versions")
    if engine.options.node or engine.protocol in ("modbus-rtu", "modbus-ascii"):
        raise UsageError(
            "the admin shell cannot be reached round a ring or through a Modbus serial port. "
            "Use Ethernet, or another port of the controller"
        )


def read_versions(
    session: Session, login: "Login", report: Callable[[str, float, float], None]
) -> Reading:
    """On any thread. The result is for `Identity.take_reading`."""
    from ctcterm.service.versions import ask_versions

    check_has_shell(session)
    engine, opener, identity = session.engine, session.settings.opener, session.identity
    sure_of = identity.machine if identity.sure and not identity.doubt else None
    if alarms := session.pulses.finish():  # after a mismatch none could be switched back
        raise UsageError(alarms[0])
    connection, signs = engine.connection, engine.known_signs
    shares_line = not opener.is_ethernet
    with session.lending_link() if shares_line else contextlib.nullcontext():
        versions = ask_versions(opener, login, time.time(), report)
    connection += shares_line
    if not engine.wait_for_connection(connection, RETURN_SECONDS) or signs.differences(
        engine.known_signs
    ):
        raise LinkError("the link was lost meanwhile, so these may be another machine's versions")
    return Reading(connection, versions, sure_of)


def sections(identity: Identity) -> list[Section]:
    """Nothing, unless they were read on this connection."""
    if not (now := identity.versions):
        return []
    found = [(f"Versions, read {now.when}", now.rows())]
    if (then := identity.earlier_versions) and identity.machine and now.is_understood:
        changes = now.changes_since(then) or [("Nothing", "the same modules and firmware")]
        found.insert(0, (f"Changed since {identity.machine.name} was read {then.when}", changes))
    return found


def as_json(identity: Identity) -> dict[str, Any]:
    now, then = identity.versions, identity.earlier_versions
    assert now
    return now.as_json() | {
        "machines": identity.serial_owners(),
        "earlier": then and then.as_json(),
        "changes": then and dict(now.changes_since(then)),
        "mismatch": identity.mismatch or None,
    }
