"""Running the demo machine for a while before the user arrives, so that it has a past."""

from collections.abc import Sequence

from ctcterm.link.base import REAL_TIME
from ctcterm.link.tap import Tap
from ctcterm.model.address import STATUS, TASKS, Address
from ctcterm.recording.recorder import Recorder
from ctcterm.session.link_opener import Opener

_PAST_SECONDS = 60.0
_PERIOD = 0.2


def warm_up(opener: Opener, recorder: Recorder, watched: Sequence[Address]) -> None:
    """Poll the demo machine through its last minute, in virtual time, into `recorder`."""
    from ctcterm.sim.link import SimLink, VirtualClock
    from ctcterm.sim.wire import Wire

    bench = opener.bench
    if bench is None or bench.machine is None or bench.machine.time is not None:
        return
    now = REAL_TIME.now()
    clock = VirtualClock(now - _PAST_SECONDS, REAL_TIME.steady() - now)
    link = SimLink("demo", Wire(bench.new_port(), 921_600), clock)
    driver = opener.family.connect(link, Tap(), opener.options, lambda _: None)
    profile = driver.describe()
    recorder.refresh(profile)
    state = [STATUS, TASKS] if "tasks" in profile.features else []
    points = profile.addresses_of("inputs", "outputs", "analog") + profile.addresses_of("flags")[:2]
    steps = driver.plan(list(dict.fromkeys([*state, *points, *watched])))
    while clock.now() < REAL_TIME.now() - _PERIOD:
        for step in steps:
            recorder.on_readings(clock.steady(), step.run())
            clock.sleep(_PERIOD / len(steps))
