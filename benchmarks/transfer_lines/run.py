"""A line at work on one day, with what its operator and its neighbours do to it."""

from random import Random

from benchmarks.transfer_lines.controller import Controller
from benchmarks.transfer_lines.machine import Machine
from benchmarks.transfer_lines.world import World

_STALL_SECONDS = 20  # no healthy step takes so long
_RESTART_SECONDS = 4


class Run:
    def __init__(self, machine: Machine, day: str, *, takes_pauses: bool = False) -> None:
        self.machine, self._panel = machine, machine.design.panel
        self._chance = chance = Random(day)
        self.world = world = World(machine.design.wiring.initial, chance)
        self.controller = Controller(world)
        self._paused_until = 0.0
        if takes_pauses:
            world.after(chance.uniform(150, 480), self._pause)
        if recipe := self._panel.recipe:
            world.put(recipe, chance.randrange(machine.traits.recipes))
            world.after(chance.uniform(60, 250), self._change_model, recipe)
        world.after(chance.uniform(60, 400), self._back_up)
        for device in machine.design.devices:
            device.attach(world)
        self.controller.start(machine.steps[0])

    def run_healthy(self, end: float) -> None:
        world, controller = self.world, self.controller
        while world.now < end:
            world.run_until(min(world.now + 5, end))
            is_stalled = (
                controller.idle_seconds >= _STALL_SECONDS and world.now > self._paused_until
            )
            if controller.trip or is_stalled:
                raise RuntimeError(f"the line stopped with no fault at {world.now:.0f} s")

    def _pulse(self, address: str, value: int, seconds: float, *, delay: float = 0) -> None:
        self.world.after(delay, self.world.put, address, value)
        self.world.after(delay + seconds, self.world.put, address, 1 - value)

    def _pause(self) -> None:
        world, chance = self.world, self._chance
        seconds = chance.choice((chance.uniform(25, 60), chance.uniform(60, 170)))
        self._paused_until = world.now + seconds + _RESTART_SECONDS
        self._pulse(self._panel.auto, 0, seconds)
        if self.machine.traits.has_stop_button:
            self._pulse(self._panel.start, 1, 0.7, delay=seconds + 1)
        if self.machine.opens_gate_in_pauses and seconds > 90:
            world.after(seconds - 25, self._look_inside)
        world.after(seconds + chance.uniform(220, 700), self._pause)

    def _look_inside(self) -> None:
        if self.controller.idle_seconds > 15:
            self._pulse(self._panel.gate, 0, self._chance.uniform(4, 15))

    def _change_model(self, recipe: str) -> None:
        self.world.put(recipe, (self.world.actual[recipe] + 1) % self.machine.traits.recipes)
        self.world.after(self._chance.uniform(100, 330), self._change_model, recipe)

    def _back_up(self) -> None:
        self._pulse(self._panel.outfeed_full, 1, self._chance.uniform(0.5, 4))
        self.world.after(self._chance.uniform(60, 400), self._back_up)
