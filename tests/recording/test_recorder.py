import contextlib
from pathlib import Path

import pytest

from ctcterm.engine.source import LinkState
from ctcterm.files.recording import Recording
from ctcterm.model.options import Options
from ctcterm.recording.recorder import Recorder
from ctcterm.recording.storage import Storage
from ctcterm.recording.triggers import DEFAULT_TRIGGERS, parse_trigger
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock


class Flight:
    """A recorder on the real scheduler and driver, stepped by hand in virtual time."""

    def __init__(self, recording, *triggers):
        self.clock, self.notices, self.recording = VirtualClock(), [], recording
        opener = Opener(Options("sim://2800"), self.clock)
        self.device, self.engine = opener.bench.controllers[0], opener.engine()
        self.driver = opener.connect(self.engine.tap, lambda _: None)
        self.engine.profile = self.driver.describe()
        self.recorder = Recorder(
            self.engine, Storage(recording, Path("capture"), self.notices.append)
        )
        self.recorder.set_triggers([parse_trigger(text, self.engine.names) for text in triggers])
        self.recorder.watch(watched := self.engine.names.resolve("R1"))
        self.engine.subscribe(watched, 0.2)

    def run(self, seconds, **registers):
        self.device.registers |= {int(name[1:]): value for name, value in registers.items()}
        self.engine.scheduler.arrange(self.engine.subscriptions)
        for _ in range(seconds):
            end = self.clock.now() + 1
            while self.clock.now() < end:
                self.clock.sleep(self.engine.scheduler.advance(self.driver))
            self.recorder.flush()

    def values(self, channel, recording=None):
        return [
            event.value for event in (recording or self.recording).between(channel, 0, 1e12, 1000)
        ]


@pytest.fixture
def flight(stack):
    return lambda *triggers: Flight(
        stack.enter_context(contextlib.closing(Recording.scratch())), *triggers
    )


def test_a_trigger_saves_before_and_after_rings_and_rearms(flight):
    run = flight("R1 > 100")
    for value in (1, 200, 3):
        run.run(2, R1=value)
    run.run(5)
    run.run(7, R1=300)
    first, _ = sorted(Path().glob("capture-*"))
    with contextlib.closing(Recording.open(first)) as capture:
        assert run.values("R1", capture) == [1, 200, 3]
    assert [n.text for n in run.notices if n.alarm] == [
        f"Trigger: R1 > 100 (R1 is {n})" for n in (200, 300)
    ]


def test_a_stop_and_a_fault_trigger_by_default(flight):
    run = flight(*DEFAULT_TRIGGERS)
    for state in ((False, None), (True, None), (False, None), (True, (26, 41, 3, 0))):
        run.device.stopped, run.device.fault = state
        run.run(3)
    assert run.values("trigger") == ["the machine stopped", "fault 26 Divide by zero, step 41"]


def test_an_overstay_triggers_once(flight):
    (run := flight("step 10 > 2s")).run(12)
    (reason,) = run.values("trigger")
    assert reason.startswith("task 2 has been in step 10")


def test_a_lost_link_is_a_gap(flight):
    (run := flight()).run(1)
    run.recorder.on_link(run.clock.wall(), LinkState("down", "unplugged"))
    run.run(1)
    assert (run.values("R1"), run.values("link")) == ([10, None, 10], ["lost: unplugged"])


@pytest.mark.parametrize("background", [True, False])
def test_hidden_points_are_recorded_unless_that_is_turned_off(flight, background):
    (run := flight()).recorder.in_background = background
    run.run(3)
    assert (run.values("I4"), run.values("task2")) == (([1], [10]) if background else ([], []))


def test_ten_minutes_are_kept_and_no_more_than_twelve(flight):
    (run := flight()).recorder.in_background = False
    for minute in range(15):
        run.run(60, R1=minute)
    start, end = run.recording.span
    assert 600 <= end - start <= 730


def test_a_full_disk_is_told_once_keeps_what_was_written_and_leaves_a_gap(flight):
    (run := flight()).run(2)
    ((pages,),) = run.recording._query("PRAGMA page_count")
    run.recording._query(f"PRAGMA max_page_count = {pages}")
    for value in range(300):
        run.run(1, R1=value)
    assert "disk full" in run.recorder.storage.trouble
    assert run.engine.sample(run.engine.names.resolve_one("R1")).good == 299
    assert len([notice for notice in run.notices if notice.alarm]) == 1
    run.recording._query("PRAGMA max_page_count = 100000")
    run.run(2)
    values = run.values("R1")
    assert (values[:3], values[-2:], run.recorder.storage.trouble) == ([10, 0, 1], [None, 299], "")
