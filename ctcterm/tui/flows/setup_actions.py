"""The actions for set-up and fault recovery, which panels and the palette share."""

from ctcterm.devices.family import Family
from ctcterm.model.address import STATUS, TASKS
from ctcterm.model.tasks import Status, TaskTree
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.navigator import Navigator


def _family_with_system(session: Viewable) -> Family | None:
    profile = session.source.profile
    if isinstance(session, LiveSession) and profile and "system" in profile.features:
        return session.engine.family
    return None


def shown_state(session: Viewable) -> Status | None:
    tree, status = session.source.sample(TASKS).good, session.source.sample(STATUS).good
    status = tree.status if isinstance(tree, TaskTree) else status
    return status if isinstance(status, Status) else None


def setup_actions(
    talk: Talk, navigator: Navigator, session: Viewable, key: str = ""
) -> list[Action]:
    async def run() -> None:
        from ctcterm.tui.flows.setup import set_up

        await set_up(talk, navigator, session)

    family = _family_with_system(session)
    about = "Address, mask, gateway, DHCP, node and serial ports. It needs arming."
    return [Action(key, "Set up", about, run)] if family and family.setup_map() else []


def recovery_actions(talk: Talk, session: Viewable, key: str = "") -> list[Action]:
    """Only while there is a fault."""

    async def run() -> None:
        from ctcterm.tui.flows.setup import recover

        await recover(talk, session)

    status, family = shown_state(session), _family_with_system(session)
    if not (status and status.fault and family and family.recoveries()):
        return []
    about = "End the fault: stop, reset, restart or run on. It needs arming, and asks twice."
    return [Action(key, "Recover", about, run)]
