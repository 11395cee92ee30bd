"""A fault that comes again and again is named every time, while the watch goes on learning."""

import pytest

from benchmarks.shops.cases import write_shop
from benchmarks.watched_baselines import watch as watch_recording
from ctcterm.diagnosis.baseline import Baseline
from tests.diagnosis.press import Press, Watch, learned, named, one_task, run_into, views

TIMES = 6
LEVEL_SWITCH, CYCLE_FLAG = "I10", "F2"


def finishing_its_cycle(press):
    """It looks at its level switch only between cycles, and drops its cycle flag if that is off."""
    io = press.io
    io[LEVEL_SWITCH] = io[CYCLE_FLAG] = 1
    for step, ends in one_task(press):
        if step == "load" and not io[LEVEL_SWITCH]:
            io[CYCLE_FLAG] = 0
            yield "idle", lambda: io[LEVEL_SWITCH]
            io[CYCLE_FLAG] = 1
        yield step, ends


def trying_again(press):
    """It gives its clamp a second chance, too soon for the first wait to raise an alarm."""
    io = press.io
    for step, ends in one_task(press):
        if step == "clamp":
            soon = press.timer(2)
            yield step, lambda ends=ends, soon=soon: ends() or soon()
            if not ends():
                io["O1"] = 0
                yield "retract", press.timer(1)
                io["O1"] = 1
        yield step, ends


def stop_once(watch, point, seconds=40):
    watch.run(40)
    run_into("load", watch.press, watch)
    if point == LEVEL_SWITCH:
        run_into("clamp", watch.press, watch)
    watch.press.forced[point] = 0
    return watch.run(seconds)


def free(watch):
    watch.press.io[LEVEL_SWITCH] = 1
    watch.press.forced.clear()
    watch.run(20)


@views
def test_an_interlock_with_which_the_cycle_is_finished_never_becomes_normal(view):
    programs = (finishing_its_cycle,)
    watch = Watch(Press(2, programs), learned(view, programs), view)
    for _ in range(TIMES):
        assert named(stop_once(watch, LEVEL_SWITCH)) == [LEVEL_SWITCH]
        free(watch)
    baseline = watch.watcher.baseline
    assert len(watch.watcher.stops) == TIMES
    assert (baseline.level(f"{LEVEL_SWITCH}=0").held, baseline.paused) == (0, 0)
    assert baseline.seconds > learned(view, programs).seconds + 10 * TIMES


@views
def test_the_same_holds_if_ctcterm_is_closed_in_each_stop(view):
    programs = (finishing_its_cycle,)
    baseline = learned(view, programs)
    for seed in range(TIMES):
        watch = Watch(Press(seed, programs), baseline, view)
        assert named(stop_once(watch, LEVEL_SWITCH)) == [LEVEL_SWITCH]
        watch.watcher.finish()
        baseline = Baseline.from_document(baseline.as_document())
    assert baseline.level(f"{LEVEL_SWITCH}=0").held == 0


@views
def test_a_stroke_that_is_tried_in_vain_before_the_alarm_is_not_counted(view):
    programs = (trying_again,)
    watch = Watch(Press(2, programs), learned(view, programs), view)
    for _ in range(TIMES):
        assert named(stop_once(watch, "I2"))[:1] == ["I2"]
        free(watch)
    answer = watch.watcher.baseline.answers["I2=1"]["O1=1"]
    assert answer.apart.highest[0] < 1.5
    assert answer.asked - answer.answered <= 1  # one may be under way


@views
@pytest.mark.parametrize("watched", [55, 70])
def test_a_young_baseline_keeps_its_last_cycles_for_whoever_comes_next(view, watched):
    baseline = Baseline()
    watch = Watch(Press(3), baseline, view)
    watch.run(watched - 40)
    assert named(stop_once(watch, "I2")) == ["I2"]
    watch.watcher.finish()
    assert named(Watch(watch.press, baseline, view).run(10)) == ["I2"]


@views
def test_a_later_stop_does_not_take_back_what_was_called_normal(view):
    watch = Watch(Press(2), learned(view), view)
    stop_once(watch, "I6")
    free(watch)
    assert watch.watcher.that_was_normal()
    watch.press.forced["I2"] = 0
    watch.run(40)
    free(watch)
    assert stop_once(watch, "I6", 35).verdict != "abnormal"


@views
def test_a_guard_that_was_never_seen_open_may_be_so_once_that_was_called_normal(view):
    watch = Watch(Press(2), learned(view), view)
    stop_once(watch, "I5")
    free(watch)
    assert watch.watcher.that_was_normal()
    assert stop_once(watch, "I5", 35).verdict != "abnormal"


def test_a_rare_branch_that_is_over_in_seconds_becomes_known(tmp_path):
    """This leak tester rejects a part now and then, first when its baseline is in use."""
    write_shop(tmp_path, 735)
    baseline = Baseline()
    assert watch_recording(tmp_path / "learn.ctcrec", baseline).stops
    assert watch_recording(tmp_path / "healthy.ctcrec", baseline).stops == []
