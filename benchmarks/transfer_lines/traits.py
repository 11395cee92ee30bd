"""The habits of a line's builder and programmer."""

from random import Random

ONE_TASK = "one long task"
HANDSHAKES = "flag handshakes"
FORKS = "fork and join"
SUPERVISOR = "supervisor task"
FLAG_CHAIN = "flag chain"
STATE_REGISTERS = "state registers"
NESTED_FORKS = "nested forks"
STYLES = (ONE_TASK, HANDSHAKES, FORKS, SUPERVISOR, FLAG_CHAIN, STATE_REGISTERS, NESTED_FORKS)

SHARED_ALARM = "shared alarm step"
SWITCH_OFF = "switch off"


class Traits:
    def __init__(self, style: str, chance: Random) -> None:
        self.style = style
        self.has_tasks = chance.random() < 0.85  # in its recordings
        self.names = chance.choice(("none", "none", "tags", "words", "words"))
        self.waits_for_both_ends = chance.random() < 0.55
        self.timeouts = chance.choice(("none", "none", "own alarm step", SHARED_ALARM))
        self.alarm_response = chance.choice(("hold", "hold", SWITCH_OFF))
        if style == SUPERVISOR:
            self.alarm_response = chance.choice(("hold", SWITCH_OFF, SWITCH_OFF))
        self.timeout_seconds = chance.choice((6, 8, 10, 15))
        self.double_solenoid_share = chance.choice((0, 0.5, 1))
        self.checks_permissives = chance.random() < 0.7
        self.settle_share = chance.choice((0, 0.2, 0.5))
        self.splits_steps = chance.random() < 0.25  # outputs in one step, the monitor in the next
        self.recipes = chance.choice((1, 1, 2, 3))
        self.watches_registers = chance.random() < 0.6 or style == STATE_REGISTERS
        self.has_stop_button = chance.random() < 0.5  # and not a selector
        self.scan_period = chance.uniform(0.15, 0.35)
        self.flag_period = chance.choice((0.7, 1.0, 1.5, 2.0))
        self.analog_period = chance.choice((0.6, 1.0, 1.5))
        self.register_period = chance.choice((self.scan_period, 0.6, 1.0))
        self.normally_closed_share = chance.choice((0, 0.05, 0.2))
        self.shuffles_terminals = chance.random() < 0.4
