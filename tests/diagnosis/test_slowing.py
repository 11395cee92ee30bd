import pytest

from tests.diagnosis.press import Press, Watch, learned, views, without_tasks


def slowed(watch):
    return {each.address: each for each in watch.watcher.slowed()}


@views
@pytest.mark.parametrize("times", [1.5, 3, 5])
def test_a_stroke_is_listed_at_its_true_time_though_it_is_so_slow_as_to_be_a_stop(view, times):
    watch = Watch(Press(2), learned(view), view, learning="off")
    watch.press.stroke_seconds["O2"] *= times
    watch.run(400)
    down = slowed(watch)["I4"]
    assert down.now / down.usual == pytest.approx(times, rel=0.15)


@views
def test_a_jam_now_and_then_makes_no_sensor_slower(view):
    watch = Watch(Press(2), learned(view), view, learning="off")
    for _ in range(8):
        watch.run(50)
        watch.press.forced["I4"] = 0
        watch.run(16)
        watch.press.forced.clear()
    assert watch.watcher.stops
    assert slowed(watch) == {}


class WornPump(Press):
    def _move(self):
        before = self._pressure
        super()._move()
        if self.io["O3"]:
            self._pressure = before + (self._pressure - before) / 2
            self.io["AI1"] = round(self._pressure)


def test_a_pressure_that_builds_more_slowly_is_listed():
    watch = Watch(WornPump(2), learned(without_tasks), without_tasks, learning="off")
    watch.run(300)
    pressure = slowed(watch)["AI1"]
    assert pressure.driver == "O3 pumpOn"
    assert pressure.now / pressure.usual == pytest.approx(2, rel=0.2)
