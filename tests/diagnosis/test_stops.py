import itertools

import pytest

from tests.diagnosis.press import (
    Press,
    Watch,
    break_down,
    learned,
    lubricator,
    named,
    one_task,
    pump_with_a_switch,
    run_into,
    views,
    without_tasks,
)

RESET = "I9"


@views
def test_each_stop_is_listed_with_its_time_length_and_cause(view):
    press = Press(3)
    watch, began = Watch(press, learned(view), view), []
    for step, sensor, seconds in [("clamp", "I2", 30), ("load", "I5", 120), ("cut", "I4", 60)]:
        press.forced.clear()
        watch.run(60)
        run_into(step, press, watch)
        press.forced[sensor] = 0
        began.append(press.now)
        watch.run(seconds)
    watch.watcher.finish()
    stops = watch.watcher.stops
    assert [stop.cause for stop in stops] == ["I2 clampClosed", "I5 guardClosed", "I4 toolDown"]
    assert [stop.seconds for stop in stops] == pytest.approx([30, 120, 60], abs=3)
    assert [stop.time for stop in stops] == pytest.approx(began, abs=2)
    assert [stop.ended for stop in stops] == [True, True, False]
    assert all(0 < stop.alarm_at - stop.time < 15 for stop in stops)


@views
def test_a_sensor_that_has_slowed_is_listed_and_is_no_stop(view):
    press = Press(3)
    watch = Watch(press, learned(view), view, learning="off")
    watch.run(200)
    assert watch.watcher.slowed() == []
    press.stroke_seconds["O2"] *= 1.5
    watch.run(900)
    slowed = {each.address: each for each in watch.watcher.slowed()}
    assert set(slowed) == {"I3", "I4"}
    assert slowed["I4"].driver == "O2 toolOn"
    assert slowed["I4"].now / slowed["I4"].usual == pytest.approx(1.5, abs=0.15)
    assert watch.watcher.stops == []


@views
@pytest.mark.parametrize(("pace", "slowed"), [(1.0, set()), (1.5, {"I3", "I4"})])
def test_a_watch_that_learns_does_not_take_wear_for_the_usual(view, pace, slowed):
    baseline, press = learned(view), Press(3)
    timed = baseline.answers["I4=1"]["O2=1"].timed
    press.stroke_seconds["O2"] *= pace
    Watch(press, baseline, view).run(1800)
    assert (baseline.answers["I4=1"]["O2=1"].timed > timed) == (not slowed)
    later = Watch(press, baseline, view, learning="off")
    later.run(200)
    assert {each.address for each in later.watcher.slowed()} == slowed


@pytest.mark.parametrize(("step", "cause"), [("load", "I2"), ("clamp", "AI1")])
def test_a_stop_lasts_through_samples_too_slow_to_judge_until_it_is_mended(step, cause):
    watch = break_down(step, {cause: 0}, cold=False, programs=(one_task, lubricator))
    watch.period = 4.0
    assert named(watch.run(40))[0] == cause
    watch.press.forced.clear()
    assert watch.run(200).verdict == "unknown"
    assert [stop.ended for stop in watch.watcher.stops] == [True]


def test_what_freed_one_stop_is_not_told_in_the_next():
    watch = break_down("clamp", {"I2": 0}, cold=False)
    watch.press.forced.clear()
    assert any("just as I2" in note for _ in range(8) for note in watch.run(1).notes)
    watch.run(15)
    watch.press.forced["I4"] = 0
    diagnosis = watch.run(25)
    assert named(diagnosis) == ["I4"]
    assert not any("just as I2" in note for note in diagnosis.notes)


@views
def test_a_busy_pump_does_not_hide_a_stop(view):
    programs = (one_task, pump_with_a_switch)
    watch = break_down("load", {"I5": 0}, cold=False, view=view, programs=programs)
    assert (watch.watcher.diagnosis.verdict, named(watch.watcher.diagnosis)) == ("abnormal", ["I5"])
    watch.run(300)
    assert len(watch.watcher.stops) == 1


def test_answers_within_a_sample_are_not_slower_for_the_order_that_they_are_read_in():
    def quickly(press):
        press.stroke_seconds.update(O1=0.4, O2=0.5)
        yield from one_task(press)

    baseline = learned(without_tasks, (quickly,))
    watch = Watch(Press(3, (quickly,)), baseline, without_tasks, learning="off", period=0.24)
    watch.run(600)
    assert watch.watcher.slowed() == []


def ejects_and_gives_up(press):
    """Its ejector, O7, is timed. A part that stays raises the alarm, which waits for a reset."""
    io = press.io
    io.update({"O7": 0, RESET: 0})
    for step, ends in one_task(press):
        if step == "unload":
            io["O7"] = 1
            yield step, press.timer(1.1)
            io["O7"] = 0
            gives_up = press.timer(6)
            yield step, lambda ends=ends, gives_up=gives_up: ends() or gives_up()
            if not ends():
                io["O5"] = 1
                yield "alarm", lambda: io[RESET]
                io["O5"] = 0
        else:
            yield step, ends


def reset(watch):
    watch.press.forced[RESET] = 1
    watch.run(1.5)
    watch.press.forced[RESET] = 0
    watch.run(60)


@views
def test_a_part_that_was_not_ejected_stays_the_cause_through_the_repair_and_the_reset(view):
    watch = break_down("cut", {"I6": 1}, cold=False, view=view, programs=(ejects_and_gives_up,))
    assert named(watch.watcher.diagnosis) == ["I6"]
    watch.press.forced["I6"] = 0
    watch.run(10)
    del watch.press.forced["I6"]
    reset(watch)
    assert [stop.cause for stop in watch.watcher.stops] == ["I6 partPresent"]


def test_the_reset_button_is_not_blamed_for_a_stop_with_no_known_cause():
    def halts(press):
        press.io[RESET] = 0
        for step, ends in one_task(press):
            if step == "interlock" and press.forced.pop("halt", 0):
                yield "alarm", lambda: press.io[RESET]
            yield step, ends

    def view(press):
        return {name: value for name, value in press.io.items() if name != "halt"}

    watch = break_down("cut", {"halt": 1}, cold=False, view=view, programs=(halts,))
    reset(watch)
    assert [named(stop.diagnosis) for stop in watch.watcher.stops] == [[]]


@views
def test_a_listed_stop_tells_of_its_cause_as_it_was_before_the_repair(view):
    watch = break_down("clamp", {"AI1": 300}, cold=False, view=view)
    watch.press.forced.update(AI1=990, I5=0)
    watch.run(10)
    (suspect, *_) = watch.watcher.stops[0].diagnosis.suspects
    assert suspect.found == 300
    assert "AI1 pressure to rise (it is 300)" in watch.watcher.stops[0].diagnosis.headline


@views
def test_a_value_that_has_come_is_not_said_to_be_awaited_still(view):
    watch = break_down("clamp", {"AI1": 300}, cold=False, view=view)
    watch.press.forced["AI1"] = 990
    assert "AI1 pressure to rise (it has since, to 990)" in watch.run(1).headline


@views
def test_a_guard_that_is_left_open_after_the_repair_is_named_as_soon_as_it_holds_up(view):
    watch = break_down("load", {"I2": 0}, cold=False, view=view)
    watch.press.forced["I5"] = 0
    watch.run(10)
    del watch.press.forced["I2"]
    watch.run(6)
    told = [watch.run(1) for _ in range(15)]
    assert {tuple(named(each)) for each in told if each.still} == {("I5",)}


def test_a_part_that_never_came_is_not_said_to_have_dropped_out():
    def conveys(press):
        for step, ends in one_task(press):
            press.io["O7"] = int(step in ("unload", "load"))
            yield step, ends

    watch = break_down("cut", {}, cold=False, view=without_tasks, programs=(conveys,))
    run_into("load", watch.press, watch)
    watch.press.forced["I6"] = 0
    assert watch.run(40).headline == "Waiting for I6 partPresent (off)"


def test_no_input_is_said_to_have_freed_a_step_that_took_its_usual_time():
    def cures(press):
        times = itertools.cycle((7, 9))
        for step, ends in one_task(press):
            yield step, press.timer(next(times)) if step == "dwell" else ends
            if step == "dwell":
                press.io["I8"] ^= 1

    watch = break_down("load", {"I2": 0}, cold=False, programs=(cures,))
    watch.press.forced.clear()
    notes = [note for _ in range(200) for note in watch.run(1).notes if "moved on" in note]
    assert notes
    assert all("step 3 clamp" in note for note in notes)
