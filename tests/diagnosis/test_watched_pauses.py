"""Pauses that `learn` was never shown: what a watch, and its user, teach of them."""

import pytest

from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import NAMES, Press, Watch, learned, named, one_task, run_into, views

KEY, PUMP_CONTACT = "I10", "I9"


def with_a_key(press):
    """Its key holds it as a guard would: only an operator can tell that this is no fault."""
    io = press.io
    io[KEY] = io[PUMP_CONTACT] = 1
    for step, ends in one_task(press):
        if step == "load":
            yield "idle", lambda: io[KEY]
        yield step, ends


def watch_of(view):
    programs = (with_a_key,)
    watch = Watch(Press(2, programs), learned(view, programs), view)
    watch.run(40)
    return watch


def hold(watch, switch, seconds, also=None):
    """The diagnosis at the end of it. `also` goes off too, once the press rests."""
    run_into("clamp", watch.press, watch)
    watch.press.forced[switch] = 0
    if also:
        watch.run(10)
        watch.press.forced[also] = 0
    diagnosis = watch.run(seconds)
    watch.press.forced.update(dict.fromkeys(watch.press.forced, 1))
    watch.run(90)
    watch.press.forced.clear()
    return diagnosis


@views
def test_a_pause_that_was_called_normal_afterwards_may_last_longer_the_next_time(view):
    watch = watch_of(view)
    assert named(hold(watch, KEY, 30)) == [KEY]
    assert watch.watcher.that_was_normal()
    assert hold(watch, KEY, 200).headline.startswith(f"Paused: {KEY} is off")
    assert watch.watcher.stops == []


@views
def test_a_guard_that_was_called_normal_once_does_not_become_a_pause(view):
    watch = watch_of(view)
    hold(watch, "I5", 30)
    assert watch.watcher.that_was_normal()
    assert named(hold(watch, "I5", 200)) == ["I5"]


@views
def test_only_what_changed_first_becomes_the_sign_of_the_pause(view):
    watch = watch_of(view)
    hold(watch, KEY, 30, also=PUMP_CONTACT)
    assert watch.watcher.that_was_normal()
    levels = watch.watcher.baseline.levels
    assert [levels[f"{each}=0"].pauses.count for each in (KEY, PUMP_CONTACT)] == [1, 0]
    assert levels[f"{PUMP_CONTACT}=0"].paused > 20


@views
@pytest.mark.parametrize(("pauses", "verdict"), [(0, "unknown"), (2, "normal")])
def test_a_watch_learns_the_pauses_of_a_switch_that_is_named_for_them(view, pauses, verdict):
    watch = watch_of(view)
    for _ in range(pauses):
        hold(watch, "I7", 60)
    assert watch.watcher.stops == []
    watch.watcher.finish()
    watch.press.forced["I7"] = 0
    watch.press.run(40)
    assert Watch(watch.press, watch.watcher.baseline, view).run(10).verdict == verdict


def test_a_guard_with_auto_in_its_name_is_no_mode_switch():
    press = Press(2)
    press.forced["I5"] = 0
    press.run(40)
    watch = Watch(press, learned())
    door = Symbol("autoDoorClosed", "point", NAMES.book.parse_one("I5"))
    watch.watcher.names = Names(NAMES.book, [door])
    assert named(watch.run(8)) == ["I5"]
