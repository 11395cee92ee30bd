"""Running the demo machine for a while before the user arrives, so that it has a past."""

from collections.abc import Sequence

from ctcterm.link.base import REAL_TIME
from ctcterm.link.tap import Tap
from ctcterm.model.address import STATUS, TASKS, Address
from ctcterm.recording.recorder import Recorder
from ctcterm.recording.sampler import extras_of, round_points
from ctcterm.session.link_opener import Opener

_PAST_SECONDS = 60.0
_UNSEEN_SECONDS = 20.0  # between a jam and the arrival of the user, who then finds it stopped
_PERIOD = 0.2
_FLAGS_IN_USE = 2


def awaits_past(opener: Opener) -> bool:
    """Whether it opens a demo machine that has not run yet."""
    bench = opener.bench
    return bool(bench and bench.machine and bench.machine.time is None)


def warm_up(opener: Opener, recorder: Recorder, watched: Sequence[Address]) -> None:
    """Poll the demo machine through its last minute, in virtual time, into `recorder`.

    Of a machine that is to be found jammed, that minute leaves only a baseline.
    """
    from ctcterm.sim.link import SimLink, VirtualClock
    from ctcterm.sim.wire import Wire

    if not awaits_past(opener):
        return
    bench = opener.bench
    assert bench and bench.machine
    machine = bench.machine
    jam, machine.planned_jam = machine.planned_jam, None
    is_found_jammed = jam is not None and not jam.after
    unseen, now = _UNSEEN_SECONDS if is_found_jammed else 0.0, REAL_TIME.now()
    clock = VirtualClock(now - _PAST_SECONDS - unseen, REAL_TIME.steady() - now)
    began = clock.now()
    link = SimLink("demo", Wire(bench.new_port(), 921_600), clock)
    driver = opener.family.connect(link, Tap(), opener.options, lambda _: None)
    profile = driver.describe()
    recorder.refresh(profile)
    state = [STATUS, TASKS] if "tasks" in profile.features else []
    idle = profile.addresses_of("flags")[_FLAGS_IN_USE:]
    first = [*state, *round_points(profile)]
    extras = [address for address in extras_of(profile) if address not in idle]
    rest = dict.fromkeys(address for address in (*extras, *watched) if address not in first)
    steps = driver.plan(first) + driver.plan(list(rest))  # in the order of live polling
    with recorder.taking_past(only_to_learn=is_found_jammed):
        while clock.now() < REAL_TIME.now() - unseen - _PERIOD:
            due = clock.now() + _PERIOD
            for step in steps:
                recorder.on_readings(clock.steady(), step.run())
            clock.sleep(max(due - clock.now(), 0))
    if jam:  # its time counts from the first request, which the user did not make
        jam.after += clock.now() - began
        machine.planned_jam = jam
