import time

import pytest

from ctcterm.link.base import Clock


def test_steady_time_starts_as_the_time_of_day_and_does_not_follow_it(monkeypatch):
    real, step = time.time, 0
    monkeypatch.setattr(time, "time", lambda: real() + step)
    clock = Clock()
    step = -3600
    assert clock.steady() == pytest.approx(real(), abs=5)
    assert clock.wall_lead() == pytest.approx(-3600, abs=5)


@pytest.mark.skipif(not hasattr(time, "CLOCK_BOOTTIME"), reason="it is Linux's clock")
def test_steady_time_counts_sleep(monkeypatch):
    real, slept = time.clock_gettime, 0
    monkeypatch.setattr(
        time,
        "clock_gettime",
        lambda kind: real(kind) + (slept if kind == time.CLOCK_BOOTTIME else 0),
    )
    clock = Clock()
    before, slept = clock.steady(), 3600
    assert clock.steady() - before == pytest.approx(3600, abs=5)
