"""The scheduler and a real driver, stepped by hand in virtual time."""

import pytest

from ctcterm.engine.arming import Arming
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock


class Stepped:
    def __init__(self, target="2800", **options):
        self.clock = VirtualClock()
        opener = Opener(Options(f"sim://{target}", **options), self.clock)
        self.bench, self.engine = opener.bench, opener.engine()
        self.driver = opener.connect(self.engine.tap, lambda _: None)

    def subscribe(self, text, interval, priority="visible"):
        return self.engine.subscribe(self.engine.names.resolve_line(text), interval, priority)

    def run(self, seconds):
        """The requests that go out meanwhile."""
        self.engine.scheduler.arrange(self.engine.subscriptions)
        serial, end = self.engine.tap.serial, self.clock.now() + seconds
        while self.clock.now() < end:
            self.clock.sleep(min(self.engine.scheduler.advance(self.driver), 1))
        return [frame.data for frame in self.engine.tap.frames(serial) if frame.direction == "sent"]


def test_an_address_is_polled_once_at_the_best_rate_asked_and_only_while_wanted():
    rig = Stepped()
    fast, _ = rig.subscribe("R10", 0.1), rig.subscribe("R10", 1, "background")
    assert len(rig.run(10)) == pytest.approx(100, abs=2)
    fast.set(())
    assert len(rig.run(10)) == pytest.approx(10, abs=1)


@pytest.mark.parametrize(("interval", "most"), [(0.1, 1.25), (0, 1.03)])
def test_background_polling_takes_at_most_its_share_of_a_full_line(interval, most):
    rig = Stepped()
    rig.subscribe("R1-50 I1-128 O1-128", interval)
    rig.subscribe("status", 0.5, "vital")
    rig.subscribe("tasks F1-32 AI1-8", 0.2, "background")
    rig.run(30)
    codes = [frame[2] for frame in rig.run(120)]
    assert 1 < 120 / codes.count(75) / (265 / 960) <= most
    assert codes.count(61) > 80
    assert codes.count(35) > 1


def test_background_polling_gains_no_time_by_changing_its_addresses():
    rig = Stepped()
    rig.subscribe("R1-50", 0)
    side, codes = rig.subscribe("F1-32", 1, "background"), []
    for turn in range(60):
        side.set(rig.engine.names.resolve(f"F1-{31 + turn % 2}"))
        codes += [frame[2] for frame in rig.run(2)]
    assert codes.count(17) * 11 < 0.03 * codes.count(75) * 211


def test_too_much_is_slowed_fairly_and_the_real_rate_is_told():
    rig = Stepped()
    heavy, light = rig.subscribe("R1-1000", 0.1), rig.subscribe("I1", 0.5)
    rig.run(60)
    assert heavy.period == pytest.approx(20 * 211 / 960, rel=0.06)
    assert light.period == pytest.approx(0.5, rel=0.2)


def test_plans_are_made_when_subscriptions_change_and_not_every_scan():
    rig = Stepped()
    rig.subscribe("R1-50 R600-615 F1-4", 0.5)
    rig.run(40)
    plans, plan = [], rig.driver.plan
    rig.driver.plan = lambda *arguments: plans.append(1) or plan(*arguments)
    assert len(rig.run(20)) > 200
    assert plans == []


def test_a_refused_address_rests_and_comes_back():
    rig = Stepped()
    rig.subscribe("R10 R60000", 0.1)
    sent = rig.run(60)
    assert sum(b"\x09\x0a\x00" in frame for frame in sent) > 550
    assert sum(b"\x09\x60\xea" in frame for frame in sent) < 16
    rig.bench.controllers[0].registers[60000] = 4
    rig.run(32)
    assert rig.engine.sample(rig.engine.names.resolve_one("R60000")).good == 4


def test_there_is_no_burst_to_catch_up():
    rig = Stepped()
    rig.subscribe("R10", 0.5)
    rig.run(2)
    rig.clock.sleep(60)
    assert len(rig.run(1)) <= 3


def test_a_cap_on_line_use():
    rig = Stepped(max_load=25)
    rig.subscribe("R10", 0)
    assert len(rig.run(10)) * 15 / 960 == pytest.approx(2.5, rel=0.05)


def test_a_value_that_is_not_being_read_goes_stale():
    rig = Stepped()
    rig.subscribe("R10", 0.1)
    rig.run(1)
    address = rig.engine.names.resolve_one("R10")
    assert rig.engine.sample(address).quality == "fresh"
    rig.clock.sleep(3)
    assert rig.engine.sample(address)[::2] == (100, "stale")


def test_ethernet_is_polled_gently_unless_told():
    opener = Opener(Options("udp://127.0.0.1"))
    assert (opener.engine(gentle=True).scheduler.max_load, opener.engine().scheduler.max_load) == (
        0.5,
        None,
    )


@pytest.mark.parametrize(
    ("jump", "seconds", "holds"),
    [("set_forward", 3600, True), ("set_forward", -3600, True), ("slept", 3600, False)],
)
def test_freshness_and_arming_go_by_time_that_has_really_passed(jump, seconds, holds):
    rig = Stepped()
    (address,) = rig.subscribe("R1", 0.2).addresses
    rig.run(1)
    (arming := Arming(rig.clock)).arm(60)
    setattr(rig.clock, jump, seconds)
    assert (rig.engine.sample(address).quality == "fresh", arming.armed) == (holds, holds)
    rig.clock.sleep(61)
    assert (rig.engine.sample(address).quality, arming.armed) == ("stale", False)


def test_scans_carry_the_time_of_day_as_the_clock_is_set_now():
    rig, scans = Stepped(), []
    rig.engine.subscribe(rig.engine.names.resolve("R1"), 0.2, on_scan=scans.append)
    rig.clock.set_forward = -3600
    rig.run(1)
    assert scans[-1].time == pytest.approx(rig.clock.wall(), abs=0.5)


def test_no_rest_is_owed_for_an_exchange_in_which_the_process_was_suspended():
    rig = Stepped(max_load=50)
    rig.subscribe("R1", 0.2)
    rig.run(1)
    rig.driver.line.give_way = lambda: rig.clock.sleep(3600)
    rig.run(1)
    rig.driver.line.give_way = lambda: None
    assert len(rig.run(1)) >= 4
