"""What a technician would accept as the cause of a stop, and whether the standstill shows it."""

from typing import Any

from benchmarks.trades import faults
from benchmarks.trades.faults import Fault
from benchmarks.trades.run import Run
from benchmarks.trades.steps import Step

_LASTING = (faults.INTERLOCK, faults.NO_SUPPLY, faults.OUT_OF_BAND, faults.JAM, faults.STALL)


def of_stop(run: Run, kind: str, fault: Fault) -> dict[str, Any]:
    machine, is_alarmed = run.machine, run.controller.alarm is not None

    def wired(signals: list[str]) -> list[str]:
        return [machine.kit.value_of.get(signal, signal) for signal in signals]

    story = f"{fault.story}; stands for want of {', '.join(wired(run.controller.missing()))}"
    addresses = (machine.addresses[name] for name in wired(_causes(run, kind, fault)))
    return {
        "kind": kind,
        "causes": list(dict.fromkeys(addresses)),
        "visible": _is_visible(run, kind, fault),
        "alarmed": is_alarmed,
        "story": f"{story}, in alarm" if is_alarmed else story,
    }


def _causes(run: Run, kind: str, fault: Fault) -> list[str]:
    """Of a mechanism: the switch that it is heading for, and the output that drives it there."""
    missing = run.controller.missing()
    if not fault.axis:
        return missing
    ahead = [name for name, value in run.controller.awaited() if name in missing and value]
    sensors = missing if kind == faults.DEAD_OUTPUT else ahead or missing
    if kind == faults.NO_PART:
        return sensors
    axis = run.machine.kit.axes[fault.axis]
    outputs = [
        name for name in (axis.forward, axis.reverse) if name and name in run.machine.addresses
    ]
    if axis.reverse:
        outputs = [name for name in outputs if run.world.values[name] or _alarm_dropped(run, name)]
    return sensors + outputs


def _alarm_dropped(run: Run, output: str | None) -> bool:
    if not run.controller.alarm or not output or output not in run.machine.addresses:
        return False
    return run.world.log[output][-1] == (run.controller.progress_at, 0)


def _is_visible(run: Run, kind: str, fault: Fault) -> bool:
    machine, kit, alarm = run.machine, run.machine.kit, run.controller.alarm
    alarm_tells = (
        machine.traits.has_tasks and machine.traits.has_own_alarm_steps
    ) or "faultCode" in kit.areas
    if kind == faults.BRIEF_INTERLOCK:
        return alarm_tells
    if fault.looks_like_a_pause:
        return False
    if not alarm or not isinstance(step := alarm.source, Step) or kind in _LASTING:
        return True
    if alarm.missing[0] not in kit.axis_of:
        return True
    # Once the alarm has taken its output away, the axis looks as if it had never been asked.
    axis = kit.axes[kit.axis_of[alarm.missing[0]]]
    is_step_known = alarm_tells or "state" in kit.areas or bool(machine.step_flags)
    if (
        axis.unpowered == "returns"
        and _alarm_dropped(run, axis.forward)
        and kind != faults.STUCK_ON
    ):
        unmade = {
            name for name, value in step.waits + step.needs if value and not run.world.values[name]
        }
        return is_step_known and unmade <= set(fault.signals)
    was_dropped = _alarm_dropped(run, axis.forward) or _alarm_dropped(run, axis.reverse)
    if kind in (faults.DEAD_OUTPUT, faults.NO_PART) and was_dropped:
        return is_step_known
    return True
