"""Ties a machine's stations into tasks, in one of four common styles."""

from functools import partial
from itertools import count
from random import Random

from . import physics
from .controller import Controller, Step, Task
from .machine import PICKUP, Machine
from .world import World

STYLES = ("one sequence", "flag relay", "fork and join", "master and flags")


class Program:
    def __init__(self, machine: Machine) -> None:
        self.machine, self.style = machine, machine.chance.choice(STYLES)
        self.tasks = [Task("task1", [], parent=0, loops=False)]
        self._running = "in cycle" if machine.has_buttons else "auto selected"
        if self.style in STYLES[:2]:
            self._belt_line()
        else:
            self._beam_line()
        self._panel()
        children = tuple(task for task in self.tasks if task.parent == 1)
        joined = {child.channel: 0 for child in children}
        self.tasks[0].steps = [
            Step("power up", machine.at_power_up, delay=2.5),
            Step("run all", waits=joined, starts=children),
        ]
        numbers = count(1)
        for task in self.tasks:
            for step in task.steps:
                step.number = next(numbers)
        common_alarm = next(numbers) if machine.reaction == "all off" else 0
        for task in self.tasks:
            task.alarm_step = common_alarm or next(numbers)

    def power_up(self, chance: Random) -> Controller:
        world = World(chance)
        for signal, level in self.machine.resting.items():
            world.put(signal, level)
        for device in self.machine.devices:
            world.start(device(world))
        controller = Controller(world, self.machine.reaction, self.machine.drives)
        world.start(controller.run(self.tasks[0]))
        return controller

    def _task(self, steps: list[Step], parent: int = 1) -> Task:
        self.tasks.append(Task(f"task{len(self.tasks) + 1}", steps, parent, loops=parent == 1))
        return self.tasks[-1]

    def _idle(self) -> Step:
        return Step("idle", waits={self._running: 1})

    def _belt(self, name: str, source: str, target: str) -> list[Step]:
        machine = self.machine
        drive, seconds = machine.drive(f"{name} belt"), machine.chance.uniform(0.9, 2.4)
        machine.devices.append(
            partial(physics.belt, drive=drive, source=source, target=target, seconds=seconds)
        )
        machine.askers[target] = drive
        waits = {target: 1} if target else {}
        if source != PICKUP:  # there, the next part may follow closely
            waits[source] = 0
        overrun = 0.1 if target else seconds
        feed = Step(f"{name} feed", {drive: 1}, waits, "part", overrun, machine.timeout())
        return [feed, Step(f"{name} fed", {drive: 0})]

    def _belt_line(self) -> None:
        machine, is_relay = self.machine, self.style == "flag relay"
        sections, source, offer = list[list[Step]](), PICKUP, ""
        for name, work in machine.work.items():
            steps = [Step(f"{name} clear", waits=machine.homes[name], role="check")]
            if source == PICKUP:
                steps.append(Step("await part", waits={PICKUP: 1}, role="part"))
            elif is_relay:
                machine.wire("F", offer)
                sections[-1].append(Step(f"offer to {name}", {offer: 1}, {offer: 0}))
                steps.append(Step(f"{name} await", waits={offer: 1}))
            steps += self._belt(name, source, f"{name} part")
            if is_relay and offer:
                steps.append(Step(f"{name} taken", {offer: 0}))
            sections.append(steps + work)
            source, offer = f"{name} part", f"{name} done"
        sections[-1] += self._belt("outfeed", source, "")
        if not is_relay:
            sections = [[step for section in sections for step in section]]
        for section in sections:
            self._task([self._idle(), *section])

    def _beam_line(self) -> None:
        machine = self.machine
        lift, lower = machine.cylinders("beam lift", has_both_switches=True)
        forward, back = machine.cylinders("beam travel", has_both_switches=True)
        parts = {f"{name} part": 1 for name in machine.work}
        machine.devices += [partial(physics.nest, sensor=part, pickup=PICKUP) for part in parts]
        homes = {switch: 1 for station in machine.homes.values() for switch in station}
        steps = [
            self._idle(),
            Step("await part", waits={PICKUP: 1}, role="part"),
            Step("all clear", waits=homes, role="check"),
            lift,
            Step("parts lifted", {}, dict.fromkeys(parts, 0), "part", 0, machine.timeout()),
            forward,
            lower,
            Step("parts seated", {}, parts, "part", 0, machine.timeout()),
            back,
        ]
        self._task(steps)
        if self.style == "fork and join":
            children = tuple(self._task(work, parent=2) for work in machine.work.values())
            steps.append(Step("work", waits={c.channel: 0 for c in children}, starts=children))
            return
        done = [f"{name} done" for name in machine.work]
        machine.wire("F", "stations go", *done)
        steps.append(Step("work", {"stations go": 1}, dict.fromkeys(done, 1)))
        steps.append(Step("work over", {"stations go": 0}, dict.fromkeys(done, 0)))
        for flag, (name, work) in zip(done, machine.work.items(), strict=True):
            begin = Step(f"{name} await", {flag: 0}, {"stations go": 1})
            self._task([begin, *work, Step(f"{name} report", {flag: 1}, {"stations go": 0})])

    def _panel(self) -> None:
        machine, beat = self.machine, self.machine.chance.choice((0.3, 0.5, 0.75, 1))
        machine.wire("O", "amber lamp", "red lamp", "horn")
        machine.wire("F", "fault")
        machine.wire(machine.chance.choice("OF"), "heartbeat")
        lamps = [
            Step("if paused", waits={self._running: 0}, skips=1),
            Step("amber on", {"amber lamp": 1}),
            Step("if fault", waits={"fault": 1}, skips=1),
            Step("red on", {"red lamp": 1}),
            Step("flash on", {"heartbeat": 1}, delay=beat),
            Step("flash off", {"heartbeat": 0, "amber lamp": 0, "red lamp": 0}, delay=beat),
        ]
        self._task(lamps).is_background = True
        if machine.has_buttons:
            machine.wire("I", "start button", "stop button")
            machine.wire("F", "in cycle")
            start = Step("await start", {"in cycle": 0}, {"start button": 1})
            stop = Step("await stop", {"in cycle": 1}, {"stop button": 1})
            self._task([start, stop]).is_background = True
        else:
            machine.wire("I", "auto selected")
