"""A station that the baseline has never seen at work, and that now works in every cycle."""

import pytest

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
