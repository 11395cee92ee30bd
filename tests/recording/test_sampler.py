"""What the recorder reads and how often, in virtual time, where a line takes its wire time."""

from itertools import pairwise

import pytest

from ctcterm.engine.lane import Lane
from ctcterm.engine.source import Listener

FLOOR_BYTES = {"2800": 67 + 4 * 27, "2800iE": 67 + 2 * 27}


class Heard(Listener):
    def __init__(self, run):
        self.times, self.order = {}, []
        run.engine.listeners.append(self)

    def on_readings(self, time, readings):
        self.order += [str(address) for address in readings][:1]
        for address in readings:
            self.times.setdefault(str(address), []).append(time)

    def period(self, name):
        times = self.times[name]
        return (times[-1] - times[0]) / (len(times) - 1)

    def longest_wait(self, name):
        return max(b - a for a, b in pairwise(self.times[name]))


def listen(run, seconds):
    heard = Heard(run)
    run.run(seconds)
    return heard


@pytest.mark.parametrize("target", FLOOR_BYTES)
@pytest.mark.parametrize(("watch", "most"), [("", 1.3), ("R1-50", 2.5), ("R17-500 D1,1", 2.5)])
def test_tasks_and_points_keep_their_share_beside_any_watch_list(flight, target, watch, most):
    (run := flight(target=target, watch=watch)).run(3)
    heard = listen(run, 60)
    for name in ("tasks", "I1", "O128"):
        assert heard.period(name) <= most * FLOOR_BYTES[target] / 960
    assert all(len(heard.times[name]) > 1 for name in ("F32", "AI8", "AO8", "S2.position"))
    assert not any(None in run.values(name) for name in run.recording.channels)


def test_a_round_is_unbroken_and_in_one_order(flight):
    (run := flight(watch="R17-500")).run(3)
    order = listen(run, 20).order
    whole = ["I1", "I129", "O1", "O129", "tasks"]
    starts = [place for place, name in enumerate(order[:-5]) if name == "I1"]
    assert len(starts) > 40
    assert all(order[start : start + 5] == whole for start in starts)


def test_interval_0_still_gives_the_watch_list_the_line(flight):
    (run := flight(watch="R1-50", interval=0)).run(10)
    assert listen(run, 60).period("R1") < 1.03 * 211 / 960


def test_a_single_scan_does_not_wait_for_rounds(flight):
    (run := flight()).run(3)
    lane, scans = Lane(run.engine.names.resolve("R1-1000"), 0, "visible"), []
    lane.on_scan, began = scans.append, run.clock.wall()
    run.engine.scheduler.add_once(lane)
    run.run(8)
    assert scans[0].time - began < 1.35 * 20 * 211 / 960


def scan_once(run, addresses):
    run.engine.scheduler.add_once(Lane(run.engine.names.resolve(addresses), 0, "visible"))


def test_rounds_that_a_long_scan_holds_up_are_a_gap_and_no_stop(flight):
    (run := flight(target="demo?baud=9600")).run(80)
    scan_once(run, "R1-50")
    run.run(2)
    assert None not in run.values("task4")
    for _ in range(4):
        scan_once(run, "R1-1000")
        run.run(4)
        assert run.recorder.diagnosis().verdict == "unknown"
        assert (run.values("I5")[-1], run.values("run")[-1]) == (None, "running")
        run.run(11)
    assert run.recorder.stops() == []
    assert run.values("task4").count(None) == 4
    assert run.recorder.diagnosis().verdict == "normal"


def test_a_scan_of_variants_lets_go_of_the_line_after_each(flight):
    (run := flight(target="5300?baud=19200")).run(3)
    scan_once(run, "V36101-36160")
    assert listen(run, 12).longest_wait("status") < 1


def test_a_stop_that_was_found_stays_through_a_long_scan(flight):
    (run := flight(target="demo?baud=9600&jam=sensor&jam_after=80")).run(105)
    scan_once(run, "R1-1000")
    run.run(4)
    assert run.recorder.diagnosis().suspects[0].address == "I5"


@pytest.mark.parametrize("watch", ["", "R17-500"])
def test_a_cold_look_has_every_flag_and_analog_within_two_seconds(flight, watch):
    run = flight(watch=watch)
    began, heard = run.clock.steady(), listen(run, 2)
    wanted = run.engine.profile.addresses_of("flags", "analog")
    assert max(heard.times[str(address)][0] for address in wanted) - began < 2


def test_what_moves_is_read_often_and_the_rest_now_and_then(flight):
    (run := flight(watch="")).run(2)
    run.device.points["F"][20] = 1
    run.run(10)
    heard = listen(run, 40)
    assert heard.period("F21") < 0.3
    assert 2 < heard.period("F22") < 15


@pytest.mark.parametrize("watch", ["", "R1-50", "R17-500"])
def test_the_recording_states_each_channels_true_period(flight, watch):
    (run := flight(watch=watch)).run(20)
    heard = listen(run, 60)
    channels = {"task1": "tasks", "I3": "I3", "F9": "F9", "AI2": "AI2"}
    for channel, name in (channels | ({"R20": "R20"} if watch else {})).items():
        stated = run.recording.periods[channel]
        assert 0.85 * heard.period(name) < stated < 1.15 * heard.longest_wait(name)


def test_what_was_read_only_once_does_not_pass_for_quickly_sampled(flight):
    (run := flight(watch="")).run(2)
    assert run.recording.periods["F9"] > 2


def test_the_flags_of_a_device_without_io_are_its_round(flight):
    (run := flight(target="deltamax", watch="IV0-124")).run(2)
    assert listen(run, 10).period("F8") < 0.25


def test_a_value_that_repeats_stays_fresh_and_its_gap_begins_at_its_last_reading(flight):
    (run := flight()).run(20)
    assert run.engine.sample(run.engine.names.resolve_one("I4")).good == 1
    run.recorder.in_background, stopped_at = False, run.clock.steady()
    run.run(6)
    gap = run.recording.at("I4", 1e12)
    assert (gap.value, gap.time) == (None, pytest.approx(stopped_at, abs=0.5))
    run.recorder.in_background = True
    run.run(2)
    assert run.values("I4") == [1, None, 1]
