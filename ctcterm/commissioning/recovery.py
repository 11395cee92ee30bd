"""Ending a fault by one of the ways that the controller offers, and checking what came of it."""

from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.commissioning.plans import result_line
from ctcterm.devices.service_points import Recovery
from ctcterm.engine.engine import Engine
from ctcterm.model.address import STATUS, TASKS
from ctcterm.model.changes import Result
from ctcterm.model.errors import Cancelled, DeviceError, LinkError, UsageError
from ctcterm.model.options import Progress
from ctcterm.model.tasks import Status, TaskTree

_WATCH_SECONDS = 2.0  # for a reset to finish, or for the program to run into the same fault
_LOOKS = 8


class Recovered(NamedTuple):
    result: Result
    succeeded: bool
    words: str


def recoveries(engine: Engine) -> Sequence[Recovery]:
    profile = engine.describe()
    if not engine.family.recoveries() or "system" not in profile.features:
        cure = ". Use `ctcterm control` to reset it" if "control" in profile.features else ""
        raise UsageError(f"the {profile.model} has no fault recovery: a 5200 or 5300 has{cure}")
    return engine.family.recoveries()


def read_state(engine: Engine) -> Status:
    """With the tasks where there are any, as a plain status may repeat a fault's code."""
    address = TASKS if "tasks" in engine.describe().features else STATUS
    scan = engine.read([address])
    found = scan.values.get(address)
    if not isinstance(status := found.status if isinstance(found, TaskTree) else found, Status):
        raise DeviceError(f"the state could not be read: {scan.errors[address]}")
    return status


def faulted_state(engine: Engine) -> Status:
    if not (status := read_state(engine)).fault:
        state = "" if status.stopped is None else f": the program is {status.word}"
        raise UsageError(f"there is no fault to recover from{state}. Nothing was written")
    return status


def hazards_of(recovery: Recovery, status: Status) -> list[str]:
    doubt = (
        "this protocol tells only the last fault and not the run state, so the program may have "
        "recovered by itself and be running"
    )
    return [f"{recovery.name} {recovery.effect}", *[doubt] * (status.stopped is None)]


def recover(engine: Engine, recovery: Recovery, seen: Status, progress: Progress) -> Recovered:
    """`seen` is the fault that the user chose for. With any other, nothing is written."""
    changes = engine.gate.prepare([recovery.write])
    if (status := faulted_state(engine)).fault != seen.fault:
        raise UsageError(f"nothing was written, as it is another fault by now: {status}")
    progress(0, _LOOKS)
    (result,) = engine.gate.commit(changes, confirmed=True)
    if result.outcome in ("not sent", "refused"):
        return Recovered(result, succeeded=False, words=result_line(result, engine.names))
    sent = "It was sent" if result.ok else "It was sent once, with no acknowledgement"
    try:
        succeeded, words = _verdict(recovery, _watch(engine, progress))
    except (Cancelled, KeyboardInterrupt):
        succeeded, words = False, f"{sent}. The check was cancelled, so the state is not known"
    except (DeviceError, LinkError) as error:
        succeeded = result.ok and recovery.leaves == "shut down"
        hint = "That fits a shutdown: cycle its power" if succeeded else "The state is not known"
        words = f"{sent}, and then: {error}. {hint}"
    return Recovered(result, succeeded, words)


def _watch(engine: Engine, progress: Progress) -> list[Status]:
    states = [read_state(engine)]
    for look in range(_LOOKS):
        progress(look, _LOOKS)
        engine.clock.sleep(_WATCH_SECONDS / _LOOKS)
        states.append(read_state(engine))
    return states


def _verdict(recovery: Recovery, states: Sequence[Status]) -> tuple[bool, str]:
    last = states[-1]
    if recovery.leaves == "fault":
        return bool(last.fault), f"The state is now: {last}"
    if last.fault and not all(state.fault for state in states):
        return False, f"The fault went, and it has faulted again: {last}"
    if last.fault and last.stopped is None:
        return False, f"It still shows {last}, which in this protocol may only be the last one"
    if last.fault:
        return False, (
            f"It still shows {last}. Its cause may persist, or the controller may take this only "
            "from the program's fault handler: then use Reset, or `ctcterm control TARGET reset`"
        )
    if last.stopped is None:
        return True, "The fault is gone. This protocol does not tell whether the program runs"
    if last.stopped == (recovery.leaves == "running"):
        return False, f"The fault is gone, but the program is {last.word}"
    shut_down = ". Cycle its power to start it again" if recovery.leaves == "shut down" else ""
    return True, f"The fault is gone, and the program is {last.word}{shut_down}"
