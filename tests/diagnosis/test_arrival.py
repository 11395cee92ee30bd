import re

import pytest

from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event
from tests.diagnosis.press import (
    NAMES,
    STEPS,
    Press,
    Watch,
    break_down,
    learned,
    lubricator,
    named,
    one_task,
    run_into,
    views,
    with_tasks,
    without_tasks,
)


def blinking(press):
    while True:
        yield "idle", press.timer(0.6)
        yield "retract", press.timer(0.6)


@pytest.mark.parametrize(
    ("step", "forced"), [("load", {"I6": 0}), ("clamp", {"I2": 0}), ("unload", {"I6": 1})]
)
def test_a_machine_that_is_found_standing_is_never_calm(step, forced):
    programs = (one_task, blinking)
    press = Press(2, programs)
    press.run(30)
    run_into(step, press)
    press.forced.update(forced)
    press.run(40)
    watch = Watch(press, learned(programs=programs))
    for _ in range(40):
        found = watch.run(0.25)
        assert found.verdict != "normal" or found.still


def test_what_it_waits_for_is_told_before_the_wait_is_known_to_be_too_long():
    baseline = learned()
    baseline.steps[str(STEPS["load"])].spans.approved = 12.0  # as once, when healthy
    baseline.rests.approved = 12.0
    press = Press(2)
    press.run(30)
    run_into("load", press)
    press.forced["I6"] = 0
    press.run(40)
    watch = Watch(press, baseline)
    early = watch.run(6)
    assert (early.verdict, named(early)) == ("unknown", ["I6"])
    assert watch.watcher.stops == []
    assert watch.run(120).verdict == "abnormal"


def test_a_machine_that_is_found_standing_teaches_nothing():
    press, baseline = Press(2), learned()
    press.forced["AI1"] = 400
    press.run(40)
    watch = Watch(press, baseline)
    watch.run(20)
    watch.watcher.finish()
    assert baseline == learned()


def test_a_lubricator_that_goes_on_does_not_pass_for_a_machine_at_work():
    programs = (one_task, lubricator)
    watch = break_down("load", {"I6": 0}, cold=True, view=without_tasks, programs=programs)
    assert watch.watcher.diagnosis.still
    assert named(watch.watcher.diagnosis) == ["I6"]


def test_an_output_that_has_overstayed_is_told_where_its_sensor_is_not_wired():
    def unwired(press):
        return {name: level for name, level in without_tasks(press).items() if name != "I4"}

    diagnosis = break_down("load", {"I4": 0}, cold=True, view=unwired).watcher.diagnosis
    assert named(diagnosis) == []
    told = " ".join([diagnosis.headline, *diagnosis.notes])
    assert re.search(r"O2 toolOn has been on for over 9\.\d s, usually 2\.\d s", told)


def test_an_open_guard_is_named_though_it_is_read_only_every_twenty_seconds():
    press = Press(2)
    press.forced["I5"] = 0
    press.run(40)
    sample = without_tasks(press)
    watcher = Watcher(learned(without_tasks), NAMES, "off")
    events = [Event(press.now, channel, value, False) for channel, value in sample.items()]
    watcher.take(events, press.now + 9, dict.fromkeys(sample, 0.25) | {"I5": 20.0})
    assert named(watcher.diagnosis) == ["I5"]


def gives_up(press):
    for step, ends in one_task(press):
        is_late = press.timer(5)
        yield step, lambda ends=ends, is_late=is_late: ends() or is_late()
        while not ends():
            press.io.update(O1=0, O2=0, O3=0, O5=1)
            yield "alarm", press.timer(0.6)
            yield "retract", press.timer(0.6)


@views
def test_an_alarm_routine_that_goes_round_is_a_stop_that_began_before_anyone_looked(view):
    watch = break_down("clamp", {"I4": 0}, cold=True, view=view, programs=(gives_up,))
    diagnosis = watch.watcher.diagnosis
    assert (diagnosis.verdict, diagnosis.since_is_exact) == ("abnormal", False)
    assert watch.press.now - diagnosis.since == pytest.approx(10, abs=0.3)
    assert watch.watcher.stops[0].seconds == pytest.approx(10, abs=0.3)


@pytest.mark.parametrize("lamp", ["O4", "O9"])
def test_no_lamp_and_no_valve_that_has_arrived_is_said_to_have_overstayed(lamp):
    def flashing(press):
        level = 1 if press.forced else int(press.now / 0.6) % 2
        return without_tasks(press) | {lamp: level, "I3": 1, "I4": 0, "O2": 0, "O3": 0, "AI1": 0}

    diagnosis = break_down("load", {"I4": 0}, cold=True, view=flashing).watcher.diagnosis
    assert (diagnosis.still, named(diagnosis)) == (True, [])
    assert "has been on for" not in " ".join([diagnosis.headline, *diagnosis.notes])


def test_a_lamp_that_flashes_is_told_so_in_either_half_of_its_beat():
    def flashing(press):
        return with_tasks(press) | {"O5": press.io["O5"] and int(press.now / 0.5) % 2}

    watch = break_down("clamp", {"I4": 0}, cold=True, view=flashing, programs=(gives_up,))
    for _ in range(4):
        diagnosis = watch.run(0.25)
        told = " ".join([diagnosis.headline, *diagnosis.notes])
        assert "O5 alarmLamp flashing" in told
        assert "Outputs that are on: O5 alarmLamp (flashing)" in told


def test_a_stop_is_still_told_once_the_link_is_lost_but_not_as_present():
    watch = break_down("load", {"I2": 0}, cold=False, view=without_tasks)
    now = watch.press.now
    watch.watcher.take([Event(now, name, None, False) for name in watch.press.io], now + 11, {})
    diagnosis = watch.watcher.diagnosis
    assert (diagnosis.verdict, named(diagnosis)) == ("unknown", [])
    assert diagnosis.headline.startswith("Nothing is being read. When last seen: Waiting for I2")


def test_a_rest_that_is_longer_than_any_learned_is_not_normal_though_nothing_is_amiss():
    def blind_to_parts(press):
        return {name: level for name, level in without_tasks(press).items() if name != "I6"}

    baseline = learned(blind_to_parts)
    baseline.rests.approved = 12.0
    watch = Watch(Press(2), baseline, blind_to_parts, learning="off")
    watch.run(30)
    run_into("load", watch.press, watch)
    watch.press.forced["I6"] = 0
    diagnosis = watch.run(21)
    assert (diagnosis.verdict, diagnosis.still) == ("unknown", True)
