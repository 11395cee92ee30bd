"""A program that gives up and switches its outputs off, and what it still tells of why."""

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import (
    NAMES,
    STEPS,
    Press,
    Watch,
    break_down,
    learned,
    named,
    one_task,
    run_into,
    views,
    with_tasks,
)


def with_a_timeout(press, give_up):
    for step, ends in one_task(press):
        gives_up = press.timer(6)
        yield step, lambda ends=ends, gives_up=gives_up: ends() or gives_up()
        if not ends():
            give_up(step)
            yield "alarm", lambda: False


def shuts_down(press):
    def give_up(step):
        press.io.update(O1=0, O2=0, O3=0, O5=1, R7=100 + STEPS[step])

    press.io["R7"] = 0
    yield from with_a_timeout(press, give_up)


def arrive(forced, alarm_step="alarm", view=with_tasks, register="lastStep"):
    press = Press(2, (shuts_down,))
    press.run(30)
    run_into("load", press)
    press.forced.update(forced)
    press.run(60)
    watch = Watch(press, learned(view, (shuts_down,)), view)
    symbols = [symbol for symbol in NAMES.symbols if symbol.name != "alarm"]
    symbols.append(Symbol(register, "register", NAMES.book.parse_one("R7")))
    names = Names(NAMES.book, [*symbols, Symbol(alarm_step, "step", number=STEPS["alarm"])])
    watch.watcher = Watcher(watch.watcher.baseline, names)
    return watch.run(6)


@pytest.mark.parametrize(
    ("cause", "alarm_step"),
    [("I2", "clampFault"), ("I4", "FLT_CUT"), ("AI1", "Build_Timeout")],
)
def test_an_alarm_step_that_is_named_after_another_tells_what_that_one_waited_for(
    cause, alarm_step
):
    diagnosis = arrive({cause: 0}, alarm_step)
    assert named(diagnosis) == [cause]
    assert diagnosis.headline.startswith(f"Gave up waiting for {cause} ")
    assert f"step 90 {alarm_step} is named after step" in diagnosis.suspects[0].evidence


@pytest.mark.parametrize("alarm_step", ["alarm", "clampAgain", "interlockFault", "spindleFault"])
def test_no_other_name_tells_a_cause(alarm_step):
    assert named(arrive({"I2": 0}, alarm_step)) == []


@views
def test_a_machine_that_is_found_with_its_alarm_lit_is_abnormal_though_nothing_is_named(view):
    diagnosis = arrive({"I2": 0}, view=view)
    assert (diagnosis.verdict, named(diagnosis)) == ("abnormal", [])
    assert "O5 alarmLamp on" in " ".join([diagnosis.headline, *diagnosis.notes])


@pytest.mark.parametrize(
    ("register", "is_told"),
    [("faultCode", True), ("ALM_NO", True), ("faultCount", False), ("timeout", False)],
)
def test_a_register_that_is_named_for_a_fault_code_is_told(register, is_told):
    notes = arrive({"I2": 0}, register=register).notes
    assert (f"R7 {register} is 103" in notes) == is_told


def test_such_a_register_is_read_though_nobody_watches_it():
    names = Names(NAMES.book, [Symbol("faultCode", "register", NAMES.book.parse_one("R7"))])
    for baseline in (Baseline(), learned()):
        assert "R7" in Watcher(baseline, names).focus().extras


def test_a_fault_code_puts_a_pause_in_doubt_as_someone_may_have_switched_to_manual():
    press = Press(2)
    press.forced.update(I7=0, R7=103)
    register = Symbol("faultCode", "register", NAMES.book.parse_one("R7"))
    watch = Watch(press, learned())
    watch.watcher.names = Names(NAMES.book, [*NAMES.symbols, register])
    press.run(3)
    diagnosis = watch.run(5)
    assert diagnosis.headline.startswith("Paused: I7 autoMode is off")
    assert (diagnosis.verdict, diagnosis.notes) == ("unknown", ["R7 faultCode is 103"])


def test_a_pressure_that_the_alarm_has_let_off_is_told_as_it_stood():
    press = Press(2, (shuts_down,))
    watch = Watch(press, learned(with_tasks, (shuts_down,)))
    watch.run(30)
    run_into("build", press, watch)
    press.forced["AI1"] = 400
    while not press.is_in("alarm"):
        watch.run(0.25)
    press.forced.clear()
    assert "AI1 pressure to rise (it was 400, and is now 0)" in watch.run(30).headline


@views
def test_a_pressure_that_sags_once_the_alarm_has_stopped_its_pump_is_no_cause(view):
    def stops_its_pump(press):
        def give_up(_):
            press.io.update(O5=1, O6=0)
            press.forced["AI1"] = 0

        press.io["O6"] = 1
        yield from with_a_timeout(press, give_up)

    watch = break_down("build", {"I4": 0}, cold=False, view=view, programs=(stops_its_pump,))
    assert named(watch.watcher.diagnosis) == ["I4"]
