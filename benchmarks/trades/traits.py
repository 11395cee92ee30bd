"""The habits of a machine's programmer and operator."""

from random import Random

from benchmarks.trades.world import FLASHING

SEQUENCE = "one long sequence"
FORKS = "fork and join"
FLAGS = "stations hand on by flags"
TIMEOUTS = "timeouts into alarm steps"
SUPERVISOR = "supervisor cancels the tasks"
VERIFY = "timed moves, then verify"
DISPATCHER = "state register dispatcher"
RELAYS = "relay logic with step flags"
STYLES = (SEQUENCE, FORKS, FLAGS, TIMEOUTS, SUPERVISOR, VERIFY, DISPATCHER, RELAYS)


class Traits:
    def __init__(self, style: str, chance: Random) -> None:
        self.style = style
        self.scans = style in (DISPATCHER, RELAYS)  # so its task's step says nothing of the cycle
        self.has_tasks = chance.random() < 0.5  # in its recordings
        self.link = "ctc" if self.has_tasks else chance.choice(("modbus", "ascii"))
        always_times = style in (TIMEOUTS, SUPERVISOR)
        self.has_timeouts = always_times or (
            style not in (SEQUENCE, FORKS) and chance.random() < 0.35
        )
        self.forks = style == FORKS or (always_times and chance.random() < 0.5)
        self.monitors_interlocks = style == SUPERVISOR or chance.random() < 0.25
        self.alarm_drops = chance.choice(("motors", "motors", "all"))
        self.timeout_slack = chance.choice((2, 3, 5, 10))
        self.has_own_alarm_steps = chance.random() < 0.5
        self.monitor_cancels = chance.random() < 0.5
        self.times_permissives = chance.random() < 0.5
        self.main_is_parent = chance.random() < 0.5
        self.has_selector = chance.random() < 0.5
        self.has_recipes = chance.random() < 0.7
        self.mixes_recipes = chance.random() < 0.4
        self.looks_inside = chance.random() < 0.25
        self.red_lamp = chance.choice((1, FLASHING, FLASHING))
        self.amber_lamp = chance.choice((1, FLASHING))
        self.handover_seconds = chance.choice((0.004, 0.1, 0.3))
        self.flash_period = chance.choice((0.5, 1, 1, 1.6))
