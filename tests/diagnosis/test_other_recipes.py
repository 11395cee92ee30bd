"""A station that the baseline has never seen at work, and that now works in every cycle."""

import pytest

from benchmarks import verdicts
from benchmarks.factories.cases import write_machine
from benchmarks.works.cases import write_machine as write_works
from tests.diagnosis.press import (
    Press,
    Watch,
    learned,
    named,
    one_task,
    run_into,
    views,
)

HOME_SWITCHES = ("I9", "I10", "I11")


def with_a_drill(press):
    """It leaves as many home switches as `drills` says, while all else waits for it."""
    press.io.update(dict.fromkeys(HOME_SWITCHES, 1), O6=0)
    for step, ends in one_task(press):
        yield step, ends
        if step == "cut" and (left := HOME_SWITCHES[: press.forced.get("drills", 0)]):
            press.io.update(dict.fromkeys(left, 0), O6=1)
            yield "idle", press.timer(6)
            press.io.update(dict.fromkeys(left, 1), O6=0)


def drilling(view, switches):
    press = Press(2, (with_a_drill,))
    watch = Watch(press, learned(view, (with_a_drill,)), view, learning="off")
    watch.run(30)
    press.forced["drills"] = switches
    watch.run(180)
    return watch


@views
@pytest.mark.parametrize("switches", [1, 3])
def test_its_switches_do_not_raise_an_alarm_in_every_cycle(view, switches):
    watch = drilling(view, switches)
    at_first = len(watch.watcher.stops)
    watch.run(180)
    assert len(watch.watcher.stops) == at_first


@views
def test_a_guard_is_still_named_in_that_recipe_each_time_it_stops_the_machine(view):
    watch = drilling(view, 1)
    for _ in range(3):
        run_into("load", watch.press, watch)
        watch.press.forced["I5"] = 0
        assert named(watch.run(20))[0] == "I5"
        del watch.press.forced["I5"]
        watch.run(20)


SELECTOR = "I12"


def with_a_long_dwell(press):
    press.io[SELECTOR] = 1
    for step, ends in one_task(press):
        yield step, press.timer(4.2) if step == "dwell" else ends


def met_in_its_dwell(view):
    press = Press(2, (with_a_long_dwell,))
    press.forced[SELECTOR] = 0
    run_into("dwell", press)
    return Watch(press, learned(view, (with_a_long_dwell,)), view, learning="off")


@views
def test_a_selector_that_is_found_turned_while_the_machine_dwells_is_no_stop(view):
    watch = met_in_its_dwell(view)
    watch.run(60)
    assert watch.watcher.stops == []


@views
def test_such_an_input_is_the_cause_within_seconds_if_the_machine_stands_on(view):
    watch = met_in_its_dwell(view)
    watch.press.run = lambda seconds: setattr(watch.press, "now", watch.press.now + seconds)
    diagnosis = watch.run(5.5)
    assert (diagnosis.verdict, named(diagnosis)[0]) == ("abnormal", SELECTOR)


@pytest.mark.parametrize("seed", [218, 802], ids=["by a new step", "by a long dwell"])
def test_a_station_with_no_work_is_not_held_up_by_another(tmp_path, seed):
    write_machine(tmp_path, seed)  # its marking station is left out for minutes
    verdicts.learn([tmp_path / "learn.ctcrec"], "cell")
    assert verdicts.alarms([tmp_path / "healthy.ctcrec"], "cell") == 0


def test_a_switch_that_parts_from_an_output_for_each_dwell_is_no_stop_in_each_cycle(tmp_path):
    write_works(tmp_path, 929)
    verdicts.learn([tmp_path / "learn.ctcrec"], "line")
    assert verdicts.alarms([tmp_path / "healthy.ctcrec"], "line") <= 2  # in about 200 cycles
