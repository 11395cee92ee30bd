"""A seed's whole line, with its numbered program."""

from random import Random

from benchmarks.transfer_lines import stations, styles, transfers
from benchmarks.transfer_lines.design import Design
from benchmarks.transfer_lines.steps import Monitor, Step, chain, dwell, on
from benchmarks.transfer_lines.traits import (
    FLAG_CHAIN,
    ONE_TASK,
    SHARED_ALARM,
    STYLES,
    SUPERVISOR,
    SWITCH_OFF,
    Traits,
)


class Machine:
    def __init__(self, seed: int) -> None:
        chance = Random(f"transfer {seed}")
        self.traits = Traits(STYLES[seed % len(STYLES)], chance)
        self.design = design = Design(self.traits, chance)
        self.opens_gate_in_pauses = chance.random() < 0.25
        working, side = self._working_loops(), self._side_loops()
        loops = working + side
        for loop in loops:
            chain([*loop, loop[0]])
        boot = self._boot([loop[0] for loop in loops])
        after_alarm = self._finish_alarms(restart=boot[0])
        if self.traits.style != FLAG_CHAIN:  # the main task starts first, but is written last
            working.append(working.pop(0))
        blocks = (boot, *working, *side, design.branch_steps, design.alarms, after_alarm)
        self.steps = [step for block in blocks for step in block]
        for number, step in enumerate(self.steps, 1):
            step.number = number
            step.reads = {term.address for monitor in step.monitors for term in monitor.terms}

    def _working_loops(self) -> styles.Loops:
        design, chance, style = self.design, self.design.chance, self.traits.style
        count = chance.randint(2, 3 if style == ONE_TASK else 5)
        names = [f"st{10 * (index + 1)}" for index in range(count)]
        self.station_kinds = [chance.choice(stations.KINDS) for _ in names]
        optional = chance.sample(names, chance.randint(1, count - 1)) if design.panel.recipe else []
        head = styles.begin_cycle(design)
        self.is_hand_loaded = chance.random() < 0.2
        if self.is_hand_loaded:
            head += stations.hand_loading(design)
        else:
            head += stations.feeder(design, "load", "Part")
        cycles = {
            name: stations.station(design, name, kind, is_optional=name in optional)
            for name, kind in zip(names, self.station_kinds, strict=True)
        }
        if style == FLAG_CHAIN:
            self.mechanism = "pushers"
            return styles.flag_chain(design, {"load": head} | cycles)
        self.mechanism = chance.choice(transfers.MECHANISMS)
        head += transfers.transfer(design, self.mechanism, names)
        return styles.in_step(design, head, cycles)

    def _side_loops(self) -> styles.Loops:
        chance, style = self.design.chance, self.traits.style
        loops = [styles.supervisor(self.design)] if style == SUPERVISOR else []
        self.has_beacon = style != ONE_TASK and chance.random() < 0.5
        if self.has_beacon:
            lamp, seconds = (
                self.design.wiring.point("O", "beaconLamp"),
                chance.choice((0.5, 0.75, 1)),
            )
            loops.append(
                [Step(f"beacon{lit}", [(lamp, lit)], delay=seconds, role="side") for lit in (1, 0)]
            )
        if style != ONE_TASK and chance.random() < 0.3:
            pump = self.design.wiring.point("O", "lubePump")
            rest = Step("lube0", [(pump, 0)], delay=chance.randint(40, 240), role="side")
            loops.append([rest, Step("lube1", [(pump, 1)], delay=3, role="side")])
        return loops

    def _boot(self, firsts: list[Step]) -> list[Step]:
        returns = [(each.return_coil, 1) for each in self.design.cylinders if each.return_coil]
        initialise = dwell("initialise", 0.5, [(self.design.panel.pump, 1), *returns])
        if len(firsts) == 1:
            initialise.next = firsts[0]
            return [initialise]
        initialise.next = Step("startTasks", forks=firsts)
        return [initialise, initialise.next]

    def _finish_alarms(self, restart: Step) -> list[Step]:
        """Gives the steps that all alarms go on to, if they do."""
        design, panel = self.design, self.design.panel
        flashes = design.chance.random() < 0.35
        self.merges_alarms = design.chance.random() < 0.3 or self.traits.timeouts == SHARED_ALARM
        on_reset = [Monitor(on(panel.reset), restart)]
        for code, step in enumerate(design.alarms, 1):
            sets = [(panel.fault_lamp, 1), (panel.faulted, 1), (panel.cycle_lamp, 0)]
            if panel.fault_code:
                sets.append((panel.fault_code, code))
            if self.traits.alarm_response == SWITCH_OFF:
                step.cancels_others = True
                sets += [(output, 0) for output in design.wiring.powered]
            step.sets, step.monitors = sets, () if self.merges_alarms else on_reset
        if not (self.merges_alarms and design.alarms):
            return []
        common = [Step("waitReset", monitors=on_reset, role="alarm")]
        if flashes:
            common = [
                Step(f"faultFlash{lit}", [(panel.fault_lamp, lit)], delay=0.5, role="alarm")
                for lit in (1, 0)
            ]
        chain([*common, common[0]])
        for step in design.alarms:
            step.next = common[0]
        return common
