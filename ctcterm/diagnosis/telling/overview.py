"""What a baseline's rules cover: in words, and as the channels that they need."""

from typing import NamedTuple

from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.name_sense import fault_registers
from ctcterm.diagnosis.scene import Number
from ctcterm.model.names import Names
from ctcterm.model.text import count, duration


class Focus(NamedTuple):
    points: frozenset[str]
    extras: list[str]


def _numbers(rules: Rules) -> list[Number]:
    in_steps = (each for rule in rules.steps.values() for each in rule.reaches)
    return list(dict.fromkeys(each.number for each in (*rules.reaches, *in_steps)))


def focus_of(rules: Rules, names: Names) -> Focus:
    if not rules.baseline.is_usable:
        return Focus(frozenset(), list(fault_registers(names)))
    used = [point for rule in rules.follows.values() for point in (rule.sensor, rule.driver)]
    used += rules.moving  # the slowest of them decides whether anything is judged
    used += [each.point for rule in rules.steps.values() for each in (*rule.awaits, *rule.needs)]
    extras = [number.name for number in _numbers(rules)]
    extras += [point.name for point in used if point.role == "flag"]
    extras += fault_registers(names)
    return Focus(frozenset(p.name for p in used if p.role != "flag"), list(dict.fromkeys(extras)))


def summary_of(rules: Rules) -> str:
    baseline = rules.baseline
    if not baseline.seconds:
        return "nothing yet"
    if not baseline.is_usable:
        return f"{duration(baseline.seconds)} of running, too little to judge by"
    parts = [
        (len(rules.steps), "step"),
        (len(rules.sensors), "answering sensor"),
        (len(_numbers(rules)), "moving value"),
        (sum(not rule.is_routine for rule in rules.seldom), "steady input"),
    ]
    held = ", ".join(count(number, noun) for number, noun in parts if number)
    return f"{duration(baseline.seconds)} of healthy running: {held or 'nothing that moves'}"
