"""A program with no alarm lamp: a fault sets a flag and puts the run lamp out, as a pause does."""

import functools

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import NAMES, Press, Watch, named, one_task, run_into, views


def flags_its_faults(press):
    io = press.io
    io.update(O4=1, F2=0)
    for step, ends in one_task(press):
        if step == "load" and not io["I7"]:
            io["O4"] = 0
            yield "idle", lambda: io["I7"]
            io["O4"] = 1
        gives_up = press.timer(7)
        yield step, lambda ends=ends, gives_up=gives_up: ends() or gives_up()
        if not ends():
            io.update(O4=0, F2=1)
            yield "alarm", lambda: False


@functools.cache
def document(view):
    watch = Watch(Press(1, (flags_its_faults,)), baseline := Baseline(), view, learning="told")
    for _ in range(2):
        watch.run(200)
        run_into("clamp", watch.press, watch)
        watch.press.forced["I7"] = 0
        watch.run(60)
        watch.press.forced.clear()
    watch.run(60)
    watch.watcher.finish()
    return baseline.as_document()


def stop(view, cause, *, cold, flag_name=""):
    press = Press(2, (flags_its_faults,))
    watch = Watch(press, Baseline.from_document(document(view)), view, learning="off")
    flag = Symbol(flag_name, "flag", NAMES.book.parse_one("F2"))
    watch.watcher.names = Names(NAMES.book, [*NAMES.symbols, *[flag] * bool(flag_name)])
    runner = press if cold else watch
    runner.run(30)
    run_into("load", press, runner)
    press.forced[cause] = 0
    runner.run(40)
    watch.run(8)
    return watch.watcher


@views
@pytest.mark.parametrize("cause", ["I2", "I6"])
def test_a_flag_that_comes_while_something_is_overdue_is_no_pause(view, cause):
    watcher = stop(view, cause, cold=False)
    assert [named(each.diagnosis)[:1] for each in watcher.stops] == [[cause]]


@views
@pytest.mark.parametrize("flag_name", ["", "fault"])
@pytest.mark.parametrize("cause", ["I2", "I6"])
def test_nor_is_one_that_is_found_on_a_machine_that_stands_as_in_no_pause(view, cause, flag_name):
    diagnosis = stop(view, cause, cold=True, flag_name=flag_name).diagnosis
    assert named(diagnosis)[:1] == [cause]
